// The steps that bring the old answers back. Secondaries may have taken a new serial, so the old records get a later one.
import { basename, dirname, join } from 'node:path';
import { removalOf, type FileChange } from '../../../base/machine';
import { greatestSerial } from '../../../dns/serial';
import { zoneKey, type ZoneId } from '../../../dns/zone-id';
import { dataFilePath, INDEX_FILE } from '../../../pipeline/model/file-names';
import { ledgerChange, withBridges } from '../../../pipeline/render/installation';
import { LEDGER_NAME, ledgerIn } from '../../../pipeline/render/ledger';
import type { LiveZone, LiveZones } from '../../../servers/common/driver';
import { isJournal } from '../../../syntax/zone-file/journal';
import { serialOf, withSerialAbove } from '../../../syntax/zone-file/serial';
import type { Observation } from '../observe/observation';
import { distinctFolders } from '../site';
import { grantsFor } from './files';
import { goneGoal, isUnmoved, servedGoal, type Goal } from './goals';
import { belongsToServer, undeclared, withSigningTurn, type ZoneLoad } from './loads';
import type { DeployPlan } from './plan';
import { withDoubtfulCopies } from './signed-copies';
import { install, optional, order, type DynamicStep, type Step } from './steps';

/** How far a deploy came. */
export interface Attempt {
  /** The steps that were taken to their end. */
  readonly done: readonly Step[];
  /** The server has accepted a command, or may have, and so may be loading the new files. */
  readonly hasAccepted: boolean;
  /** What undoes each change to a dynamic zone that was begun, the latest first. */
  readonly inverses: readonly DynamicStep[];
  /** What the server has by now of the zones that it was to load. */
  readonly now: LiveZones;
}

export interface Undo {
  /** One that fails does not keep the others from being taken. */
  readonly steps: readonly Step[];
  /** For when all those went well. */
  readonly closing: readonly Step[];
  /** They were taken over from statements that are gone, so the old configuration would drop them. It is not read again. */
  readonly stranded: readonly ZoneId[];
}

export function undoOf(seen: Observation, plan: DeployPlan, attempt: Attempt): Undo {
  const { loads, removed, reconfigures } = plan;
  const { now } = attempt;
  const nowOf = ({ zone }: ZoneLoad): LiveZone | undefined => now.get(zoneKey(zone));
  // A command that reported a failure may have been carried out all the same.
  const hasAccepted =
    attempt.hasAccepted ||
    loads.some((load) => load.before && nowOf(load)?.isSigned === !load.before.isSigned);
  const hasMoved = hasAccepted || loads.some((load) => !nowOf(load) !== !load.before);

  const reverted = loads.map((load) => revert(load, nowOf(load), hasAccepted));
  const returning = hasMoved ? returningFromOtherViews(seen, plan, now) : [];
  const data = [...reverted.flatMap(({ file }) => file ?? []), ...returning];
  // An old file may lie where the old configuration has no zone, and a view may answer in its place.
  const comesBack = ({ zone }: Goal): boolean =>
    seen.declared.has(zoneKey(zone)) || seen.zones.get(zoneKey(zone))?.live !== undefined;
  const goals = reverted.flatMap(({ goal }) => goal ?? []).filter(comesBack);
  const created = loads.filter(({ oldData }) => !oldData);

  const unlisted = reconfigures
    ? undeclared(seen.declared, [...loads.map(({ zone }) => zone), ...removed])
    : [];
  const takenOver = unlisted.filter((zone) => seen.zones.get(zoneKey(zone))?.live);
  const stranded = hasMoved ? takenOver : [];
  // No answer would show a new ACL that the server took from a command that reported a failure.
  const rereads = reconfigures && !hasMoved && takenOver.length === 0;
  const serve: Step =
    stranded.length > 0
      ? { kind: 'serve', goals }
      : {
          kind: 'serve',
          configuration: reconfigures && hasMoved ? seen.configuration : undefined,
          goals: [...goals, ...removed.map(servedGoal), ...(hasMoved ? unlisted.map(goneGoal) : [])],
        };
  const ledgers = (isFinished: boolean): Step =>
    install({ phases: [oldLedgers(seen, hasAccepted ? created : [], now, isFinished)] });
  const oldRecords = plan.dynamic.recordsMeanwhile.map(({ path }) => ({ path, text: seen.files.read(path) }));
  const { allOf } = seen.server.companions;
  const companions = [
    ...companionsOfReverted(seen, hasAccepted ? loads : []),
    ...returning.flatMap(({ path }) => allOf(path)),
  ];
  return {
    stranded,
    steps: [
      // They need the configuration that the changes were made under.
      ...attempt.inverses.filter(({ kind }) => kind !== 'thaw'),
      restoreFiles(seen, plan, attempt, data, companions),
      // A file that was removed has come back without its group.
      optional(install({ grants: grantsFor(seen, [], plan.installation.removed) })),
      ...order('dropJournals', hasAccepted ? withSigningTurn(loads, 'stops') : []).map(optional),
      ledgers(false),
      ...(rereads ? [optional({ kind: 'serve', configuration: seen.configuration, goals: [] })] : []),
      serve,
      ...order('save', hasAccepted ? withDoubtfulCopies(seen, loads) : []).map(optional),
      ...(hasAccepted ? unsigning(seen, loads, now) : []),
      // Until now, their names may have stood for the zones that took their place.
      ...attempt.inverses.filter(({ kind }) => kind === 'thaw'),
      ...(hasMoved && stranded.length === 0 ? catchingUp(seen, plan, attempt) : []),
    ],
    closing: [
      install({ phases: [created.flatMap(({ path }) => allOf(path)).map(removalOf), oldRecords] }),
      ledgers(true),
    ],
  };
}

