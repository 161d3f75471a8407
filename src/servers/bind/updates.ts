// Changes to a dynamic zone, through nsupdate.
import { dirname, join } from 'node:path';
import { MissingProgram } from '../../base/machine';
import { absolute, APEX, MAX_NAME_BYTES, wireLength, type Name } from '../../dns/name';
import { absoluteText, namesIn, type Rdata } from '../../dns/rdata';
import { withSoaSerial } from '../../dns/serial';
import { inParts, type RRsetUpdate } from '../../dns/update';
import { zoneName, type ZoneId } from '../../dns/zone-id';
import { KEYS_FILE } from '../../pipeline/model/file-names';
import { KeyRefused, printableOutput, ServerFailure } from '../common/control-program';
import type { DriverContext } from '../common/driver';
import { keyNameIn, OWN_KEY_ALGORITHM, secretIn } from './own-key';

/** A message holds 65,535 bytes, its header and its signature among them. */
const MOST_MESSAGE_BYTES = 65_535 - 4 * MAX_NAME_BYTES;
/** Type, class, TTL and length. */
const RECORD_HEAD_BYTES = 10;

interface Line {
  readonly text: string;
  readonly bytes: number;
  /** named ignores a record that is added beside an alias, and the deletion of the last NS of the apex. */
  readonly turn: number;
}

const TURNS = { prerequisite: 0, delete: 1, add: 2, deleteLast: 3 };

const TIMEOUT_SECONDS = '30';

/** The secret goes on standard input, where no other user sees it. A blank line there would send half a message. */
export async function sendUpdates(
  { machine, address, indexPath }: DriverContext,
  zone: ZoneId,
  messages: readonly (readonly string[])[],
): Promise<void> {
  const path = join(dirname(indexPath), KEYS_FILE);
  const keys = (await machine.read([{ path, withBytes: true }])).get(path)?.bytes;
  const [key, secret] = [keyNameIn(keys, zone.view), secretIn(keys)];
  const refused = (reason: string): KeyRefused =>
    new KeyRefused(
      `named takes no update to ${zoneName(zone)} from nozone: ${reason}`,
      `it needs nsupdate, and allow-query and the views have to admit the key in ${path}; or sign the zone inline`,
    );
  if (key === undefined || secret === undefined) throw refused('there is no key for it');
  const head = [
    `server ${address.host} ${address.port}`,
    `key ${OWN_KEY_ALGORITHM}:${key} ${secret}`,
    `zone ${zone.domain}`,
  ];
  for (const lines of messages) {
    const input = [...head, 'check-names off', ...lines, 'send\n'].join('\n');
    const [result] = await machine
      .run([{ words: ['nsupdate', '-v', '-t', TIMEOUT_SECONDS], input }])
      .catch((error: unknown) => {
        throw error instanceof MissingProgram ? refused(error.message) : error;
      });
    if (!result || result.ok) continue;
    const reason = printableOutput(result.output.replaceAll(secret, '...')).join('; ');
    if (/REFUSED|NOTAUTH/.test(reason)) throw refused(reason);
    throw new ServerFailure(
      `nsupdate failed for ${zoneName(zone)}: ${reason}`,
      "the server's log tells more",
    );
  }
}

/**
 * The lines of each message, to be sent in order, each by a process of its own: nsupdate goes on after a refusal.
 * named takes an SOA only if `serial` is above its own.
 */
export function updateMessages(domain: Name, updates: readonly RRsetUpdate[], serial: number): string[][] {
  const lines = (update: RRsetUpdate): Line[] => linesOf(update, domain, serial);
  const bytesOf = (update: RRsetUpdate): number => lines(update).reduce((sum, { bytes }) => sum + bytes, 0);
  return inParts(updates, bytesOf, MOST_MESSAGE_BYTES).map((part) =>
    part
      .flatMap(lines)
      .sort((a, b) => a.turn - b.turn)
      .map(({ text }) => text),
  );
}

function linesOf(
  { edit, served, remove, add, ttl, retime }: RRsetUpdate,
  domain: Name,
  serial: number,
): Line[] {
  const { type } = edit;
  const owner = absolute(edit.owner, domain);
  const line = (turn: number, head: string, data?: Rdata): Line => {
    const names = [owner, ...(data ? namesIn(data) : [])].map((name) => wireLength(absolute(name, domain)));
    const bytes = names.reduce((sum, length) => sum + length, RECORD_HEAD_BYTES + (data?.bytes ?? 0));
    return { text: `${head} IN ${type}${data ? ` ${absoluteText(data, domain)}` : ''}`, bytes, turn };
  };
  const adding = (data: Rdata): Line => line(TURNS.add, `update add ${owner} ${ttl}`, data);
  if (type === 'SOA') return [...add, ...retime].map((data) => adding(withSoaSerial(data, serial)));

  // What the project is to have alone must still be as it was read.
  const isGuarded = !edit.isShared && edit.newTtl !== undefined;
  const prerequisites = served
    ? Array.from(served.rdata.values(), (data) => line(TURNS.prerequisite, `prereq yxrrset ${owner}`, data))
    : [line(TURNS.prerequisite, `prereq nxrrset ${owner}`)];
  const deletion = edit.owner === APEX && type === 'NS' ? TURNS.deleteLast : TURNS.delete;
  return [
    ...(isGuarded ? prerequisites : []),
    ...remove.map((data) => line(deletion, `update delete ${owner}`, data)),
    ...[...add, ...retime].map(adding),
  ];
}
