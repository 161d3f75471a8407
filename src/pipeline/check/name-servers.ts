// The NS records at the apex.
import { APEX, isAbsolute, isWithin, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { isAddress, lookupIn, type Namespace } from '../model/namespace';
import type { Zone } from '../model/zone';
import { absoluteTarget, isUnknownTarget } from './follow';
import { fullName } from './rule';

/** The NS records of zones that nobody is referred to, such as block lists and catalogs, point here. */
const PLACEHOLDERS = ['localhost.', 'invalid.'];

/** named refuses a zone without NS records, or whose own name servers it cannot find in it. */
export function checkNameServers(zone: Zone, namespace: Namespace): void {
  const { content } = zone;
  const servers = content.find(APEX, 'NS');
  if (servers.length === 0 && !content.isInDoubt(APEX)) {
    zone.report({
      rule: 'no-name-server',
      at: zone.definition,
      message: 'this zone has domains but no name server',
      hint: 'add dns: {ns1: MACHINE} or dns: [ns1.example.net.], or inherit from a zone that has dns',
    });
  }
  for (const server of servers) {
    const name = rdataText(server.data);
    if (!lacksAddress(zone, name) || isUnknownTarget(zone, namespace, rdataText(server.written))) continue;
    const found = lookupIn(zone, name);
    const records = found.kind === 'missing' ? [] : found.records;
    const alias = records.find(({ type }) => type === 'CNAME' || found.kind === 'redirected');
    zone.report({
      rule: 'name-server-address',
      at: server.at,
      message: `the name server ${fullName(name, zone)} ${alias ? 'is an alias' : 'has no address in this zone'}`,
      hint: alias
        ? 'name the server by a name that has addresses of its own'
        : `give it a machine, as in dns: {${name}: MACHINE}`,
      notes: alias ? [{ at: alias.origin.at, message: `its ${alias.type} comes from here` }] : [],
    });
  }
}

/** Whether the name is one of the zone's own servers, and is reported for having no address. */
export function isServerWithoutAddress(zone: Zone, name: Name): boolean {
  return (
    zone.content.find(APEX, 'NS').some(({ data }) => rdataText(data) === name) && lacksAddress(zone, name)
  );
}

function lacksAddress(zone: Zone, name: Name): boolean {
  if (isAbsolute(name) || zone.content.isInDoubt(name)) return false;
  const found = lookupIn(zone, name);
  return found.kind === 'missing' || (found.kind !== 'delegated' && !found.records.some(isAddress));
}

export function checkSecondServer(zone: Zone): void {
  const [server, second] = zone.content.find(APEX, 'NS');
  if (!server || second || zone.content.isInDoubt(APEX)) return;
  const name = absoluteTarget(server, zone);
  if (PLACEHOLDERS.some((placeholder) => isWithin(name, placeholder))) return;
  zone.report({
    rule: 'single-name-server',
    at: server.at,
    message: `${fullName(name, zone)} is the only name server of ${fullName(APEX, zone)}`,
    hint: 'add a second on another network, so that the domain outlives an outage of the first',
  });
}

/** A server's machine has no effect in a zone that its name is not in, unless another zone has it. */
export function checkOutsideServers(zone: Zone, namespace: Namespace): void {
  for (const { name, at } of zone.outsideServers) {
    const found = namespace.lookup(name);
    if (found.kind === 'found' && found.records.some(isAddress)) continue;
    zone.report({
      rule: 'unused-machine',
      at,
      message: `${name} lies outside ${fullName(APEX, zone)}, so its machine's addresses are not published`,
      hint: 'leave the machine out (under dns, write {}), or drop the final dot if the name is in this zone',
    });
  }
}
