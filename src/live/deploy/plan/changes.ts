// What differs between what is served and the project, as people are shown it.
import { must } from '../../../base/invariant';
import { zoneKey } from '../../../dns/zone-id';
import { compareSides } from '../../../inspect/diff/compare';
import { compareServerSides } from '../../../inspect/diff/compare-settings';
import { folderServerSide } from '../../../inspect/diff/folder-side';
import { withRisks, type Plan } from '../../../inspect/diff/plan';
import { projectServerSide, projectSide } from '../../../inspect/diff/project-side';
import type { SideZone } from '../../../inspect/diff/side';
import { dataFilePath } from '../../../pipeline/model/file-names';
import { ledgerIn } from '../../../pipeline/render/ledger';
import { isSettled, type Observation, type ObservedZone } from '../observe/observation';
import type { Wanted } from '../wanted';
import { deployedStates } from './deployed';
import { dynamicChange } from './dynamic';
import { leavingZones, movedChange, type Moves } from './moves';
import { returningChange } from './returns';
import { signingAtRisk } from './signing';

export function changesOf(
  seen: Observation,
  wanted: Wanted,
  reseeded: ReadonlySet<string>,
  moves: Moves,
): Plan {
  const all = [...seen.zones.values()];
  // A zone that is settled stands on both sides without its records, so that its view does too.
  const settled = all.filter(isSettled).map(({ domain, view }) => ({ domain, view, records: [] }));
  const settledKeys = new Set(settled.map(zoneKey));
  const old = all.filter((zone) => !isSettled(zone)).flatMap((zone) => oldSideOf(seen, zone, wanted) ?? []);
  const now = projectSide(wanted.compiled, wanted.layout, old, (zone) => !settledKeys.has(zoneKey(zone))).map(
    (zone) => ({
      ...zone,
      ...(zone.entry && { statements: undefined }),
      // Nothing that others wrote outlasts a reseed.
      ...(reseeded.has(zoneKey(zone)) && { isOpen: undefined }),
    }),
  );
  const inProject = new Map(now.map((zone) => [zoneKey(zone), zone]));
  const leaving = leavingZones(seen, wanted);
  const changes = compareSides([...settled, ...old], [...settled, ...now]).zones.flatMap((change) => {
    const key = zoneKey(change);
    const own = inProject.get(key);
    if (own && change.kind === 'added') {
      if (moves.has(key)) return movedChange(seen, wanted, moves, own, change);
      // What it takes over from is in the plan, and a file from before that tells nothing.
      if (leaving.has(own.domain)) return change;
      return returningChange(seen, must(seen.zones.get(key), 'the observation of a zone'), own, change);
    }
    if (change.kind !== 'changed') return change;
    // Whether signing changes is told by the server's whole configuration, and matters only if the zone is served signed.
    const risks = change.risks.filter(({ kind }) => kind !== 'signing-changed');
    const kept = change.isDynamic ? dynamicChange(seen, wanted, { ...change, risks }) : { ...change, risks };
    return kept.rrsets.length + kept.settings.length > 0 ? kept : [];
  });
  return {
    // The change may lie in a policy, outside the zone's own settings.
    zones: withRisks(
      changes,
      signingAtRisk(seen, wanted).map((zone) => [zone, { kind: 'signing-changed' }]),
    ),
    server: serverChanges(seen, wanted),
  };
}

/** What the server has. A static zone that it does not serve stands as the folder has it. */
function oldSideOf(seen: Observation, zone: ObservedZone, wanted: Wanted): SideZone | undefined {
  const { domain, view, inFolder, served, live } = zone;
  const deployed = wanted.zone(zone)?.options.isDynamic ? deployedStates(seen, zone) : undefined;
  if (served) return { domain, view, ...inFolder, records: served.records, deployed };
  // A deploy that was killed leaves files of zones, and of whole views, that the server never had.
  const wasServed = !seen.ledger.deployed?.unfinished && (inFolder?.records.length ?? 0) > 0;
  const isKept = wasServed && !seen.ledger.dynamic.has(dataFilePath(zone));
  return live || isKept || !wanted.zone(zone) ? inFolder && { ...inFolder, deployed } : undefined;
}

function serverChanges(
  { files, folders, zones, configuration, coming }: Observation,
  { compiled, layout }: Wanted,
): Plan['server'] {
  if (coming === configuration) return [];
  const side = [...zones.values()].flatMap(({ inFolder }) => inFolder ?? []);
  const written = ledgerIn(files, folders.conf).files;
  const old = folderServerSide(files, folders.conf, side, written, () => undefined, layout.target);
  return compareServerSides(old, projectServerSide(compiled, layout));
}
