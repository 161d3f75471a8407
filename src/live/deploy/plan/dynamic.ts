// Zones that take updates. The server owns the file of one, so a deploy writes that once, and then sends changes.
import { dirname, join } from 'node:path';
import { must } from '../../../base/invariant';
import { removalOf, type FileChange } from '../../../base/machine';
import { rrsetKey } from '../../../dns/rrset';
import { isSerialAbove, nextSerial } from '../../../dns/serial';
import { zoneKey } from '../../../dns/zone-id';
import { editsOf, foreignChanges, type SharedZone } from '../../../inspect/diff/other-writers';
import { differenceOf, type Plan, type ZoneChange } from '../../../inspect/diff/plan';
import { serialAmong } from '../../../inspect/diff/side';
import { INDEX_FILE } from '../../../pipeline/model/file-names';
import { openRRsetsOf } from '../../../pipeline/model/grants';
import { holds } from '../../../pipeline/render/installation';
import type { LiveZone } from '../../../servers/common/driver';
import { serialInJournal } from '../../../syntax/zone-file/journal';
import { withoutSignerRecords } from '../../verify/queries';
import type { Observation, ObservedZone } from '../observe/observation';
import { areSameRecords } from '../observe/records';
import { untouchedSinceDeploy } from '../observe/stored';
import type { Wanted } from '../wanted';
import { deployedStates, recordOf, recordPathOf, takesUpdates } from './deployed';
import type { ZoneLoad } from './loads';
import { areFilesBehind, isFileServed, zoneFileOf } from './old-data';
import { keepsSigner } from './signing';
import { install, optional, order, type DynamicStep, type DynamicZone, type Step } from './steps';

export interface DynamicPlan {
  /** They come before any file is installed. */
  readonly preparation: readonly Step[];
  /** The zones whose lost file those bring back. It may have more updates by the time of the install. */
  readonly restored: readonly DynamicZone[];
  /** They follow the step in which the server takes its new configuration. */
  readonly steps: readonly DynamicStep[];
  /** The records of what was deployed, while either the old or the new may be served, and afterwards. */
  readonly recordsMeanwhile: readonly FileChange[];
  readonly recordsAfter: readonly FileChange[];
}

/** The change to a dynamic zone, with the risk that it undoes another writer's. */
export function dynamicChange(seen: Observation, wanted: Wanted, change: ZoneChange): ZoneChange {
  const zone = must(seen.zones.get(zoneKey(change)), 'the observation of a zone');
  if (isSeededFromProject(zone)) return change;
  const shared = {
    ...sharedZoneOf(seen, wanted, zone),
    served: (zone.served ?? zone.inFolder)?.records ?? [],
  };
  const foreign = foreignChanges(shared, change.rrsets.map(differenceOf));
  if (foreign.length === 0) return change;
  return { ...change, risks: [...change.risks, { kind: 'foreign-change', rrsets: foreign.map(rrsetKey) }] };
}

function sharedZoneOf(seen: Observation, wanted: Wanted, zone: ObservedZone): Omit<SharedZone, 'served'> {
  const own = must(wanted.zone(zone), 'a zone of the project');
  return {
    wanted: wanted.recordsOf(own, zone.live?.served ?? 0),
    deployed: deployedStates(seen, zone),
    isOpen: must(openRRsetsOf(own.options, own.domain), 'the grants of a dynamic zone'),
  };
}

function isSeededFromProject(zone: ObservedZone): boolean {
  return zone.written === undefined && !(zone.live && zone.served?.isComplete);
}

/** The file for a zone that is served and has none here: all that is served, so that no update is lost. */
export function seedOf({
  domain,
  path,
  written,
  live,
  served,
  willBeDeclared,
}: ObservedZone): string | undefined {
  if (written !== undefined || !live || !served?.isComplete) return undefined;
  const { loaded = live.served } = live;
  if (isServedAsFiled(live, loaded)) return zoneFileOf(domain, served.all, loaded);
  // In a new place the signer starts again from the file's serial. So does a static zone that loses its signer.
  const goesOn =
    live.file === (willBeDeclared?.storage?.file ?? path) &&
    (live.isDynamic || willHaveOwnSerial(willBeDeclared));
  return zoneFileOf(domain, served.records, goesOn ? loaded : nextSerial(live.served));
}

