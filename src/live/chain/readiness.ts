// Which DS records a zone's parent should have, and whether it is safe to publish them yet.
import { series } from '../../base/diagnostics/wording';
import type { Apex } from '../../dns/apex';
import { dsMatches, dsOf, isEntryPoint, keyTag, MOST_BACKDATING } from '../../dns/dnssec';
import { roughDuration } from '../../dns/duration';
import { fieldAt, rdataText, type Rdata } from '../../dns/rdata';
import { isSigned } from '../../pipeline/model/chain';
import { signingOf } from '../../pipeline/model/options';
import type { Zone } from '../../pipeline/model/zone';

/** What one server showed of a zone. */
export interface Sighting {
  readonly server: string;
  /** Undefined if it does not serve the zone, or could not be asked. */
  readonly apex: Apex | undefined;
  /** Why it could not be asked. */
  readonly trouble?: string | undefined;
}

export interface Readiness {
  readonly state: 'safe' | 'wait' | 'unknown' | 'unsigned';
  /** Those that are to have a DS, and their DS records. */
  readonly keys: readonly Rdata[];
  readonly ds: readonly Rdata[];
  /** What stands in the way. */
  readonly reasons: readonly string[];
  /** The tags of the keys that are coming or going, and need no DS now. */
  readonly otherKeys: readonly number[];
}

/** The algorithm of a CDS that asks for the DS RRset to be removed (RFC 8078). */
const REMOVAL = '0';

/** `now` is in seconds. `withdrawsCds` says that the signer has a CDS only until it is told that the parent has the DS. */
export function readinessOf(
  zone: Zone,
  sightings: readonly Sighting[],
  now: number,
  withdrawsCds: boolean,
): Readiness {
  const none = { keys: [], ds: [], otherKeys: [] };
  if (!isSigned(zone))
    return { ...none, state: 'unsigned', reasons: ['the project does not have it signed'] };
  const troubles = sightings.flatMap(({ server, trouble }) => (trouble ? `${server}: ${trouble}` : []));
  const asked = sightings.filter(({ trouble }) => !trouble);
  const apexes = asked.flatMap(({ apex }) => apex ?? []);
  const published = apexes.flatMap((apex) => apex.rdata('DS'));
  const isPublished = (key: Rdata): boolean => published.some((ds) => dsMatches(ds, zone.domain, key));

  const isAskedFor = (key: Rdata): boolean => apexes.some((apex) => asksFor(apex, key));
  const all = distinct(apexes.flatMap((apex) => apex.rdata('DNSKEY')));
  const signing = all.filter((key) => apexes.some((apex) => apex.isSignedBy(key)));
  const candidates = [all.filter(isAskedFor), all.filter(isPublished), signing.filter(isEntryPoint), signing];
  const keys = candidates.find((some) => some.length > 0) ?? [];
  const isWithdrawn = withdrawsCds && !all.some(isAskedFor);

  const where = (what: string, isSo: (apex: Apex | undefined) => boolean): string[] => {
    const servers = asked.filter(({ apex }) => isSo(apex)).map(({ server }) => server);
    return servers.length > 0 ? [`${what} on ${series(servers, 'and')}`] : [];
  };
  const obstaclesTo = (key: Rdata): string[] => {
    const lacking = where(
      `the key ${keyTag(key)} does not sign it`,
      (apex) => isWithKeys(apex) && !apex.isSignedBy(key),
    );
    // Only a policy publishes a CDS.
    if (lacking.length > 0 || isPublished(key) || signingOf(zone.options)?.policy === undefined)
      return lacking;
    if (isWithdrawn)
      return keys.length > 1
        ? ['its key is being rolled over, and no CDS asks for a change: leave the DS as it is']
        : cachedUnsigned(zone, apexes, now);
    const unasked = where(
      `there is no CDS for the key ${keyTag(key)}`,
      (apex) => isWithKeys(apex) && !asksFor(apex, key),
    );
    return unasked.length > 0 || published.length > 0 ? unasked : cachedUnsigned(zone, apexes, now);
  };
  const reasons = [
    ...troubles,
    ...where('it is not served', (apex) => !apex),
    ...where('it is not signed', (apex) => apex !== undefined && !isWithKeys(apex)),
    ...where('its CDS asks for the DS to be removed', (apex) => asksForRemoval(apex)),
    ...new Set(keys.flatMap(obstaclesTo)),
  ];
  return {
    state: troubles.length > 0 ? 'unknown' : reasons.length > 0 ? 'wait' : 'safe',
    keys,
    ds: keys.map((key) => dsOf(zone.domain, key)),
    reasons,
    otherKeys: all.filter((key) => isEntryPoint(key) && !keys.includes(key)).map(keyTag),
  };
}

function isWithKeys(apex: Apex | undefined): apex is Apex {
  return apex !== undefined && apex.signingKeys.length > 0;
}

function asksFor(apex: Apex, key: Rdata): boolean {
  return (
    apex.rdata('CDS').some((cds) => dsMatches(cds, apex.domain, key)) ||
    apex.rdata('CDNSKEY').some((one) => rdataText(one) === rdataText(key))
  );
}

function asksForRemoval(apex: Apex | undefined): boolean {
  return apex?.rdata('CDS').some((cds) => fieldAt(cds, 1) === REMOVAL) ?? false;
}

/** A CDS that came with a zone's first signatures does not show that its unsigned answers have left the caches. */
function cachedUnsigned({ content }: Zone, [apex]: readonly Apex[], now: number): string[] {
  const inception = apex?.inceptionOf('CDS') ?? apex?.inceptionOf('DNSKEY');
  if (inception === undefined || inception !== apex?.inceptionOf('NS')) return [];
  const longest = content.records.reduce((most, { ttl }) => Math.max(most, ttl), 0);
  const left = Math.ceil(inception + MOST_BACKDATING + longest - now);
  return left > 0 ? [`resolvers may have its unsigned answers for another ${roughDuration(left)}`] : [];
}

function distinct(keys: readonly Rdata[]): Rdata[] {
  return [...new Map(keys.map((key) => [rdataText(key), key])).values()].sort(
    (a, b) => keyTag(a) - keyTag(b),
  );
}
