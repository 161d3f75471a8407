// Changes to a dynamic zone, as the input of nsupdate.
import { groupBy } from '../../base/collections';
import { absolute, APEX, MAX_NAME_BYTES, wireLength, type Name } from '../../dns/name';
import { absoluteText, namesIn, type Rdata } from '../../dns/rdata';
import { withSoaSerial } from '../../dns/serial';
import type { RRsetUpdate } from '../../dns/update';

/** A message holds 65,535 bytes, its header and its signature among them. */
const MOST_MESSAGE_BYTES = 65_535 - 4 * MAX_NAME_BYTES;
/** Type, class, TTL and length. */
const RECORD_HEAD_BYTES = 10;
/** named refuses an MX or an NS whose target has no address yet, or no longer. */
const ADDRESS_TYPES = ['A', 'AAAA'];

interface Line {
  readonly text: string;
  readonly bytes: number;
  /** named ignores a record that is added beside an alias, and the deletion of the last NS of the apex. */
  readonly turn: number;
}

const TURNS = { prerequisite: 0, delete: 1, add: 2, deleteLast: 3 };

/**
 * The lines of each message, to be sent in order, each by a process of its own: nsupdate goes on after a refusal.
 * Only one message is atomic, so all of an owner is in one. named takes an SOA only if `serial` is above its own.
 */
export function updateMessages(domain: Name, updates: readonly RRsetUpdate[], serial: number): string[][] {
  const owners = [...groupBy(updates, ({ edit }) => edit.owner).values()].sort(
    (a, b) => rankOf(a) - rankOf(b),
  );
  const messages: Line[][] = [];
  let room = 0;
  for (const ofOwner of owners) {
    const lines = ofOwner.flatMap((update) => linesOf(update, domain, serial));
    const bytes = lines.reduce((sum, line) => sum + line.bytes, 0);
    if (bytes > room) {
      messages.push([]);
      room = MOST_MESSAGE_BYTES;
    }
    messages.at(-1)?.push(...lines);
    room -= bytes;
  }
  return messages.map((lines) => lines.sort((a, b) => a.turn - b.turn).map(({ text }) => text));
}

/** New addresses go first, and owners that only lose records last. */
function rankOf(ofOwner: readonly RRsetUpdate[]): number {
  const adding = ofOwner.filter(({ add }) => add.length > 0);
  if (adding.length === 0) return 3;
  if (adding.some(({ edit }) => edit.type === 'NS' || edit.type === 'MX')) return 2;
  return adding.some(({ edit }) => ADDRESS_TYPES.includes(edit.type)) ? 0 : 1;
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
