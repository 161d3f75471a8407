import { ZoneFile } from '../../../src/index';

export const HEAD =
  '$TTL 1H\n@ SOA ns hostmaster (\n\t7 ; serial\n\t1D 1H 4W 1H )\n\tNS ns\nns A 192.0.2.1\n';
export const parse = (text, options = {}) => ZoneFile.parse(text, { origin: 'example.com', ...options });

export function edited(text, edit, options = {}) {
  const zone = parse(text, options);
  edit(zone);
  return zone.toString();
}
