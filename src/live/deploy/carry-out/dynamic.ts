// The steps for zones that take updates.
import { dirname } from 'node:path';
import { removalOf } from '../../../base/machine';
import { compareRRsets, rrsetKey, RRsets } from '../../../dns/rrset';
import { isSerialAbove } from '../../../dns/serial';
import { inverseOf } from '../../../dns/update';
import { zoneKey, zoneName } from '../../../dns/zone-id';
import {
  editsOf,
  foreignChanges,
  othersRecordsIn,
  withoutOthersRecords,
  type SharedZone,
} from '../../../inspect/diff/other-writers';
import { serialAmong } from '../../../inspect/diff/side';
import { ServerFailure } from '../../../servers/common/control-program';
import { serialOf, withSerialAbove } from '../../../syntax/zone-file/serial';
import { areFilesBehind, recordsIn, unsigned, zoneFileOf } from '../plan/old-data';
import { checkCanUnsign } from '../plan/signing';
import type { DynamicStep, DynamicZone } from '../plan/steps';
import { activate, type Activation } from './activate';
import { describeRRset, makeEdits, raiseSerial, readZone } from './updates';
import { liveZoneOf, readFile, replaceFile, replaceFrozen, savedFile, withEdits } from './zone-files';

type StepOf<Kind> = DynamicStep & { readonly kind: Kind };

/** `keep` is given the step that undoes it, before anything is changed. */
export async function takeDynamicStep(
  step: DynamicStep,
  how: Activation,
  keep: (inverse: DynamicStep) => void,
): Promise<void> {
  switch (step.kind) {
    case 'update':
      keep({ ...step, edits: step.edits.map(inverseOf) });
      return makeEdits(step, step.edits, how);
    case 'reconcile':
      return takeDynamicStep(await updateOnceLoaded(step, how), how, keep);
    case 'reseed':
      return replaceFrozen(
        step,
        (old) => {
          if (old) keep({ ...step, data: old });
          return step.data;
        },
        how,
      );
    case 'make-static':
      return makeStatic(step, how, keep);
    case 'move':
      return move(step, how, keep);
    case 'move-back':
      return moveBack(step, how);
    case 'thaw':
      // A zone that the server has dropped by now comes back unfrozen.
      return (await liveZoneOf(step, how)) && how.server.updates?.thaw([step.zone]);
    case 'raise-serial':
      return raiseSerial(step, how, step.floor);
    case 'unsign':
      return unsign(step, how);
    case 'empty-journal':
      // A new signer would replay the journal from where an earlier one left it, and stick. Undone, it leaves a higher serial.
      keep({ ...step, kind: 'raise-serial' });
      return emptyJournal(step, how);
    case 'save':
      return save(step, how);
  }
}

/** Its journal may have more than the plan knew of. What others wrote there is not undone. */
async function updateOnceLoaded(step: StepOf<'reconcile'>, how: Activation): Promise<DynamicStep> {
  const { zone, path, journals } = step;
  let served = await readZone(zone, how);
  if (!step.isSigned && served.some(({ type }) => type === 'RRSIG')) {
    await unsign(step, how);
    served = await readZone(zone, how);
  }
  const shared = { ...step.shared, served };
  const differences = compareRRsets(new RRsets(withoutOthersRecords(shared)), new RRsets(shared.wanted));
  const foreign = foreignChanges(shared, differences).find((one) => !step.overwrites.includes(rrsetKey(one)));
  if (!foreign) return { kind: 'update', zone, path, journals, edits: editsOf(differences, shared.isOpen) };
  throw new ServerFailure(
    `${zoneName(zone)} came back with its earlier data, in which somebody else may have changed ${describeRRset(foreign, zone)}`,
    'deploy it with those records first, or drop all its updates with --reseed',
  );
}

/** The old zones refuse updates from here on, since the server drops them with its next configuration. */
async function move(
  step: StepOf<'move'>,
  how: Activation,
  keep: (inverse: DynamicStep) => void,
): Promise<void> {
  const { machine, server } = how;
  const sources: (DynamicZone & SharedZone)[] = [];
  for (const { shared, ...source } of step.from) {
    // A folder that was restored may be from before the zone became static, and named freezes no such zone.
    const running = (await server.storageOf?.([source.zone]))?.get(zoneKey(source.zone));
    if (running?.isDynamic !== false) {
      keep({ kind: 'thaw', ...source });
      await server.updates?.freeze?.(source.zone);
    }
    sources.push({ ...source, ...shared, served: unsigned(await readZone(source.zone, how)) });
  }
  const serials = sources.map(({ served }) => serialAmong(served));
  const { path, journals, zone, data } = step;
  const carried = Buffer.from(`\n${zoneFileOf(zone.domain, othersRecordsIn(sources), 0)}`);
  const text = withSerialAbove(Buffer.concat([data, carried]), zone.domain, serials);
  // The zone may have been at this path before.
  const stale = [...journals, ...server.companions.signedCopyOf(path)].map(removalOf);
  await machine.install({ folders: [dirname(path)], phases: [stale, [{ path, text }]] });
  for (const source of sources)
    keep({ ...source, kind: 'move-back', frozen: source.served, successor: step, seed: Buffer.from(text) });
}

