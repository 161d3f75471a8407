// Dynamic zones that move because views come, go or are renamed. To named each is a new zone, with a new file.
import { groupBy } from '../../../base/collections';
import { must } from '../../../base/invariant';
import type { Name } from '../../../dns/name';
import { compareRRsets, rdataKey, rrsetKey, RRsets } from '../../../dns/rrset';
import { zoneKey } from '../../../dns/zone-id';
import { compareRecords } from '../../../inspect/diff/compare';
import {
  foreignChanges,
  othersRecordsIn,
  withoutOthersRecords,
  type SharedZone,
} from '../../../inspect/diff/other-writers';
import type { Plan, ZoneChange } from '../../../inspect/diff/plan';
import type { SideZone } from '../../../inspect/diff/side';
import { dataFilePath, viewOfPath } from '../../../pipeline/model/file-names';
import { openRRsetsOf } from '../../../pipeline/model/grants';
import type { Zone } from '../../../pipeline/model/zone';
import type { Observation, ObservedZone } from '../observe/observation';
import { storedZones } from '../observe/stored';
import type { Wanted } from '../wanted';
import { deployedStates, takesUpdates } from './deployed';
import { rewriteFile } from './dynamic';
import type { ZoneLoad } from './loads';
import { hasUnreadJournal, zoneFileOf } from './old-data';
import { keptRecordsOf, withRRsets } from './returns';
import type { DynamicStep, Step } from './steps';

/** By the `zoneKey` of the new zone: the zones that it takes the place of. Either all are served, or none is. */
export type Moves = ReadonlyMap<string, readonly ObservedZone[]>;

/** By domain: the zones that have been read from the server, and whose view goes. */
export function leavingZones(seen: Observation, wanted: Wanted): ReadonlyMap<Name, readonly ObservedZone[]> {
  const views = new Set(wanted.zones.map(({ view }) => view));
  const leaving = [...seen.zones.values()].filter(
    ({ live, served, view }) => live && served?.isComplete !== false && !views.has(view),
  );
  return groupBy(leaving, ({ domain }) => domain);
}

/** Finds the files that a domain kept when it left the project, in views that have gone since. */
function leftFileFinder(seen: Observation, wanted: Wanted): (domain: Name) => ObservedZone[] {
  const views = new Set(wanted.zones.map(({ view }) => view));
  const gone = [...new Set(Array.from(seen.ledger.dynamic, viewOfPath))].filter((view) => !views.has(view));
  const served = new Set([...seen.zones.values()].flatMap(({ live, domain }) => (live ? domain : [])));
  return (domain) => {
    const ids = served.has(domain) ? [] : gone.map((view) => ({ domain, view }));
    const left = storedZones(seen, wanted, ids)
      .filter((zone) => zone.written !== undefined && seen.ledger.dynamic.has(dataFilePath(zone)))
      .map((zone) => ({
        ...zone,
        live: undefined,
        inFolder: undefined,
        served: undefined,
        isLeftFrozen: false,
      }));
    return left.some((zone) => hasUnreadJournal(seen, zone)) ? [] : left;
  };
}

export function movesOf(seen: Observation, wanted: Wanted, reseeded: ReadonlySet<string>): Moves {
  const [leaving, leftFilesOf] = [leavingZones(seen, wanted), leftFileFinder(seen, wanted)];
  return new Map(
    wanted.zones.flatMap((own) => {
      const [key, zone] = [zoneKey(own), seen.zones.get(zoneKey(own))];
      if (!own.options.isDynamic || !zone || zone.live || reseeded.has(key)) return [];
      const hasOwnPast = seen.files.read(zone.path) !== undefined || hasUnreadJournal(seen, zone);
      const from = leaving.get(own.domain) ?? (hasOwnPast ? [] : leftFilesOf(own.domain));
      return from.length > 0 ? [[key, from]] : [];
    }),
  );
}

/** The files whose updates the moves carry on. If one stayed, the zone could come back to it later, with records long deleted. */
export function supersededFiles(seen: Observation, moves: Moves): string[] {
  return [
    ...new Set(
      [...moves.values()]
        .flat()
        .flatMap((zone) => (takesUpdates(seen, zone) && !seen.keptFiles.has(zoneKey(zone)) ? zone.path : [])),
    ),
  ];
}

