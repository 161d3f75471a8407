// The project of the model test: its text, and the records that it stands for.
export const DOMAINS = ['a.test', 'b.test'];
/** Each view with the address of a client in it. Without views, both clients see one zone. */
export const CLIENTS = { inside: '127.0.0.2', outside: '127.0.0.3' };

/** The owners that are edited, with the types that each may have. */
export const OWNERS = {
  web: ['A', 'CNAME'],
  note: ['TXT', 'A'],
  _acme: ['TXT'],
  'p1.pool': ['A', 'CNAME', 'TXT'],
  'p2.pool': ['A', 'TXT'],
};

const GRANT = 'updates: {upd: {names: ["*.pool", _acme]}}';
export const isOpen = (name) => /^(_acme|.+\.pool)\./.test(name);

/** No two numbers give the same value, so a value tells who wrote it. */
export const valueOf = (type, number) =>
  ({ A: `10.0.${number >> 8}.${number & 255}`, TXT: `"v${number}"`, CNAME: `h${number}.example.net.` })[type];

export const newZone = () => ({ isListed: true, isDynamic: false, isSigned: false, sets: {} });

export function recordsOf(domain, zone) {
  const records = Object.entries(zone.sets).flatMap(([owner, { type, ttl, values }]) =>
    values.map((value) => ({ name: `${owner}.${domain}`, type, ttl, value })),
  );
  const apex = ['a', 'b'].map((ns) => ({ name: domain, type: 'NS', ttl: 3600, value: `${ns}.example.net.` }));
  return [...apex, ...records];
}

export function textOf({ zones, hasViews, serial }, target) {
  const lines = ['keys: {upd: {file: upd.key}, xfr: {file: xfr.key}}'];
  if (hasViews)
    lines.push(`views: {inside: {match-clients: [${CLIENTS.inside}]}, outside: {match-clients: [any]}}`);
  lines.push('zones:');
  for (const [domain, { isListed, isDynamic, isSigned, sets }] of Object.entries(zones)) {
    if (!isListed) continue;
    const records = Object.entries(sets).map(
      ([owner, { type, ttl, values }]) =>
        `${owner}: {${type}: ${type === 'CNAME' ? values : `[${values}]`}, ttl: ${ttl}}`,
    );
    const keys = [
      `domains: ${domain}, dns: [a.example.net., b.example.net.], lifetimes: {ttl: 1H}, serial: ${serial}`,
      records.length > 0 && `records: {${records.join(', ')}}`,
      target !== 'bind' && 'transfer: {key: xfr}',
      hasViews && 'view: [inside, outside]',
      isDynamic && GRANT,
      isSigned && 'dnssec: true',
    ];
    lines.push(`  ${domain[0]}: {${keys.filter(Boolean).join(', ')}}`);
  }
  return `${lines.join('\n')}\n`;
}
