// Decides where new records go, and which TTL they get.
import { groupBy } from '../../../base/collections';
import { Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import type { Name } from '../../../dns/name';
import { rdataText } from '../../../dns/rdata';
import { isSerialAbove, soaFields } from '../../../dns/serial';
import type { Defaults, FileRecord } from '../reader';
import { rrsetType } from '../runs';
import { describeRecord, isEditable, ZoneEdit, type TimedRecord } from './edit';
import type { CheckedRecord } from './records';

export interface ZoneText {
  readonly file: SourceFile;
  /** The zone's name, if the caller gave it. */
  readonly origin: Name | undefined;
  readonly records: readonly FileRecord[];
  readonly end: Defaults;
}

export function planAddition(zone: ZoneText, added: readonly CheckedRecord[]): ZoneEdit {
  const { file, origin, records, end } = zone;
  const ttls = new RRsetTtls(added, records);
  const timed = added.map((record) => ttls.timed(record, end.defaultTtl ?? records.at(-1)?.ttl));
  const byOwner = groupBy(timed, ({ owner }) => owner);
  const lastOf = new Map<string, FileRecord>();
  for (const record of records) {
    if (byOwner.has(record.owner) && isEditable(record, file)) lastOf.set(record.owner, record);
  }
  const edit = new ZoneEdit(file, origin);
  for (const record of records) {
    edit.keep(record);
    if (lastOf.get(record.owner) === record) edit.insertAfter(record, byOwner.get(record.owner));
  }
  const atEnd = [...byOwner].flatMap(([owner, group]) => (lastOf.has(owner) ? [] : group));
  edit.insert(atEnd, file.text.length, end);
  return edit;
}

/** `replacements` has, by the index of an old record, those that take its place. */
export function planReplacement(
  { file, origin, records }: ZoneText,
  replacements: ReadonlyMap<number, readonly CheckedRecord[]>,
): ZoneEdit {
  const added = [...replacements.values()].flat();
  const kept = records.filter((_, index) => !replacements.has(index));
  const ttls = new RRsetTtls(added, kept);
  assertSerialStands(records, added);
  const written = new Set<string>();
  const isFirstOfItsKind = (record: CheckedRecord): boolean => {
    const key = `${rrsetOf(record)} ${rdataText(record.data)}`;
    if (written.has(key)) return false;
    written.add(key);
    return true;
  };
  const edit = new ZoneEdit(file, origin);
  for (const [index, old] of records.entries()) {
    const timed = replacements
      .get(index)
      ?.filter(isFirstOfItsKind)
      .map((record) => ttls.timed(record, old.ttl));
    if (timed) edit.replace(old, timed);
    else edit.keep(old);
  }
  return edit;
}

/** BIND gives all the records of a name and type one TTL, so a new one must not bring another. */
class RRsetTtls {
  private readonly byRRset = new Map<string, number>();

  constructor(added: readonly CheckedRecord[], kept: readonly FileRecord[]) {
    const owners = new Set(added.map(({ owner }) => owner));
    for (const record of [...kept, ...added]) {
      if (record.ttl === undefined || !owners.has(record.owner)) continue;
      if (!this.byRRset.has(rrsetOf(record))) this.byRRset.set(rrsetOf(record), record.ttl);
    }
  }

  timed(record: CheckedRecord, fallback: number | undefined): TimedRecord {
    const ttl = this.byRRset.get(rrsetOf(record)) ?? fallback;
    if (ttl === undefined) throw new Invalid(`${describeRecord(record)} has no TTL`, 'give it one');
    if (ttl !== (record.ttl ?? ttl)) {
      throw new Invalid(
        `${describeRecord(record)} would differ from others of its name and type, whose TTL is ${ttl}`,
        'leave the TTL out, or replace them all at once',
      );
    }
    this.byRRset.set(rrsetOf(record), ttl);
    return { ...record, ttl };
  }
}

function rrsetOf(record: CheckedRecord): string {
  return `${record.owner} ${rrsetType(record)}`;
}

function assertSerialStands(old: readonly FileRecord[], added: readonly CheckedRecord[]): void {
  const [before, after] = [old, added].map((records) => records.find(({ type }) => type === 'SOA'));
  if (!before || !after) return;
  const [from, to] = [soaFields(before.data).serial, soaFields(after.data).serial];
  if (to === from || isSerialAbove(to, from)) return;
  throw new Invalid(`the serial would go back from ${from} to ${to}`, `give ${from} or a higher one`);
}
