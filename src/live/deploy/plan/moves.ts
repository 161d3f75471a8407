// Dynamic zones that move because views come, go or are renamed. To named each is a new zone, with a new file.
import { groupBy } from '../../../base/collections';
import { must } from '../../../base/invariant';
import { compareRRsets, rrsetKey, RRsets } from '../../../dns/rrset';
import { zoneKey } from '../../../dns/zone-id';
import {
  foreignChanges,
  othersRecordsIn,
  withoutOthersRecords,
  type SharedZone,
} from '../../../inspect/diff/other-writers';
import type { Plan } from '../../../inspect/diff/plan';
import { openRRsetsOf } from '../../../pipeline/model/grants';
import type { Zone } from '../../../pipeline/model/zone';
import type { Observation, ObservedZone } from '../observe/observation';
import type { Wanted } from '../wanted';
import { deployedStates, takesUpdates } from './deployed';
import { rewriteFile } from './dynamic';
import type { ZoneLoad } from './loads';
import type { DynamicStep, Step } from './steps';

/** By the `zoneKey` of the new zone: the served zones that it takes the place of. */
export type Moves = ReadonlyMap<string, readonly ObservedZone[]>;

export function movesOf(seen: Observation, wanted: Wanted, reseeded: ReadonlySet<string>): Moves {
  const views = new Set(wanted.zones.map(({ view }) => view));
  const leaving = [...seen.zones.values()].filter(
    ({ live, served, view }) => live && served?.isComplete !== false && !views.has(view),
  );
  const byDomain = groupBy(leaving, ({ domain }) => domain);
  return new Map(
    wanted.zones.flatMap((zone) => {
      const [key, from] = [zoneKey(zone), byDomain.get(zone.domain)];
      return from && zone.options.isDynamic && !seen.zones.get(key)?.live && !reseeded.has(key)
        ? [[key, from]]
        : [];
    }),
  );
}

/** The old zones that may hold updates, each as it stands to the new one. */
function sourcesOf(
  seen: Observation,
  wanted: Wanted,
  own: Zone,
  moves: Moves,
): { zone: ObservedZone; shared: SharedZone }[] {
  return (moves.get(zoneKey(own)) ?? [])
    .filter((zone) => zone.served && (!zone.declared || takesUpdates(seen, zone)))
    .map((zone) => ({
      zone,
      shared: {
        served: zone.served?.records ?? [],
        wanted: wanted.recordsOf(own, 0),
        deployed: deployedStates(seen, zone),
        isOpen: must(openRRsetsOf(own.options, own.domain), 'the grants of a dynamic zone'),
      },
    }));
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
      if (rrsets.length > 0) undone.set(zoneKey(zone), rrsets.map(rrsetKey));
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
    const from = sourcesOf(seen, wanted, zone, moves).map((source) => ({
      ...source,
      path: source.zone.path,
      journals: journalsOf(source.zone.path),
    }));
    return { kind: 'move', zone, path, journals: journalsOf(path), data: Buffer.from(text), from };
  });
}