/** The successor refuses updates from here on, since the server drops it with the old configuration. */
async function moveBack(step: StepOf<'move-back'>, how: Activation): Promise<void> {
  const { zone, path, frozen, successor, seed } = step;
  const { machine, server } = how;
  // A question about a zone without a view may be answered from any view.
  const isStillServed = zone.view !== undefined && (await liveZoneOf(step, how));
  if (isStillServed || !(await liveZoneOf(successor, how))) return;
  await server.updates?.freeze?.(successor.zone);
  const served = unsigned(await readZone(successor.zone, how));
  const taken = compareRRsets(new RRsets(recordsIn(seed, zone.domain)), new RRsets(served));
  // Another of the zone's successors may have added its updates already.
  const file = recordsIn(await readFile(path, how), zone.domain);
  const old = isSerialAbove(serialAmong(file), serialAmong(frozen)) ? unsigned(file) : frozen;
  const records = withEdits(
    old,
    editsOf(taken, () => true),
  );
  await machine.install({
    folders: [dirname(path)],
    phases: [server.companions.signedCopyOf(path).map(removalOf)],
  });
  const data = Buffer.from(zoneFileOf(zone.domain, records, serialAmong(old)));
  await replaceFile(step, data, [serialAmong(old), serialAmong(served)], how);
}

/** The server takes no more updates by now. A zone that is frozen for this would stay so when it is next dynamic. */
async function makeStatic(
  step: StepOf<'make-static'>,
  how: Activation,
  keep: (inverse: DynamicStep) => void,
): Promise<void> {
  const { zone } = step;
  const served = await readZone(zone, how);
  const before = await liveZoneOf(step, how);
  await emptyJournal(step, how);
  keep({ ...step, data: Buffer.from(zoneFileOf(zone.domain, unsigned(served), serialAmong(served))) });
  const serial = await replaceFile(step, step.data, [before?.served, before?.loaded], how);
  await activate([{ zone, reload: 'at-once', state: 'loaded', serial, before }], false, how);
  // The signed copy may be from a backup, and would then not fit the journal that this change has begun.
  if (before?.isSigned) await how.server.saveZones?.([zone]);
  // It is about to take updates again, and Knot cannot add to the whole zone that its journal has from before.
  if (how.isRollback && before?.loaded !== undefined) await how.server.dropJournals?.([zone]);
}

async function emptyJournal(target: DynamicZone, how: Activation): Promise<void> {
  const { updates } = how.server;
  if (!updates?.save) return;
  const live = await liveZoneOf(target, how);
  await updates.save(target.zone);
  await savedFile(target, live?.loaded, how);
}

/** A server that has signed a zone in place goes on serving the signatures, until they have long expired. */
async function unsign(target: DynamicZone, how: Activation): Promise<void> {
  const served = await readZone(target.zone, how);
  const differences = compareRRsets(new RRsets(served), new RRsets(unsigned(served)));
  // Secondaries have to hear of the change either way.
  if (differences.length === 0) return raiseSerial(target, how);
  if (!how.server.updates?.freeze)
    return makeEdits(
      target,
      editsOf(differences, () => false),
      how,
    );
  checkCanUnsign(target.zone, await liveZoneOf(target, how));
  // named takes no update that deletes them.
  const { domain } = target.zone;
  const stripped = (old: Buffer | undefined): Buffer => {
    const records = unsigned(recordsIn(old, domain));
    return Buffer.from(zoneFileOf(domain, records, serialAmong(records)));
  };
  return replaceFrozen(target, stripped, how);
}

/** named writes a zone only if it has changed, and takes no change beside a journal that is behind. */
async function save(target: DynamicZone, how: Activation): Promise<void> {
  const { zone, path, journals } = target;
  const { machine, server } = how;
  // An update is in the journal before it is served, so the server is asked first.
  const loaded = (await liveZoneOf(target, how))?.loaded;
  const inJournals = await Promise.all(journals.map((journal) => readFile(journal, how)));
  if (!areFilesBehind(loaded, serialOf(await readFile(path, how), zone.domain), inJournals)) return;
  await machine.install({ phases: [[...journals, ...server.companions.signedCopyOf(path)].map(removalOf)] });
  await raiseSerial(target, how);
  await emptyJournal(target, how);
}