/** The old zones that may hold updates, each as it stands to the new one. */
function sourcesOf(
  seen: Observation,
  wanted: Wanted,
  own: Zone,
  moves: Moves,
): { zone: ObservedZone; shared: SharedZone }[] {
  return (moves.get(zoneKey(own)) ?? [])
    .filter((zone) => !zone.live || (zone.served && (!zone.declared || takesUpdates(seen, zone))))
    .map((zone) => ({
      zone,
      shared: {
        served: zone.served?.records ?? keptRecordsOf(seen, zone) ?? [],
        wanted: wanted.recordsOf(own, 0),
        deployed: deployedStates(seen, zone),
        isOpen: must(openRRsetsOf(own.options, own.domain), 'the grants of a dynamic zone'),
      },
    }));
}

/** A zone that comes back in a new place is shown with what changes in the files that it left. */
export function movedChange(
  seen: Observation,
  wanted: Wanted,
  moves: Moves,
  now: SideZone,
  change: ZoneChange,
): ZoneChange {
  const own = must(wanted.zone(now), 'a zone of the project');
  const left = sourcesOf(seen, wanted, own, moves).flatMap(({ zone, shared }) => (zone.live ? [] : shared));
  const carried = new Set(othersRecordsIn(left).map(rdataKey));
  const changed = left.flatMap(({ served }) => {
    const records = served.filter((record) => !carried.has(rdataKey(record)));
    return compareRecords({ domain: now.domain, view: now.view, records }, { ...now, isOpen: undefined });
  });
  return withRRsets(change, changed);
}

/** A move may overwrite others' changes as any deploy may. Where views merge, it drops what only some of them had. */
export function withMoveRisks(seen: Observation, wanted: Wanted, diff: Plan, moves: Moves): Plan {
  const undone = new Map<string, string[]>();
  for (const own of moves.size > 0 ? wanted.zones : []) {
    const sources = sourcesOf(seen, wanted, own, moves);
    const carried = new RRsets(othersRecordsIn(sources.map(({ shared }) => shared)));
    for (const { zone, shared } of sources) {
      const differences = compareRRsets(new RRsets(withoutOthersRecords(shared)), new RRsets(shared.wanted));
      const dropped = compareRRsets(new RRsets(othersRecordsIn([shared])), carried);
      const rrsets = [
        ...foreignChanges(shared, differences),
        ...dropped.filter((one) => one.removed.length > 0),
      ];
      // The plan has no entry for a zone that is not served.
      const key = zoneKey(zone.live ? zone : own);
      if (rrsets.length > 0)
        undone.set(key, [...new Set([...(undone.get(key) ?? []), ...rrsets.map(rrsetKey)])]);
    }
  }
  const zones = diff.zones.map((change) => {
    const rrsets = undone.get(zoneKey(change));
    return rrsets
      ? { ...change, risks: [...change.risks, { kind: 'foreign-change' as const, rrsets }] }
      : change;
  });
  return { ...diff, zones };
}

/** named cannot freeze a zone while the folder of its view is lost. */
export function beforeMoves(seen: Observation, moves: Moves): Step[] {
  return [...new Set([...moves.values()].flat())]
    .filter(({ live, written, path }) => written === undefined && live?.isDynamic && live.file === path)
    .flatMap((zone) => rewriteFile(seen, zone));
}

export function moveSteps(
  seen: Observation,
  wanted: Wanted,
  loads: readonly ZoneLoad[],
  moves: Moves,
): (DynamicStep & { readonly kind: 'move' })[] {
  return loads.flatMap(({ zone, path, text }) => {
    if (!moves.has(zoneKey(zone))) return [];
    const journalsOf = (file: string): string[] =>
      seen.server.companions.journalsOf(file, zone.options, seen.coming.folder);
    const sources = sourcesOf(seen, wanted, zone, moves);
    const from = sources
      .filter((source) => source.zone.live)
      .map((source) => ({ ...source, path: source.zone.path, journals: journalsOf(source.zone.path) }));
    // A zone that is served may take more updates, so the step reads that itself.
    const kept = othersRecordsIn(sources.flatMap((source) => (source.zone.live ? [] : source.shared)));
    const data = Buffer.from(kept.length > 0 ? `${text}\n${zoneFileOf(zone.domain, kept, 0)}` : text);
    return { kind: 'move', zone, path, journals: journalsOf(path), data, from };
  });
}
