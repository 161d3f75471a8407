// Installs a deployment, and has the server serve it or else puts everything back.
import { join } from 'node:path';
import type { Progress } from '../../base/source';
import { greatestSerial } from '../../dns/serial';
import { zoneKey } from '../../dns/zone-id';
import { readIfThere, modifiedAt, removeFiles } from '../../host/disk';
import { quietly } from '../../host/failure';
import { makeLaterThan, writeStates, rewriteLoaded } from '../../host/file-state';
import { LEDGER_NAME, ledgerText, readLedger } from '../../host/ledger';
import { install } from '../../host/output-folders';
import { stopIfInterrupted } from '../../host/signals';
import { dataFilePath } from '../../pipeline/model/file-names';
import type { ServerStatus } from '../../servers/common/driver';
import { serialOf } from '../../syntax/zone-file/serial';
import { activate, goneGoal, jumpsTo, hasLoadedSerial, type Activation, type LoadGoal } from './activate';
import { withSigningChange, type ZoneLoad } from './loads';
import { openToServer } from './permissions';
import type { Deployment } from './prepare';
import { reseed } from './reseed';
import { Rollback } from './rollback';
import { distinctFolders, dataPathIn, pathOf } from './site';

export type GoLiveResult =
  | { readonly kind: 'live' }
  /** `rollbackFailure` is what kept the old answers from being confirmed, if anything did. */
  | { readonly kind: 'failed'; readonly cause: unknown; readonly rollbackFailure: unknown };

/** The variable is for our own tests, one of which waits this out. */
const LEAST_TIMEOUT_MS = Number(process.env.NOZONE_TEST_WAIT_MS) || 10_000;
const BYTES_A_MILLISECOND = 200;

export async function goLive(
  planned: Deployment,
  commit: string | undefined,
  progress: Progress,
): Promise<GoLiveResult> {
  const largest = planned.loads.reduce((most, { text }) => Math.max(most, text.length), 0);
  const timeoutMs = LEAST_TIMEOUT_MS + largest / BYTES_A_MILLISECOND;
  const how = { server: planned.site.server, progress, timeoutMs };
  const deployment = await primeSigners(planned, how);
  const { site, files, loads, edit } = deployment;
  const rollback = new Rollback(deployment);
  const earlier = new Map(loads.map(({ path }) => [path, modifiedAt(path)]));

  progress('Installing the files');
  await installFiles(deployment, commit);
  try {
    for (const load of loads) await prepareFreshLoad(load, deployment, rollback);
    await openToServer(
      deployment,
      files.map((file) => pathOf(site.folders, file)),
    );
    for (const [path, time] of earlier) makeLaterThan(path, time);
    // Only now could the server start from the new files.
    if (edit) await writeStates([[edit]]);
    await thawLeftFrozen(deployment);
    await site.server.dropJournals?.(withSigningChange(loads, 'starts'));
    await stopIfInterrupted();
    await serve(deployment, { ...how, onAccepted: rollback.noteAccepted }, rollback);
    await finish(deployment, commit);
    return { kind: 'live' };
  } catch (error) {
    // What fails after Ctrl-C has mostly failed of it.
    const cause = await stopIfInterrupted().then(
      () => error,
      (interruption: unknown) => interruption,
    );
    const rollbackFailure = await rollback
      .run({ ...how, isRollback: true })
      .catch((trouble: unknown) => trouble);
    return { kind: 'failed', cause, rollbackFailure };
  }
}

export function hasWork({ loads, reconfigures }: Deployment): boolean {
  return loads.length > 0 || reconfigures;
}

/** Changes no answer but for serials, and gives the deployment with what the server then has. */
async function primeSigners(deployment: Deployment, how: Activation): Promise<Deployment> {
  const { site, loads, configuration } = deployment;
  const primers = loads.flatMap(({ zone, path, serial, before, signing }) => {
    if (!before?.isSigned || before.loaded === undefined || serial === undefined) return [];
    if (signing || zone.options.isDynamic) return [];
    const primer = site.server.signerPrimer?.(
      { zone, path, loaded: before.loaded, serial },
      configuration.folder,
    );
    if (!primer) return [];
    const goal: LoadGoal = { zone, reload: 'at-once', isMet: hasLoadedSerial(primer.serial, before) };
    return { path, bytes: primer.bytes, goal };
  });
  if (primers.length === 0) return deployment;
  await rewriteLoaded(primers);
  const goals = primers.map(({ goal }) => goal);
  const primed = await activate(goals, false, how);
  return {
    ...deployment,
    loads: loads.map((load) => ({ ...load, before: primed.get(zoneKey(load.zone)) ?? load.before })),
  };
}

