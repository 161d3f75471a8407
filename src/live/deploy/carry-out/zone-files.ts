// The file of a dynamic zone, which can be replaced only while the server takes no updates and has written its last.
import { removalOf } from '../../../base/machine';
import { rdataKey, rrsetKey, RRsets, type DnsRecord } from '../../../dns/rrset';
import { isSerialAbove } from '../../../dns/serial';
import { isOvertaken, updatesFor, type RRsetEdit } from '../../../dns/update';
import { zoneKey, zoneName } from '../../../dns/zone-id';
import { serialAmong } from '../../../inspect/diff/side';
import { ServerFailure } from '../../../servers/common/control-program';
import type { LiveZone } from '../../../servers/common/driver';
import { serialOf, withSerialAbove } from '../../../syntax/zone-file/serial';
import { recordsIn, zoneFileOf } from '../plan/old-data';
import type { DynamicZone } from '../plan/steps';
import { activate, type Activation } from './activate';

const PAUSE_MS = 20;

export async function liveZoneOf(
  { zone }: DynamicZone,
  { server }: Activation,
): Promise<LiveZone | undefined> {
  return (await server.liveZones([zone], true)).get(zoneKey(zone));
}

export async function readFile(path: string, { machine }: Activation): Promise<Buffer | undefined> {
  return (await machine.read([{ path, withBytes: true }])).get(path)?.bytes;
}

/** named writes its pending updates after rndc has returned. This gives the file once it has reached `serial`. */
export async function savedFile(
  { zone, path }: DynamicZone,
  serial: number | undefined,
  how: Activation,
): Promise<Buffer | undefined> {
  const { machine, server, timeoutMs } = how;
  const deadline = machine.now() + timeoutMs;
  while (machine.now() <= deadline) {
    const file = await readFile(path, how);
    if (serial === undefined || !isSerialAbove(serial, serialOf(file, zone.domain) ?? serial)) return file;
    await machine.wait(PAUSE_MS);
  }
  throw new ServerFailure(
    `${server.name} does not write the updates of ${zoneName(zone)} to its file`,
    'let it write to the folder',
  );
}

/** The journal goes first: beside a new file, it would keep the zone from loading at the next start. Gives the serial. */
export async function replaceFile(
  { zone, path, journals }: DynamicZone,
  data: Buffer,
  floors: readonly (number | undefined)[],
  { machine }: Activation,
): Promise<number | undefined> {
  const text = withSerialAbove(data, zone.domain, floors);
  await machine.install({ phases: [journals.map(removalOf), [{ path, text }]], touches: [path] });
  return serialOf(text, zone.domain);
}

/** Freezes, writes and thaws. `replace` is given the file with all its updates. `ifFrozen` is thrown if somebody else has frozen the zone. */
export async function replaceFrozen(
  target: DynamicZone,
  replace: (old: Buffer | undefined) => Buffer,
  how: Activation,
  ifFrozen?: ServerFailure,
): Promise<void> {
  const { zone, path } = target;
  const { updates } = how.server;
  const hasFrozen = await updates?.freeze?.(zone);
  if (!hasFrozen && ifFrozen) throw ifFrozen;
  let serial: number | undefined;
  try {
    const live = await liveZoneOf(target, how);
    const old = hasFrozen ? await savedFile(target, live?.loaded, how) : await readFile(path, how);
    serial = await replaceFile(
      target,
      replace(old),
      [live?.served, live?.loaded, serialOf(old, zone.domain)],
      how,
    );
  } finally {
    await updates?.thaw([zone]);
  }
  await activate([{ zone, reload: 'never', state: 'reached', serial }], false, how);
}

/** For a server that takes no update from nozone. `refusal` is what it said. */
export function editFrozen(
  target: DynamicZone,
  edits: readonly RRsetEdit[],
  refusal: ServerFailure,
  how: Activation,
): Promise<void> {
  const { domain } = target.zone;
  const name = zoneName(target.zone);
  const edited = (old: Buffer | undefined): Buffer => {
    const report = (): never => {
      throw refusal;
    };
    const records = recordsIn(old, domain, report);
    // named would serve a changed RRset with its old signature.
    if (records.length === 0 || records.some(({ type }) => type === 'RRSIG')) throw refusal;
    return Buffer.from(zoneFileOf(domain, withEdits(records, edits), serialAmong(records)));
  };
  const ifFrozen = new ServerFailure(
    `somebody has frozen ${name}, so it takes no updates`,
    'run rndc thaw when they are done',
  );
  return replaceFrozen(target, edited, how, ifFrozen);
}

export function withEdits(records: readonly DnsRecord[], edits: readonly RRsetEdit[]): DnsRecord[] {
  const updates = updatesFor(edits, new RRsets(records)).filter((update) => !isOvertaken(update));
  const ttls = new Map(updates.map(({ edit, ttl }) => [rrsetKey(edit), ttl]));
  const removed = new Set(
    updates.flatMap(({ edit, remove }) => remove.map((data) => rdataKey({ ...edit, data }))),
  );
  return [
    ...records
      .filter((record) => !removed.has(rdataKey(record)))
      .map((record) => ({ ...record, ttl: ttls.get(rrsetKey(record)) ?? record.ttl })),
    ...updates.flatMap(({ edit: { owner, type }, add, ttl }) =>
      add.map((data) => ({ owner, type, ttl, data })),
    ),
  ];
}
