// Until its inline signer has taken one change, BIND 9.18 loses a change that outgrows the zone's journal,
// such as a new TTL for every record. So a zone's first change is the smallest: the next serial.
import { isSerialAbove, nextSerial } from '../../dns/serial';
import { zoneKey } from '../../dns/zone-id';
import { readIfThere, modifiedAt } from '../../host/disk';
import { rewriteLoaded } from '../../host/file-state';
import { activate, hasLoadedSerial, type Activation, type LoadGoal } from './activate';
import { journalOf } from './journals';
import type { ZoneLoad } from './loads';
import type { Deployment } from './prepare';
import { serialOf, withSerialAbove } from './serials';

interface Primer {
  readonly path: string;
  readonly bytes: Buffer;
  readonly goal: LoadGoal;
}

/** Changes no answer but for serials, and gives the deployment with what named then holds. */
export async function primeSigners(deployment: Deployment, how: Activation): Promise<Deployment> {
  const { site, loads, configuration } = deployment;
  const primers = site.server.updates
    ? loads.flatMap((load) => primerFor(load, configuration.folder) ?? [])
    : [];
  if (primers.length === 0) return deployment;
  await rewriteLoaded(primers);
  const goals = primers.map(({ goal }) => goal);
  const primed = await activate(goals, false, how);
  return {
    ...deployment,
    loads: loads.map((load) => ({ ...load, before: primed.get(zoneKey(load.zone)) ?? load.before })),
  };
}

function primerFor({ zone, path, serial, before, signing }: ZoneLoad, directory: string): Primer | undefined {
  if (!before?.isSigned || before.loaded === undefined || signing || zone.options.isDynamic) return undefined;
  // named makes the journal with the first change.
  if (modifiedAt(journalOf(path, zone.options, directory)) !== 0) return undefined;
  const [old, next] = [readIfThere(path), nextSerial(before.loaded)];
  if (!old || serial === undefined || !isSerialAbove(serial, next)) return undefined;
  const bytes = withSerialAbove(old, zone.domain, [before.loaded]);
  // A later serial is that of other records, which named has not loaded.
  if (serialOf(bytes, zone.domain) !== next) return undefined;
  const goal: LoadGoal = { zone, reload: 'at-once', isMet: hasLoadedSerial(next, before) };
  return { path, bytes, goal };
}
