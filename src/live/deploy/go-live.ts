// Installs a deployment, and has the server serve it or else puts everything back.
import { join } from 'node:path';
import type { Progress } from '../../base/source';
import { greatestSerial } from '../../dns/serial';
import { readIfThere, modifiedAt, removeFiles } from '../../host/disk';
import { quietly } from '../../host/failure';
import { makeLaterThan, writeStates } from '../../host/file-state';
import { LEDGER_NAME, ledgerText, readLedger } from '../../host/ledger';
import { install } from '../../host/output-folders';
import { stopIfInterrupted } from '../../host/signals';
import { zoneKey } from '../../inspect/diff/side';
import { dataFilePath } from '../../pipeline/render/file-names';
import { activate, isGone, leapsTo, loads as loadsSerial, type Activation, type Goal } from './activate';
import { companionsOf, journalOf, signedCopyOf } from './journals';
import { turning, type Load } from './loads';
import type { Status } from './name-server';
import { openToServer } from './permissions';
import type { Deployment } from './prepare';
import { reseed } from './reseed';
import { Rollback } from './rollback';
import { serialOf } from './serials';
import { primeSigners } from './signer';
import { bothOf, dataPathIn, pathOf } from './site';

export type Result =
  | { readonly kind: 'live' }
  /** `stuck` is what kept the old answers from being confirmed, if anything did. */
  | { readonly kind: 'failed'; readonly cause: unknown; readonly stuck: unknown };

const LEAST_PATIENCE_MS = 10_000;
const BYTES_A_MILLISECOND = 200;

export async function goLive(
  planned: Deployment,
  commit: string | undefined,
  progress: Progress,
): Promise<Result> {
  const largest = planned.loads.reduce((most, { text }) => Math.max(most, text.length), 0);
  const patience = LEAST_PATIENCE_MS + largest / BYTES_A_MILLISECOND;
  const how = { server: planned.site.server, progress, patience };
  const deployment = await primeSigners(planned, how);
  const { site, files, loads, edit } = deployment;
  const rollback = new Rollback(deployment);
  const earlier = new Map(loads.map(({ path }) => [path, modifiedAt(path)]));

  progress('Installing the files');
  await installFiles(deployment, commit);
  try {
    for (const load of loads) await clearWay(load, deployment, rollback);
    await openToServer(
      deployment,
      files.map((file) => pathOf(site.folders, file)),
    );
    for (const [path, time] of earlier) makeLaterThan(path, time);
    // Only now could the server start from the new files.
    if (edit) await writeStates([[edit]]);
    await thawForgotten(deployment);
    await site.server.dropJournals?.(turning(loads, 'starts'));
    await stopIfInterrupted();
    await serve(deployment, { ...how, onObeyed: rollback.noteObeyed }, rollback);
    await finish(deployment, commit);
    return { kind: 'live' };
  } catch (error) {
    // What fails after Ctrl-C has mostly failed of it.
    const cause = await stopIfInterrupted().then(
      () => error,
      (interruption: unknown) => interruption,
    );
    const stuck = await rollback.run({ ...how, isDogged: true }).catch((trouble: unknown) => trouble);
    return { kind: 'failed', cause, stuck };
  }
}

export function hasWork({ loads, reconfigures }: Deployment): boolean {
  return loads.length > 0 || reconfigures;
}

async function installFiles(deployment: Deployment, commit: string | undefined): Promise<void> {
  const { site, files, side, holdings, loads, ledger } = deployment;
  const old = new Map(side.map((zone) => [dataPathIn(site.folders, zone), zone]));
  const serialIn = (path: string): number | undefined => {
    const zone = old.get(path);
    return (
      zone && greatestSerial([serialOf(readIfThere(path), zone.domain), holdings.get(zoneKey(zone))?.served])
    );
  };
  const reseeded = loads.filter(({ isReseeded }) => isReseeded).map(({ zone }) => dataFilePath(zone));
  const frozen = [...new Set([...(ledger.deployed?.frozen ?? []), ...reseeded])];
  const deployed = { ...ledger.deployed, commit, unfinished: hasWork(deployment), frozen };
  await install(site.folders, { files, kept: new Set(), serialIn, deployed });
}

/** A deploy that was killed in a reseed left its zone refusing updates. */
async function thawForgotten({ site, zones, ledger, holdings }: Deployment): Promise<void> {
  const frozen = new Set(ledger.deployed?.frozen);
  for (const zone of zones.filter((one) => frozen.has(dataFilePath(one)) && holdings.has(zoneKey(one))))
    await site.server.updates?.thaw(zone);
}

/** For a zone that named is about to set up anew. */
async function clearWay(load: Load, deployment: Deployment, rollback: Rollback): Promise<void> {
  const { zone, path, text, before, signing, isReseeded } = load;
  if (!deployment.site.server.updates) return;
  const seedsNow = isReseeded && !before;
  if (seedsNow) {
    rollback.keepFile(path);
    await writeStates([[{ path, bytes: Buffer.from(text) }]]);
  }
  if (seedsNow || (!zone.options.isDynamic && (!before || signing)))
    removeFiles([journalOf(path, zone.options, deployment.configuration.folder)]);
  if (signing === 'starts') removeFiles(signedCopyOf(path));
}

async function serve(
  { loads, dropped, reconfigures }: Deployment,
  how: Activation,
  rollback: Rollback,
): Promise<void> {
  await activate([...loads.map(goalOf), ...dropped.map(isGone)], reconfigures, how);
  for (const load of loads.filter(({ isReseeded, before }) => isReseeded && before)) {
    await reseed(load, Buffer.from(load.text), how, (old) => {
      rollback.keepUpdates(load, old);
    });
  }
}

function goalOf({ zone, serial, before, signing }: Load): Goal {
  const { isDynamic } = zone.options;
  const isLoaded = loadsSerial(serial, before);
  const ifServed = isDynamic ? 'never' : 'at-once';
  return {
    zone,
    reload: before ? ifServed : 'if-late',
    isEvident: leapsTo(serial, before),
    isMet: (holding) => (isDynamic || isLoaded(holding)) && (signing !== 'starts' || holding.isSigned),
  };
}

async function finish({ site, stale, loads }: Deployment, commit: string | undefined): Promise<void> {
  const { configuredAt } = await site.server.status().catch((): Status => ({}));
  const deployed = { commit, unfinished: false, frozen: [], configuredAt };
  const ledgers = bothOf(site.folders).map((folder) => ({
    path: join(folder, LEDGER_NAME),
    bytes: Buffer.from(ledgerText({ ...readLedger(folder), deployed })),
  }));
  await writeStates([ledgers]);
  await site.server.dropJournals?.(turning(loads, 'stops')).catch(() => undefined);
  const gone = stale.filter((path) => path.endsWith('.data'));
  const unsigned = loads.filter(({ signing }) => signing === 'stops').map(({ path }) => path);
  quietly(() => {
    removeFiles([...gone.flatMap(companionsOf), ...unsigned.flatMap(signedCopyOf)]);
  });
}