/** A zone whose data the server keeps still has the signatures that it got meanwhile. */
function unsigning(seen: Observation, loads: readonly ZoneLoad[], now: LiveZones): DynamicStep[] {
  return loads.flatMap((load) => {
    const { zone, path, before, signing } = load;
    if (!before || before.isSigned || signing !== 'starts' || !belongsToServer(load)) return [];
    const journals = seen.server.companions.journalsOf(path, zone.options, seen.coming.folder);
    const wasStatic = seen.declared.get(zoneKey(zone))?.isDynamic === false;
    // named changes no static zone, and keeps the signatures of one apart from it.
    const isApart = wasStatic && journals.length > 0 && !now.get(zoneKey(zone))?.signsInPlace;
    return isApart ? [] : { kind: 'unsign', zone, path, journals };
  });
}

/** The file that a static zone gets back, and what shows that the server has it. */
function revert(
  load: ZoneLoad,
  now: LiveZone | undefined,
  hasAccepted: boolean,
): { file?: FileChange; goal?: Goal | undefined } {
  const { zone, path, serial, before, oldData } = load;
  if (!oldData || belongsToServer(load)) return { goal: before && servedGoal(zone) };
  const isAsBefore = now && before ? isUnmoved(now, before) : !now && !before;
  if (!hasAccepted && isAsBefore)
    return {
      file: { path, text: oldData },
      goal: before && { zone, reload: 'never', state: 'unmoved', before },
    };
  const text = withSerialAbove(oldData, zone.domain, [serial, before?.served, now?.served]);
  if (!before && !now) return { file: { path, text } };
  const loaded = { state: 'loaded', serial: serialOf(text, zone.domain), before: now } as const;
  return {
    file: { path, text },
    goal: { zone, reload: 'at-once', ...loaded, mustBeSigned: before?.isSigned ?? false, original: before },
  };
}

/** By domain: the greatest serial that it may have been served with in a place that is new. */
function passedSerials({ loads }: DeployPlan, now: LiveZones): Map<string, number | undefined> {
  const passed = new Map<string, number | undefined>();
  for (const { zone, serial } of loads.filter(({ oldData, before }) => !oldData || !before))
    passed.set(
      zone.domain,
      greatestSerial([passed.get(zone.domain), serial, now.get(zoneKey(zone))?.served]),
    );
  return passed;
}

/** A dynamic zone whose place a static one took has no move to undo. It is served again first, and then catches up. */
function catchingUp({ server }: Observation, plan: DeployPlan, { now, inverses }: Attempt): DynamicStep[] {
  const passed = passedSerials(plan, now);
  const movedBack = new Set(inverses.flatMap(({ kind, path }) => (kind === 'move-back' ? path : [])));
  return plan.removed.flatMap((zone): DynamicStep | [] => {
    const { domain, path, declared } = zone;
    if (!declared?.isDynamic || !passed.has(domain) || movedBack.has(path)) return [];
    const journals = server.companions.allOf(path).filter(isJournal).slice(0, 1);
    return { kind: 'raise-serial', zone, path, journals, floor: passed.get(domain) };
  });
}

