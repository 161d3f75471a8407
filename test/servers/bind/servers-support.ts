export const XFR = 'keys: {xfr: {}}\n';
export const TRANSFER =
  'transfer: {primaries: 192.0.2.1, secondaries: [192.0.2.2, {address: 192.0.2.3, port: 5353}], key: xfr}';
export const CATALOG = `${XFR}catalogs: {cat.invalid: {${TRANSFER}}}\n`;
export const MEMBER = 'catalog: cat.invalid';