export function planDynamic(
  seen: Observation,
  wanted: Wanted,
  diff: Plan,
  loads: readonly ZoneLoad[],
): DynamicPlan {
  const changes = new Map(diff.zones.map((change) => [zoneKey(change), change]));
  const loadOf = new Map(loads.map((load) => [load.zone, load]));
  const [preparation, steps, lastSteps]: [Step[], DynamicStep[], DynamicStep[]] = [[], [], []];
  const [recordsMeanwhile, recordsAfter]: [FileChange[], FileChange[]] = [[], []];
  const restored: DynamicZone[] = [];
  for (const own of wanted.zones) {
    const load = loadOf.get(own);
    if (!own.options.isDynamic && !load) continue;
    const zone = must(seen.zones.get(zoneKey(own)), 'the observation of a zone');
    const { path, live } = zone;
    const journals = seen.server.companions.journalsOf(path, own.options, seen.coming.folder);
    const target = { zone: own, path, journals };
    // The steps that empty a journal wait for the file, which named does not write again unless the zone changes.
    // named also loads the file anew when its signing starts or stops.
    const isUnsaved = mayBeUnsaved(seen, zone, journals);
    if (zone.isLeftFrozen) {
      // Its file is written before the thaw.
      if (zone.written === undefined) restored.push(target);
    } else if ((load?.becomesStatic || load?.signing) && isUnsaved && zone.written !== undefined)
      preparation.push(...rewriteFile(seen, zone));
    // named cannot write the zone while the folder of its view is lost.
    else if (load?.signing && zone.written === undefined && live?.isDynamic && live.file === path) {
      const rewriting = rewriteFile(seen, zone);
      preparation.push(...rewriting);
      if (rewriting.length > 0) restored.push(target);
    }
    if (live && !takesUpdates(seen, zone)) {
      if (own.options.isDynamic) preparation.push(...beforeFirstUpdate(seen, zone, journals));
    } else if (live && load?.signing && (load.signing === 'starts' || isUnsaved) && journals.length > 0) {
      preparation.push({ kind: 'empty-journal', ...target });
    }
    if (!own.options.isDynamic) {
      if (load?.becomesStatic)
        lastSteps.push({ kind: 'make-static', ...target, data: Buffer.from(load.text) });
      if (seen.files.info(recordPathOf(zone))) recordsAfter.push(removalOf(recordPathOf(zone)));
      continue;
    }

    const shared = sharedZoneOf(seen, wanted, zone);
    const isNew = isSeededFromProject(zone) || (load?.isReseeded === true && !live);
    const differences = changes.get(zoneKey(own))?.rrsets.map(differenceOf) ?? [];
    const after = recordOf(zone, [shared.wanted]);
    const earlier = isNew ? [] : shared.deployed;
    const isOnRecord = earlier.length === 1 && holds(seen.files, after.path, after.text);
    if (!isOnRecord) recordsAfter.push(after);
    // A zone that was taken over gets no record until it is served, so that its records stay others' till then.
    if (!isOnRecord && (isNew || earlier.length > 0))
      recordsMeanwhile.push(recordOf(zone, [...earlier, shared.wanted]));
    if (!live) {
      // A journal in the server's database outlasts the folder.
      const hasPast = !isNew || (journals.length === 0 && !load?.isReseeded);
      const overwrites = (changes.get(zoneKey(own))?.risks ?? []).flatMap((risk) =>
        risk.kind === 'foreign-change' ? risk.rrsets : [],
      );
      const isSigned = zone.willBeDeclared?.signing !== '';
      if (hasPast) steps.push({ kind: 'reconcile', ...target, shared, overwrites, isSigned });
      continue;
    }

    if (isUnsaved) steps.push({ kind: 'save', ...target });
    else if (takesUpdates(seen, zone)) preparation.push(...undoEditsToFile(seen, zone, journals));
    if (live.isSignedInline && live.file === (zone.willBeDeclared?.storage?.file ?? path) && !load?.signing) {
      const copies = seen.server.companions.signedCopyOf(path).filter((copy) => seen.files.info(copy));
      const old = mayBeRestored(seen) ? copies : [];
      if (old.length > 0) preparation.push(install({ phases: [old.map(removalOf)] }));
      // named writes a new signed copy only after a change.
      if (old.length === copies.length)
        steps.push({ kind: 'raise-serial', ...target }, { kind: 'empty-journal', ...target });
    }
    // Without its inline signer, the zone falls back to the serial behind the signed one.
    if ((load?.signing === 'stops' || !keepsSigner(zone)) && isSignerAhead(live)) {
      // A journal that is behind takes no update, and only a turn of signing has it emptied first.
      const takesUpdateNow = live.isDynamic && (!isUnsaved || load?.signing !== undefined);
      (takesUpdateNow ? preparation : steps).push({ kind: 'raise-serial', ...target, floor: live.served });
    }
    if (load?.signing === 'stops' && live.isSigned) steps.push({ kind: 'unsign', ...target });
    if (load?.isReseeded && journals.length > 0)
      steps.push({ kind: 'reseed', ...target, data: Buffer.from(load.text) });
    else if (differences.length > 0)
      steps.push({ kind: 'update', ...target, edits: editsOf(differences, shared.isOpen) });
  }
  return { preparation, restored, steps: [...steps, ...lastSteps], recordsMeanwhile, recordsAfter };
}