/** A static zone that moved to another view comes back above the serial that it had there. */
function returningFromOtherViews({ files }: Observation, plan: DeployPlan, now: LiveZones): FileChange[] {
  const passed = passedSerials(plan, now);
  return plan.removed.flatMap(({ domain, path, live, declared }) => {
    const old = passed.has(domain) && !declared?.isDynamic ? files.read(path) : undefined;
    return old ? { path, text: withSerialAbove(old, domain, [passed.get(domain), live?.served]) } : [];
  });
}

/** The journal would not fit the old file, and a change of signing leaves a signed copy of no use. */
function companionsOfReverted({ server, coming }: Observation, loads: readonly ZoneLoad[]): string[] {
  const { journalsOf, signedCopyOf } = server.companions;
  return loads
    .filter((load) => !belongsToServer(load))
    .flatMap(({ zone, path, signing }) => [
      ...journalsOf(path, zone.options, coming.folder),
      ...(signing ? signedCopyOf(path) : []),
    ]);
}

/** In an order that lets the server start at any instant. `data` come before what the folder had. */
function restoreFiles(
  { files, edits }: Observation,
  { installation, loads }: DeployPlan,
  { done }: Attempt,
  data: readonly FileChange[],
  companions: readonly string[],
): Step {
  const isEdited = done.some((step) => step.kind === 'install' && step.batch.phases?.includes(edits));
  const seeded = loads.filter(({ isReseeded, before }) => isReseeded && !before);
  const paths = [
    ...installation.written,
    ...installation.removed,
    ...[...seeded, ...(isEdited ? edits.toReversed() : [])].map(({ path }) => path),
  ];
  const edited = new Set(edits.map(({ path }) => path));
  const asItWas = (path: string): FileChange => {
    const info = files.info(path, true);
    return {
      path,
      text: info?.bytes,
      ...(info && { mode: info.mode }),
      ...(edited.has(path) && { inPlace: true }),
    };
  };
  const changes = [
    ...new Map([...paths.map(asItWas), ...data].map((change) => [change.path, change])).values(),
  ];
  const present = changes.filter(({ text }) => text !== undefined);
  const isData = ({ path }: FileChange): boolean => path.endsWith('.data');
  const isIndex = ({ path }: FileChange): boolean => basename(path) === INDEX_FILE;
  return install({
    folders: installation.folders.filter((folder) => changes.some(({ path }) => dirname(path) === folder)),
    phases: [
      companions.map(removalOf),
      present.filter(isData),
      ...withBridges(
        [present.filter((change) => !isData(change) && !isIndex(change)), present.filter(isIndex)],
        installation.bridges,
      ),
      changes.filter(({ text }) => text === undefined),
    ],
    touches: data.map(({ path }) => path),
  });
}

/** A domain that came and went again, as the `passing` ones did, leaves its serial behind. */
function oldLedgers(
  { files, folders, zones }: Observation,
  passing: readonly ZoneLoad[],
  now: LiveZones,
  isFinished: boolean,
): FileChange[] {
  // The ledger is written anew, and must not vouch for a file that was in doubt.
  const trusted = new Set(
    [...zones.values()].filter(({ isIntact, served }) => isIntact && !served).map(dataFilePath),
  );
  return distinctFolders(folders).map((folder) => {
    const ledger = ledgerIn(files, folder);
    const path = join(folder, LEDGER_NAME);
    if (isFinished && passing.length === 0 && !ledger.deployed) return { path, text: files.read(path) };
    const retired = new Map(ledger.retired);
    for (const { zone, serial } of folder === folders.data ? passing : []) {
      const last = greatestSerial([serial, now.get(zoneKey(zone))?.served]);
      if (last !== undefined) retired.set(dataFilePath(zone), last);
    }
    const digests = new Map([...(ledger.deployed?.digests ?? [])].filter(([name]) => trusted.has(name)));
    const deployed = isFinished
      ? ledger.deployed && { ...ledger.deployed, digests, indexChangedAt: undefined }
      : { commit: ledger.deployed?.commit, unfinished: true, digests };
    return ledgerChange(folder, { ...ledger, retired, deployed });
  });
}
