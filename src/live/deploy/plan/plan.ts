// All that a deploy will do, worked out from one observation. It does no I/O.
import { join } from 'node:path';
import { removalOf } from '../../../base/machine';
import { greatestSerial } from '../../../dns/serial';
import { zoneKey } from '../../../dns/zone-id';
import type { Plan } from '../../../inspect/diff/plan';
import { confFilePath, dataFilePath, INDEX_FILE, type OutputFile } from '../../../pipeline/model/file-names';
import { installationOf, type Installation } from '../../../pipeline/render/installation';
import type { Deployed } from '../../../pipeline/render/ledger';
import { keepCopies } from '../adopt/copies';
import type { Configuration } from '../observe/configuration';
import type { Observation, ObservedZone } from '../observe/observation';
import { digestOf, untouchedSinceDeploy } from '../observe/stored';
import { distinctFolders, pathOf } from '../site';
import type { Wanted } from '../wanted';
import { changesOf } from './changes';
import { planDynamic, type DynamicPlan } from './dynamic';
import { companionsToRemove, grantsFor } from './files';
import { thawSteps } from './frozen';
import { goneGoal } from './goals';
import { hidingZones, type HidingZone } from './hidden';
import { belongsToServer, goalOf, loadsOf, undeclared, withSigningTurn, type ZoneLoad } from './loads';
import { beforeMoves, moveSteps, movesOf, supersededFiles, withMoveRisks } from './moves';
import { withPrimers } from './primers';
import { readBacksOf, type ReadBack } from './read-backs';
import { beforeRemoval, catchUpSerials, oldJournalSteps } from './returns';
import { dataFilesOf, type SerialRequest } from './serials';
import { dropStaleSignedCopies, withDoubtfulCopies, withUnwrittenCopies } from './signed-copies';
import { install, order, type Step } from './steps';

export interface PlanRequest extends SerialRequest {
  /** The commit that the ledger is to name. */
  readonly commit: string | undefined;
}

export interface DeployPlan {
  /** What people are shown, with its risks. */
  readonly diff: Plan;
  readonly files: readonly OutputFile[];
  readonly installation: Installation;
  readonly loads: readonly ZoneLoad[];
  /** The zones that are served, and that the project does not have. */
  readonly removed: readonly ObservedZone[];
  /** The data files of dynamic zones that have moved. They go once the deploy has ended well. */
  readonly superseded: readonly string[];
  readonly hiding: readonly HidingZone[];
  readonly reconfigures: boolean;
  /** The files of the configuration that the server may not have read as they are now. */
  readonly unread: readonly string[];
  /** Whether the server is to do anything. */
  readonly hasWork: boolean;
  /** What the server's checker has to pass first. */
  readonly toCheck: ToCheck | undefined;
  /** These change no answer, and need no undoing. */
  readonly preparation: readonly Step[];
  /** The first installs the files, all or none. Once that is done, a failure calls for `undoOf`. */
  readonly steps: readonly Step[];
  readonly readBacks: readonly ReadBack[];
  readonly dynamic: DynamicPlan;
}

export interface ToCheck {
  readonly configuration: Configuration;
  readonly loads: readonly ZoneLoad[];
  /** The paths of the .conf files of other zones, where the configuration has passed before and stays as it is. */
  readonly passed?: ReadonlySet<string> | undefined;
}

const SECOND_MS = 1000;

