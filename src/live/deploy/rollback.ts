// Puts back what a deploy changed. Secondaries may have taken a new serial, so the old records get a later one.
import { basename, dirname, join } from 'node:path';
import type { Name } from '../../dns/name';
import { greatestSerial } from '../../dns/serial';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { modifiedAt, removeFiles } from '../../host/disk';
import { makeLaterThan, stateOf, writeStates, type FileState } from '../../host/file-state';
import { LEDGER_NAME, ledgerText, readLedger, type Ledger } from '../../host/ledger';
import { withViewFolders } from '../../host/output-folders';
import { dataFilePath, INDEX_FILE } from '../../pipeline/model/file-names';
import { ServerFailure } from '../../servers/common/control-program';
import type { LiveZone, LiveZones } from '../../servers/common/driver';
import { serialOf, withSerialAbove } from '../../syntax/zone-file/serial';
import { activate, goneGoal, servedGoal, hasLoadedSerial, type Activation, type LoadGoal } from './activate';
import { withSigningChange, undeclared, type ZoneLoad } from './loads';
import { openToServer } from './permissions';
import type { Deployment } from './prepare';
import { reseed } from './reseed';
import { listOfZones, distinctFolders, dataPathIn, pathOf } from './site';

export class Rollback {
  /** By path. */
  private readonly states = new Map<string, FileState>();
  private readonly ledgers: readonly { folder: string; state: FileState; ledger: Ledger }[];
  private readonly updates = new Map<ZoneLoad, Buffer>();
  private hasAccepted = false;

  /** To be made before anything is changed. */
  constructor(private readonly deployment: Deployment) {
    const { site, changed, stale, edit, loads } = deployment;
    for (const file of changed) this.keepFile(pathOf(site.folders, file));
    for (const path of [...stale, ...(edit ? [edit.path] : [])]) this.keepFile(path);
    for (const { zone, path } of loads) if (!zone.options.isDynamic) this.keepFile(path);
    this.ledgers = distinctFolders(site.folders).map((folder) => ({
      folder,
      state: stateOf(join(folder, LEDGER_NAME)),
      ledger: readLedger(folder),
    }));
  }

  keepFile(path: string): void {
    if (!this.states.has(path)) this.states.set(path, stateOf(path));
  }

  keepUpdates(load: ZoneLoad, data: Buffer): void {
    this.updates.set(load, data);
  }

  /** From then on, the server may be loading the new files. */
  readonly noteAccepted = (): void => {
    this.hasAccepted = true;
  };

  /** Throws unless the server is seen to serve the old answers. */
  async run(how: Activation): Promise<void> {
    const { site, loads, reconfigures, plan, liveZones } = this.deployment;
    how.progress('Putting the files back');
    const zones = loads.map(({ zone }) => zone);
    const now: LiveZones = await how.server.liveZones(zones, true, how.progress).catch(() => new Map());
    // A command that reported a failure may have been carried out all the same.
    if (loads.some(({ zone, before }) => hasSigningChanged(before, now.get(zoneKey(zone)))))
      this.noteAccepted();
    const hasMoved =
      this.hasAccepted || zones.some((zone) => now.has(zoneKey(zone)) !== liveZones.has(zoneKey(zone)));
    const goals = loads.flatMap((load) => this.revert(load, now.get(zoneKey(load.zone))) ?? []);
    const removed = plan.zones.filter((zone) => zone.kind === 'removed' && liveZones.has(zoneKey(zone)));
    const returning = hasMoved ? this.raiseSerialsOfMoved(removed, now) : [];
    await this.restoreFiles();
    removeFiles(returning.flatMap(site.server.companions.allOf));
    if (this.hasAccepted)
      await how.server.dropJournals?.(withSigningChange(loads, 'stops')).catch(() => undefined);
    await this.restoreLedgers(now, true);

    const unlisted = reconfigures ? undeclared(site.server, site.configuration, [...zones, ...removed]) : [];
    // These were taken over from statements that are gone, and the old configuration would drop them.
    const takenOver = unlisted.filter((zone) => liveZones.has(zoneKey(zone)));
    const [toDrop, atRisk] = hasMoved ? [unlisted, takenOver] : [[], []];
    // No answer would show a new ACL that the server took in that way.
    if (reconfigures && !hasMoved && takenOver.length === 0)
      await how.server.reconfigure().catch(() => undefined);
    try {
      for (const [load, data] of this.updates) await reseed(load, data, how);
    } finally {
      if (atRisk.length > 0) await activate(goals, false, how);
      else
        await activate(
          [...goals, ...removed.map(servedGoal), ...toDrop.map(goneGoal)],
          reconfigures && hasMoved,
          how,
        );
    }
    if (atRisk.length > 0) {
      throw new ServerFailure(
        `${site.namedConf} has no statement for ${listOfZones(atRisk)}, so it was not read again`,
        `deploy again, or put the old statements back, before ${site.server.name} is reloaded or restarted`,
      );
    }
    removeFiles(this.created.flatMap(({ path }) => site.server.companions.allOf(path)));
    await this.restoreLedgers(now, false);
  }