/** Updates will be kept as changes to the file of a zone that was static, so that has to be what is served. */
function beforeFirstUpdate({ files }: Observation, zone: ObservedZone, journals: readonly string[]): Step[] {
  const { domain, path, live, served, inFolder, written, declared } = zone;
  if (!live || !declared) return [];
  // Knot cannot add to a whole zone that its journal has from an earlier time.
  const purge = declared.movesSerial ? [] : order('dropJournals', [zone]).map(optional);
  // A static zone takes no update that would raise its serial, so its file does that.
  const losesSigner = isSignerAhead(live) && !willHaveOwnSerial(zone.willBeDeclared);
  // Knot has ignored the serial of a signed zone's file, which would undo the updates once they had reached it.
  const isAhead = journals.length === 0 && written !== undefined && isSerialAbove(written, live.served);
  const serial = losesSigner
    ? nextSerial(live.served)
    : serialForFile(isAhead ? { ...live, loaded: undefined } : live);
  const isStale = (journal: string): boolean =>
    (serialInJournal(files.info(journal, true)?.bytes) ?? serial) !== serial;
  const removals = journals.filter(isStale).map(removalOf);
  const isInStep = isFileServed(zone) && written === (live.loaded ?? written) && !isAhead && !losesSigner;
  const records = served ? served.isComplete && served.records : inFolder?.records;
  const rewritten =
    written === undefined || isInStep || !records
      ? []
      : [{ path, text: zoneFileOf(domain, records, serial) }];
  return [
    ...purge,
    ...(removals.length + rewritten.length > 0 ? [install({ phases: [removals, rewritten] })] : []),
  ];
}

/** What somebody has typed into the file of a dynamic zone would be served from the next start on. */
function undoEditsToFile(seen: Observation, zone: ObservedZone, journals: readonly string[]): Step[] {
  const { path, live, served, written, inFolder } = zone;
  if (!live || !served || !inFolder || written === undefined || untouchedSinceDeploy(seen)(path)) return [];
  const inFile = withoutSignerRecords(inFolder.records, served.records, live.isSigned);
  const { loaded = live.served } = live;
  if (!isSerialAbove(written, loaded) && areSameRecords(served.records, inFile)) return [];
  // named has yet to write a file that is behind. Knot never does, and may build on it whenever it is not signing.
  if (isSerialAbove(loaded, written) && journals.length > 0) return order('flush', [zone]).map(optional);
  return rewriteFile(seen, zone);
}

/** Writes what is served to the zone's file. */
export function rewriteFile(
  { server, group }: Observation,
  { domain, path, live, served }: ObservedZone,
): Step[] {
  // An update between the two readings would be in the file and in its journal, and named would refuse the pair.
  if (!live || !served?.isComplete || serialAmong(served.all) !== live.served) return [];
  const serial = serialForFile(live);
  const text = zoneFileOf(domain, isServedAsFiled(live, serial) ? served.all : served.records, serial);
  // The folder may be new, and named keeps its journal there.
  const isWritten = group !== undefined && server.companions.allOf(path).length > 0;
  const grants = isWritten ? [{ path: dirname(path), group, access: 'write in' } as const] : [];
  return [install({ folders: [dirname(path)], phases: [[{ path, text }]], grants })];
}

/** Whether a file with this serial has all that is served. The journal of a zone that is signed in place expects the signatures there. */
function isServedAsFiled({ served, isSignedInline }: LiveZone, serial: number): boolean {
  return serial === served && !isSignedInline;
}

/** A signer that works in place starts from the serial of the file. */
function willHaveOwnSerial(declared: ObservedZone['willBeDeclared']): boolean {
  return declared?.movesSerial === true && !declared.signsInPlace;
}

function isSignerAhead({ loaded, served }: LiveZone): boolean {
  return isSerialAbove(served, loaded ?? served);
}

/** Knot takes a file for news unless its serial is below the signer's. */
function serialForFile({ loaded, served }: LiveZone): number {
  return loaded ?? (served - 1) >>> 0;
}

/** Signing goes on without any update, so nothing in a folder that was restored shows whether its signed copy is the last. */
function mayBeRestored(seen: Observation): boolean {
  const isEnded = seen.ledger.deployed?.unfinished === false;
  return isEnded && !untouchedSinceDeploy(seen)(join(seen.folders.conf, INDEX_FILE));
}

/** Whether the files are older than what is served, as in a folder that was restored. A restart would go back to them. */
function mayBeUnsaved(
  { files }: Observation,
  { live, written }: ObservedZone,
  journals: readonly string[],
): boolean {
  const contents = journals.map((path) => files.info(path, true)?.bytes);
  return journals.length > 0 && areFilesBehind(live?.loaded, written, contents);
}