/** Undefined if there are errors, which the project's collector then has. */
export function planDeploy(seen: Observation, wanted: Wanted, request: PlanRequest): DeployPlan | undefined {
  const { folders, coming, edits } = seen;
  const moves = movesOf(seen, wanted, request.reseeded);
  // A zone that moves starts anew from the project, and is then given what others wrote.
  const reseeded = new Set([...request.reseeded, ...moves.keys()]);
  const diff = withMoveRisks(seen, wanted, changesOf(seen, wanted, request.reseeded, moves), moves);
  const data = dataFilesOf(seen, wanted, diff, { ...request, reseeded });
  if (wanted.compiled.collector.hasErrors()) return undefined;
  const files = [...data, ...wanted.configurationFiles];

  const {
    steps: preparation,
    loads,
    overwritten,
  } = withPrimers(seen, loadsOf(seen, wanted.zones, data, diff, reseeded));
  const moving = moveSteps(seen, wanted, loads, moves);
  const removed = [...seen.zones.values()].filter((zone) => zone.live && !wanted.zone(zone));
  const dynamic = planDynamic(seen, wanted, diff, loads);
  const readBacks = readBacksOf(seen, loads, diff);
  const unread = unreadFiles(seen, wanted);
  const reconfigures =
    coming !== seen.configuration ||
    removed.length > 0 ||
    loads.some(({ before }) => !before) ||
    unread.length > 0;
  const hasWork = reconfigures || loads.length + readBacks.length + dynamic.steps.length > 0;

  const byPath = new Map(Array.from(seen.zones.values(), (zone) => [zone.path, zone]));
  const whole = installationOf(seen.files, folders, {
    files,
    kept: new Set(),
    serialIn: (path) => greatestSerial([byPath.get(path)?.written, byPath.get(path)?.live?.served]),
    retiring: new Map(removed.flatMap((zone) => (zone.live ? [[dataFilePath(zone), zone.live.served]] : []))),
    deployed: underWay(seen, data, request.commit),
  });
  const installation = withoutFilesOf(
    [...loads.filter((load) => load.becomesStatic), ...moving, ...dynamic.restored],
    whole,
  );
  const seeds = loads.filter(
    ({ zone, isReseeded, before }) => isReseeded && !before && !moves.has(zoneKey(zone)),
  );
  const thaws = thawSteps(seen);
  const oldJournals = oldJournalSteps(seen, loads);
  const [tried, moved] = [new Set(oldJournals.tried), new Set([...moves.values()].flat())];
  const goals = [
    ...loads.filter((load) => !tried.has(load)).map(goalOf),
    ...undeclared(seen.willBeDeclared, removed).map(goneGoal),
  ];
  const steps: Step[] = [
    install({
      folders: installation.folders,
      phases: [
        companionsToRemove(seen, wanted.zones, loads).map(removalOf),
        dynamic.recordsMeanwhile,
        ...installation.phases,
        [...seeds, ...overwritten].map(({ path, text }) => ({ path, text })),
      ],
      touches: loads.flatMap((load) => (belongsToServer(load) ? [] : load.path)),
    }),
    install({
      grants: grantsFor(
        seen,
        wanted.zones,
        files.map((file) => pathOf(folders, file)),
      ),
    }),
    // Only now could the server start from the new files.
    ...(edits.length > 0 ? [install({ phases: [edits] })] : []),
    ...thaws.after,
    ...order('dropJournals', withSigningTurn(loads, 'starts')),
    { kind: 'serve', configuration: reconfigures ? coming : undefined, goals },
    ...oldJournals.after,
    ...order('save', withDoubtfulCopies(seen, loads)),
    ...order('flush', withUnwrittenCopies(seen, wanted.zones, loads)),
    ...catchUpSerials(seen, dynamic.steps),
    ...dynamic.steps,
  ];
  const forDynamic = [
    ...dynamic.preparation,
    ...beforeRemoval(
      seen,
      removed.filter((zone) => !moved.has(zone)),
    ),
    ...oldJournals.before,
    ...beforeMoves(seen, moves),
    ...moving,
  ];
  const mayFreeze = forDynamic.some(({ kind }) => kind === 'move' || kind === 'raise-serial');
  const passed = seen.isAsDeployed && !reconfigures ? otherZoneConfs(seen, wanted, loads) : undefined;
  const toCheck = hasWork || !seen.isAsDeployed ? { configuration: coming, loads, passed } : undefined;
  return {
    diff,
    files,
    installation,
    loads,
    removed,
    superseded: supersededFiles(seen, moves),
    hiding: hidingZones(seen, wanted),
    reconfigures,
    unread,
    hasWork,
    toCheck,
    preparation: [
      ...keepCopies(seen, request.now),
      ...thaws.before,
      ...dropStaleSignedCopies(seen, loads),
      ...preparation,
      // The ledger goes first, so that the run after a killed one looks for frozen zones.
      ...(mayFreeze
        ? [install({ folders: distinctFolders(folders), phases: whole.phases.slice(0, 1) })]
        : []),
      ...forDynamic,
    ],
    steps,
    readBacks,
    dynamic,
  };
}

/** Their data files and journals stay as they are. */
function withoutFilesOf(
  loads: readonly { readonly path: string }[],
  installation: Installation,
): Installation {
  const paths = new Set(loads.flatMap(({ path }) => [path, `${path}.jnl`]));
  return {
    ...installation,
    phases: installation.phases.map((phase) => phase.filter(({ path }) => !paths.has(path))),
    written: installation.written.filter((path) => !paths.has(path)),
  };
}

/** What the ledger says until the deploy has ended, so that the next knows if this one was killed. */
function underWay(
  { keptFiles }: Observation,
  data: readonly OutputFile[],
  commit: string | undefined,
): Deployed {
  return {
    commit,
    unfinished: true,
    kept: new Map(Array.from(keptFiles.values(), (one) => [dataFilePath(one), one.path])),
    digests: new Map(
      data.filter((file) => !file.belongsToNamed).map(({ name, text }) => [name, digestOf(text)]),
    ),
  };
}

/** They are among those that are in the folder already, and the key files that these include. */
function unreadFiles(seen: Observation, wanted: Wanted): string[] {
  const { ledger, status, files, folders, coming } = seen;
  const included = [...(coming.get(join(folders.conf, INDEX_FILE))?.includes.values() ?? [])].flatMap(
    ({ paths }) => paths,
  );
  const paths = [...wanted.configurationFiles.map((file) => pathOf(folders, file)), ...included];
  const isUntouched = untouchedSinceDeploy(seen);
  if (ledger.deployed) return paths.filter((path) => !isUntouched(path));
  const { configuredAt = -Infinity } = status;
  return paths.filter((path) => (files.info(path)?.modifiedAt ?? 0) >= configuredAt + SECOND_MS);
}

function otherZoneConfs({ folders }: Observation, wanted: Wanted, loads: readonly ZoneLoad[]): Set<string> {
  const loaded = new Set(loads.map(({ zone }) => zoneKey(zone)));
  const others = loads.length > 0 ? wanted.zones.filter((zone) => !loaded.has(zoneKey(zone))) : [];
  return new Set(others.map((zone) => pathOf(folders, { kind: 'conf', name: confFilePath(zone) })));
}