async function installFiles(deployment: Deployment, commit: string | undefined): Promise<void> {
  const { site, files, side, liveZones, loads, ledger } = deployment;
  const old = new Map(side.map((zone) => [dataPathIn(site.folders, zone), zone]));
  const serialIn = (path: string): number | undefined => {
    const zone = old.get(path);
    return (
      zone && greatestSerial([serialOf(readIfThere(path), zone.domain), liveZones.get(zoneKey(zone))?.served])
    );
  };
  const reseeded = loads.filter(({ isReseeded }) => isReseeded).map(({ zone }) => dataFilePath(zone));
  const frozen = [...new Set([...(ledger.deployed?.frozen ?? []), ...reseeded])];
  const deployed = { ...ledger.deployed, commit, unfinished: hasWork(deployment), frozen };
  await install(site.folders, { files, kept: new Set(), serialIn, deployed });
}

/** A deploy that was killed in a reseed left its zone refusing updates. */
async function thawLeftFrozen({ site, zones, ledger, liveZones }: Deployment): Promise<void> {
  const frozen = new Set(ledger.deployed?.frozen);
  for (const zone of zones.filter((one) => frozen.has(dataFilePath(one)) && liveZones.has(zoneKey(one))))
    await site.server.updates?.thaw(zone);
}

/** For a zone that the server is about to set up anew. */
async function prepareFreshLoad(load: ZoneLoad, deployment: Deployment, rollback: Rollback): Promise<void> {
  const { zone, path, text, before, signing, isReseeded } = load;
  const { companions } = deployment.site.server;
  const seedsNow = isReseeded && !before;
  if (seedsNow) {
    rollback.keepFile(path);
    await writeStates([[{ path, bytes: Buffer.from(text) }]]);
  }
  if (seedsNow || (!zone.options.isDynamic && (!before || signing)))
    removeFiles(companions.journalsOf(path, zone.options, deployment.configuration.folder));
  if (signing === 'starts') removeFiles(companions.signedCopyOf(path));
}

async function serve(
  { loads, dropped, reconfigures }: Deployment,
  how: Activation,
  rollback: Rollback,
): Promise<void> {
  await activate([...loads.map(goalOf), ...dropped.map(goneGoal)], reconfigures, how);
  for (const load of loads.filter(({ isReseeded, before }) => isReseeded && before)) {
    await reseed(load, Buffer.from(load.text), how, (old) => {
      rollback.keepUpdates(load, old);
    });
  }
}

function goalOf({ zone, serial, before, signing }: ZoneLoad): LoadGoal {
  const { isDynamic } = zone.options;
  const isLoaded = hasLoadedSerial(serial, before);
  const ifServed = isDynamic ? 'never' : 'at-once';
  return {
    zone,
    reload: before ? ifServed : 'if-late',
    provesLoad: jumpsTo(serial, before),
    isMet: (live) => (isDynamic || isLoaded(live)) && (signing !== 'starts' || live.isSigned),
  };
}

async function finish({ site, stale, loads }: Deployment, commit: string | undefined): Promise<void> {
  const { configuredAt } = await site.server.status().catch((): ServerStatus => ({}));
  const deployed = { commit, unfinished: false, frozen: [], configuredAt };
  const ledgers = distinctFolders(site.folders).map((folder) => ({
    path: join(folder, LEDGER_NAME),
    bytes: Buffer.from(ledgerText({ ...readLedger(folder), deployed })),
  }));
  await writeStates([ledgers]);
  await site.server.dropJournals?.(withSigningChange(loads, 'stops')).catch(() => undefined);
  const gone = stale.filter((path) => path.endsWith('.data'));
  const unsigned = loads.filter(({ signing }) => signing === 'stops').map(({ path }) => path);
  const { allOf, signedCopyOf } = site.server.companions;
  quietly(() => {
    removeFiles([...gone.flatMap(allOf), ...unsigned.flatMap(signedCopyOf)]);
  });
}
