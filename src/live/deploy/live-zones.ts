// What a running server shows of its zones to ordinary queries.
import { series } from '../../base/diagnostics/wording';
import { zoneName, zoneKey, type ZoneId } from '../../dns/zone-id';
import { query, type Server } from '../../host/dig';
import { servedSerial } from '../../host/dig-replies';
import type { QueriedZones, LiveZone } from '../../servers/common/driver';

const MOST_ZONES_NAMED = 5;

export function listOfZones(zones: readonly ZoneId[]): string {
  return series(zones.map(zoneName), 'and', MOST_ZONES_NAMED);
}

/** What queries can tell, in one batch. */
export function queryLiveZones(server: Server, zones: readonly ZoneId[]): QueriedZones {
  const questions = zones.flatMap(({ domain }) => ['SOA', 'DNSKEY'].map((type) => ({ name: domain, type })));
  const replies = query(server, questions);
  const liveZones = new Map<string, LiveZone>();
  const refused: ZoneId[] = [];
  zones.forEach((zone, index) => {
    const [soa, keys] = replies.slice(2 * index, 2 * index + 2);
    const served = soa && servedSerial(soa, zone.domain);
    const isSigned = keys?.answer.some((line) => /^\S+\s+\d+\s+IN\s+DNSKEY\s/.test(line)) ?? false;
    if (served !== undefined)
      liveZones.set(zoneKey(zone), { served, loaded: isSigned ? undefined : served, isSigned });
    else if (soa?.status !== 'SERVFAIL' || soa.isKeyRefused) refused.push(zone);
  });
  return { liveZones, refused };
}
