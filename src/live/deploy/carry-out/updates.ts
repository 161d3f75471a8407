// Changes a zone that others may be updating, and reads it back. No server's word shows that a change was made.
import { absolute, withoutFinalDot } from '../../../dns/name';
import { RRsets, type DnsRecord, type RRsetId } from '../../../dns/rrset';
import { greatestSerial } from '../../../dns/serial';
import { isOvertaken, updatesFor, type RRsetEdit, type RRsetUpdate } from '../../../dns/update';
import { zoneKey, zoneName, type ZoneId } from '../../../dns/zone-id';
import { must } from '../../../base/invariant';
import { stopIfInterrupted } from '../../../host/signals';
import { serialAmong } from '../../../inspect/diff/side';
import { KeyRefused, ServerFailure } from '../../../servers/common/control-program';
import { recordsInReply } from '../../verify/queries';
import type { DynamicZone } from '../plan/steps';
import { FIRST_PAUSE_MS, type Activation } from './activate';
import { editFrozen } from './zone-files';

const MOST_REFUSALS = 3;
const LONGEST_PAUSE_MS = 1000;
/** named ignores an SOA whose serial others' updates have reached, so each try goes further ahead. */
const SERIAL_STEPS = [1, 100];
const LONGEST_SERIAL_STEP = 1000;

/** All that is served, with a signer's records. */
export async function readZone(zone: ZoneId, { server }: Activation): Promise<DnsRecord[]> {
  const lines = (await server.readZones([zone])).get(zoneKey(zone));
  if (lines) return recordsInReply(lines, zone.domain);
  throw new ServerFailure(
    `${server.name} does not hand over ${zoneName(zone)}, which takes updates`,
    'allow this machine to transfer it, or let this user read what the server dumps',
  );
}

/** It gives up when nothing has come for as long as `how` allows. */
export async function makeEdits(
  target: DynamicZone,
  edits: readonly RRsetEdit[],
  how: Activation,
): Promise<void> {
  const { machine, server, timeoutMs, isRollback } = how;
  const { zone } = target;
  let [fewest, advancedAt, refusals, sent] = [Infinity, machine.now(), 0, 0];
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    how.progress(`Updating ${zoneName(zone)}`);
    if (!isRollback) await stopIfInterrupted();
    const records = await readZone(zone, how);
    const all = updatesFor(edits, new RRsets(records));
    const overtaken = all.find(isOvertaken);
    if (overtaken && !isRollback) {
      const message = `somebody else has changed ${describeRRset(overtaken.edit, zone)} since the plan was made`;
      throw new ServerFailure(message, 'deploy again, to see that in the plan');
    }
    const open = all.filter((update) => !isOvertaken(update));
    const [first] = open;
    if (!first) return;
    if (open.length < fewest) [fewest, advancedAt] = [open.length, machine.now()];
    else if (machine.now() - advancedAt > timeoutMs)
      throw new ServerFailure(
        `${server.name} does not serve the new ${describeRRset(first.edit, zone)}`,
        'its log tells why',
      );

    // What the server has taken may still be with its signer.
    const due = sent === 0 ? open : open.filter(({ edit }) => edit.type === 'SOA');
    try {
      if (due.length > 0) {
        await send(target, due, serialAmong(records) + (SERIAL_STEPS[sent] ?? LONGEST_SERIAL_STEP), how);
        [advancedAt, sent] = [sent === 0 ? machine.now() : advancedAt, sent + 1];
      }
    } catch (error) {
      // Another writer may have come between the reading and the change.
      if (!(error instanceof ServerFailure) || ++refusals === MOST_REFUSALS) throw error;
    }
    await machine.wait(pause);
  }
}

/** Changes nothing but the serial, which ends above the served one and above `floor`. */
export async function raiseSerial(target: DynamicZone, how: Activation, floor?: number): Promise<void> {
  const records = await readZone(target.zone, how);
  const served = must(new RRsets(records).byKey.get('@ SOA'), 'the SOA of a zone');
  const { owner, type, ttl, rdata } = served;
  const kept = [...rdata.values()];
  const edit = { owner, type, oldTtl: ttl, newTtl: ttl, removed: [], added: [], kept, isShared: false };
  const update = { edit, served, remove: [], add: [], ttl, retime: kept };
  const serial = serialAmong(records);
  await send(target, [update], (greatestSerial([serial, floor]) ?? serial) + LONGEST_SERIAL_STEP, how);
}

async function send(
  target: DynamicZone,
  updates: readonly RRsetUpdate[],
  serial: number,
  how: Activation,
): Promise<void> {
  try {
    await must(how.server.updates, 'a way to update a zone').send(target.zone, updates, serial >>> 0);
  } catch (error) {
    if (!(error instanceof KeyRefused)) throw error;
    await editFrozen(
      target,
      updates.map(({ edit }) => edit),
      error,
      how,
    );
  }
}

export function describeRRset({ owner, type }: RRsetId, { domain }: ZoneId): string {
  return `${withoutFinalDot(absolute(owner, domain))} ${type}`;
}
