// Two sides in, a plan out.
import { groupBy } from '../../base/collections';
import { sortedBy } from '../../base/order';
import { compareRRsets, RRsets, type DnsRecord } from '../../dns/rrset';
import { zoneKey } from '../../dns/zone-id';
import { Causes } from './causes';
import { compareSettings } from './compare-settings';
import { withoutOthersRecords } from './other-writers';
import { risksOf, type Plan, type RRsetChange, type ZoneChange } from './plan';
import type { Side, SideZone } from './side';

type Records = readonly DnsRecord[] | undefined;

export function compareSides(before: Side, after: Side, server: Plan['server'] = []): Plan {
  const byKey = (side: Side): Map<string, SideZone> => new Map(side.map((zone) => [zoneKey(zone), zone]));
  const [oldZones, newZones] = [byKey(before), byKey(after)];
  const rrsetsBetween = oncePerRecordList(changesBetween);
  const successorsOf = successorsIn(after, before);
  const removalOf = (old: SideZone): Pick<ZoneChange, 'risks' | 'inSuccessors'> => {
    const moves = successorsOf(old).map((successor) => {
      const rrsets = rrsetsBetween(ownPartOf(old, successor), successor);
      return { rrsets, risks: risksOf(old, successor, rrsets, compareSettings(old, successor)) };
    });
    if (moves.length === 0) return { risks: risksOf(old, undefined, [], []) };
    return {
      risks: [...new Map(moves.flatMap(({ risks }) => risks).map((risk) => [risk.kind, risk])).values()],
      inSuccessors: moves.flatMap(({ rrsets }) => rrsets),
    };
  };
  const zones: ZoneChange[] = [];
  for (const [key, { view, domain }] of new Map([...oldZones, ...newZones])) {
    const now = newZones.get(key);
    const old = ownPartOf(oldZones.get(key), now);
    const rrsets = rrsetsBetween(old, now);
    const settings = compareSettings(old, now);
    const risks = old && now ? risksOf(old, now, rrsets, settings) : [];
    if (old && now && rrsets.length + settings.length + risks.length === 0) continue;
    const listed = old && now ? undefined : (now ?? old)?.provenance?.zone.at;
    zones.push({
      view,
      domain,
      kind: old && now ? 'changed' : now ? 'added' : 'removed',
      cause: listed && { at: listed, isOld: !now },
      rrsets,
      settings,
      risks,
      isDynamic: now?.isOpen !== undefined,
      ...(old && !now && removalOf(old)),
    });
  }
  return { zones: sortedBy(zones, zoneKey), server };
}

/** When views come, go or are renamed, a domain is not removed: its copies in the new views take over. */
function successorsIn(after: Side, before: Side): (old: SideZone) => readonly SideZone[] {
  const viewsOf = (side: Side): Set<string | undefined> => new Set(side.map(({ view }) => view));
  const [oldViews, newViews] = [viewsOf(before), viewsOf(after)];
  const inNewViews = after.filter(({ view }) => !oldViews.has(view));
  const byDomain = groupBy(inNewViews, ({ domain }) => domain);
  return ({ view, domain }) => (newViews.has(view) ? [] : (byDomain.get(domain) ?? []));
}

/** The domains of a zone mostly share their records, on both sides. */
function oncePerRecordList(compare: typeof compareRecords): typeof compareRecords {
  const known = new Map<Records, Map<Records, RRsetChange[]>>();
  return (old, now) => {
    const byOld = known.get(now?.records) ?? new Map<Records, RRsetChange[]>();
    const rrsets = byOld.get(old?.records) ?? compare(old, now);
    known.set(now?.records, byOld.set(old?.records, rrsets));
    return rrsets;
  };
}

/** The RRsets that differ between two states of one zone, with the lines behind each difference. */
export function compareRecords(old: SideZone | undefined, now: SideZone | undefined): RRsetChange[] {
  return changesBetween(ownPartOf(old, now), now);
}

function changesBetween(old: SideZone | undefined, now: SideZone | undefined): RRsetChange[] {
  const [before, after] = [new RRsets(old?.records ?? []), new RRsets(now?.records ?? [])];
  const causes = new Causes(old, now);
  return compareRRsets(before, after).map((difference) => {
    const { owner, type, removed, added, oldTtl, newTtl } = difference;
    const isNewTtl = oldTtl !== undefined && newTtl !== undefined && oldTtl !== newTtl;
    return {
      ...difference,
      ...causes.ofRdata({ owner, type }, removed, added),
      ttlCause: isNewTtl ? causes.ofTtl(difference) : undefined,
    };
  });
}

/** What others have written in a dynamic zone is no difference. Another project has none of that. */
function ownPartOf(old: SideZone | undefined, now: SideZone | undefined): SideZone | undefined {
  if (!old || old.provenance || !now?.isOpen) return old;
  const { records: served, deployed = [] } = old;
  return {
    ...old,
    records: withoutOthersRecords({ served, wanted: now.records, deployed, isOpen: now.isOpen }),
  };
}
