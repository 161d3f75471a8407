// Asks a server for the apex of each zone.
import { Apex } from '../../dns/apex';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { askOn, servedSerial, type Question, type Reply } from '../../servers/common/dig';
import type { DeploySite } from '../deploy/site';
import { recordsInReply } from '../verify/queries';

/** A server that has the parent too answers for the DS from that. */
const TYPES = ['SOA', 'NS', 'DNSKEY', 'CDS', 'CDNSKEY', 'DS'];

/** By `zoneKey`. A zone that the server does not serve is left out. */
export type Apexes = ReadonlyMap<string, Apex>;

export function apexQuestions(zones: readonly ZoneId[]): Question[] {
  return zones.flatMap(({ domain }) => TYPES.map((type) => ({ name: domain, type, withSignatures: true })));
}

/** `replies` are those to `apexQuestions`. */
export function apexesIn(zones: readonly ZoneId[], replies: readonly Reply[]): Map<string, Apex> {
  const apexes = new Map<string, Apex>();
  for (const [index, zone] of zones.entries()) {
    const own = replies.slice(index * TYPES.length, (index + 1) * TYPES.length);
    if (!own[0] || servedSerial(own[0], zone.domain) === undefined) continue;
    const lines = own.flatMap(({ answer }) => answer);
    apexes.set(zoneKey(zone), new Apex(zone.domain, recordsInReply(lines, zone.domain)));
  }
  return apexes;
}

/** Asks on the server's own machine. What no question shows, as in a view, is taken from the whole zone. */
export async function apexesOn(
  { machine, address, server }: DeploySite,
  zones: readonly ZoneId[],
): Promise<Apexes> {
  const shown = zones.filter((zone) => !server.isHidden?.(zone));
  const apexes = apexesIn(shown, await askOn(machine, address, apexQuestions(shown)));
  const withheld = zones.filter((zone) => !apexes.has(zoneKey(zone)));
  if (withheld.length === 0) return apexes;
  const contents = await server.readZones(withheld);
  for (const zone of withheld) {
    const lines = contents.get(zoneKey(zone));
    if (lines) apexes.set(zoneKey(zone), new Apex(zone.domain, recordsInReply(lines, zone.domain)));
  }
  return apexes;
}