  /** The loads whose files were not there before. */
  private get created(): ZoneLoad[] {
    return this.deployment.loads.filter(({ path }) => this.states.has(path) && !this.states.get(path)?.bytes);
  }

  /** A zone that moved to another view comes back above the serial that it had there. Gives the paths of such. */
  private raiseSerialsOfMoved(removed: readonly ZoneId[], now: LiveZones): string[] {
    const { site, loads, liveZones } = this.deployment;
    const passed = new Map<Name, number | undefined>();
    for (const { zone, path, serial } of loads) {
      if (this.states.get(path)?.bytes) continue;
      passed.set(
        zone.domain,
        greatestSerial([passed.get(zone.domain), serial, now.get(zoneKey(zone))?.served]),
      );
    }
    return removed.flatMap((zone) => {
      const old = this.states.get(dataPathIn(site.folders, zone));
      if (!old?.bytes || !passed.has(zone.domain)) return [];
      const floors = [passed.get(zone.domain), liveZones.get(zoneKey(zone))?.served];
      this.states.set(old.path, { ...old, bytes: withSerialAbove(old.bytes, zone.domain, floors) });
      return old.path;
    });
  }

  /** Raises the serial of the file that will be put back, if need be. */
  private revert(load: ZoneLoad, now: LiveZone | undefined): LoadGoal | undefined {
    const { zone, path, serial, before } = load;
    const old = this.states.get(path);
    if (!old?.bytes || zone.options.isDynamic) return before && servedGoal(zone);
    const isUnmoved = ({ loaded, served }: LiveZone): boolean =>
      loaded === undefined ? served === before?.served : loaded === before?.loaded;
    if (!this.hasAccepted && (now ? isUnmoved(now) : !before))
      return before && { zone, reload: 'never', isMet: isUnmoved };
    const bytes = withSerialAbove(old.bytes, zone.domain, [serial, before?.served, now?.served]);
    this.states.set(path, { ...old, bytes });
    if (!before && !now) return undefined;
    const isLoaded = hasLoadedSerial(serialOf(bytes, zone.domain), now);
    const isSignedAsBefore = ({ isSigned }: LiveZone): boolean => isSigned || !before?.isSigned;
    return {
      zone,
      reload: 'at-once',
      isMet: (live) => isLoaded(live) && isSignedAsBefore(live),
      isAcceptable: (live) => isUnmoved(live) && isSignedAsBefore(live),
    };
  }

  /** In an order that lets the server start at any instant. */
  private async restoreFiles(): Promise<void> {
    const { site, loads, configuration } = this.deployment;
    const states = [...this.states.values()];
    const present = states.filter(({ bytes }) => bytes);
    const times = loads
      .filter(({ path }) => this.states.has(path))
      .map(({ path }) => ({ path, time: modifiedAt(path) }));
    const own = [...distinctFolders(site.folders), dirname(site.namedConf)];
    const viewFolders = new Set(
      states.map(({ path }) => dirname(path)).filter((folder) => !own.includes(folder)),
    );
    await withViewFolders([...viewFolders], () =>
      writeStates([
        present.filter(({ path }) => path.endsWith('.data')),
        present.filter(({ path }) => !path.endsWith('.data')).toSorted((a, b) => isLast(a) - isLast(b)),
        states.filter(({ bytes }) => !bytes),
      ]),
    );
    for (const { path, time } of times) makeLaterThan(path, time);
    // A file that was removed has come back without its group.
    await openToServer({ ...this.deployment, zones: [] }, this.deployment.stale).catch(() => undefined);
    const { journalsOf, signedCopyOf } = site.server.companions;
    for (const { zone, path, signing } of this.hasAccepted ? loads : []) {
      if (signing && !zone.options.isDynamic)
        removeFiles([...journalsOf(path, zone.options, configuration.folder), ...signedCopyOf(path)]);
    }
  }

  /** A domain that came and went again leaves its serial behind. */
  private async restoreLedgers(now: LiveZones, unfinished: boolean): Promise<void> {
    const { site } = this.deployment;
    const passing = this.hasAccepted ? this.created : [];
    const states = this.ledgers.map(({ folder, state, ledger }): FileState => {
      const retired = new Map(ledger.retired);
      for (const { zone, serial } of folder === site.folders.data ? passing : []) {
        const last = greatestSerial([serial, now.get(zoneKey(zone))?.served]);
        if (last !== undefined) retired.set(dataFilePath(zone), last);
      }
      if (!unfinished && passing.length === 0) return state;
      const frozen = readLedger(folder).deployed?.frozen ?? [];
      const deployed = unfinished ? { commit: ledger.deployed?.commit, unfinished, frozen } : ledger.deployed;
      return { ...state, bytes: Buffer.from(ledgerText({ ...ledger, retired, deployed })) };
    });
    await writeStates([states]);
  }
}

function hasSigningChanged(before: LiveZone | undefined, now: LiveZone | undefined): boolean {
  return before !== undefined && now !== undefined && before.isSigned !== now.isSigned;
}

/** The index names the zones' files, so it follows them. */
function isLast({ path }: FileState): number {
  return Number(basename(path) === INDEX_FILE);
}
