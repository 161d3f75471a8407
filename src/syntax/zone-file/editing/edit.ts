// Turns changes of records into splices, and sees to it that every other record keeps its meaning.
import { quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import { relative, ROOT, type Name } from '../../../dns/name';
import { fieldAt, rdataText, mapNames, type Rdata } from '../../../dns/rdata';
import { endOfMatch, insertion, linesAt, type Splice } from '../../editing/splice';
import type { Defaults, FileRecord } from '../reader';
import { PassedTtls } from '../runs';
import type { CheckedRecord } from './records';
import { soaWords } from '../serial';

export type TimedRecord = CheckedRecord & { readonly ttl: number };

const REST_OF_ENTRY = /[ \t]*(?:;[^\n]*)?(?:\r?\n|\r|$)/y;
const LAST_COMMENT = /[ \t]*;[^\r\n]*/y;

/** Takes a zone's records in order, and follows what each would inherit in the edited text. */
export class ZoneEdit {
  readonly splices: Splice[] = [];
  /** The records that the edited text must give. */
  readonly expected: TimedRecord[] = [];
  private latestOwner: Name | undefined;
  private latestTtl: number | undefined;
  private readonly passedTtls: PassedTtls;

  constructor(
    private readonly file: SourceFile,
    origin: Name | undefined,
  ) {
    this.passedTtls = new PassedTtls(origin);
  }

  /** The first of `successors` takes the record's place, and the others follow it. With none it is removed. */
  replace(record: FileRecord, [first, ...others]: readonly TimedRecord[]): void {
    assertEditable(record, this.file);
    if (first) this.rewrite(record, first);
    else this.splices.push({ start: record.at.start, end: this.lineEnd(record), text: '' });
    this.insertAfter(record, others);
  }

  insertAfter(record: FileRecord, added: readonly TimedRecord[] = []): void {
    if (added.length > 0) this.insert(added, this.lineEnd(record), record);
  }

  insert(records: readonly TimedRecord[], offset: number, defaults: Defaults): void {
    const lines = records.map((record) => {
      this.expect(record);
      return printRecord(record, defaults) + printComment(record.comment);
    });
    this.splices.push(linesAt(this.file.text, offset, lines));
  }

  /** Writes out the owner or the TTL, if the record would not inherit it in the edited text. */
  keep(record: FileRecord): void {
    const { at, ownerAt, owner, ttl, generated } = record;
    const isOwn = at.file === this.file;
    const inheritsOwner = ownerAt.file !== at.file || ownerAt.start < at.start;
    if (isOwn && inheritsOwner && this.latestOwner !== owner) {
      this.splices.push(insertion(at.start, shortName(owner, record.origin)));
    }
    const implied = record.defaultTtl ?? this.latestTtl;
    if (isOwn && !record.ttlAt && implied !== ttl)
      this.splices.push(insertion(inheritsOwner ? at.start : ownerAt.end, ` ${ttl}`));
    if (isOwn && !generated) this.latestOwner = owner;
    this.latestTtl = this.passedTtls.after(record);
    this.expected.push(record);
  }

  /** Leaves as they were the parts that stay the same. */
  private rewrite(old: FileRecord, record: TimedRecord): void {
    const { start, end } = old.at;
    if (record.owner === old.owner && record.type === old.type) {
      this.keep({ ...old, ttl: record.ttl, data: record.data });
      if (old.ttlAt && record.ttl !== old.ttl) this.splices.push({ ...old.ttlAt, text: String(record.ttl) });
      if (rdataText(record.data) !== rdataText(old.data)) this.rewriteData(old, record);
    } else {
      this.expect(record);
      this.splices.push({ start, end, text: printRecord(record, old) });
    }
    if (record.comment !== undefined && record.comment !== old.comment) {
      const commentEnd = endOfMatch(LAST_COMMENT, this.file.text, end) ?? end;
      this.splices.push({ start: end, end: commentEnd, text: printComment(record.comment) });
    }
  }

  /** An SOA changes word by word, which keeps the comments between its fields. */
  private rewriteData(old: FileRecord, record: TimedRecord): void {
    const words = old.type === 'SOA' ? soaWords(old) : undefined;
    if (!words) {
      const gap = /[ \t]/.test(this.file.text.charAt(old.dataAt.start - 1)) ? '' : ' ';
      this.splices.push({ ...old.dataAt, text: gap + rdataText(shortRdata(record, old.origin)) });
      return;
    }
    const rdata = shortRdata(record, old.origin);
    for (const [index, word] of words.entries()) {
      if (record.data.fields[index] !== old.data.fields[index])
        this.splices.push({ ...word, text: fieldAt(rdata, index) });
    }
  }

  private expect(record: TimedRecord): void {
    this.latestOwner = record.owner;
    this.latestTtl = this.passedTtls.after({ ...record, at: this.file.place(0), generated: false });
    this.expected.push(record);
  }

  private lineEnd({ at }: FileRecord): number {
    return endOfMatch(REST_OF_ENTRY, this.file.text, at.end) ?? at.end;
  }
}

export function isEditable(record: FileRecord, file: SourceFile): boolean {
  return record.at.file === file && !record.generated;
}

export function assertEditable(record: FileRecord, file: SourceFile): void {
  if (isEditable(record, file)) return;
  const [source, hint] = record.generated
    ? ['comes from a $GENERATE', 'change that line by hand']
    : ['is in an included file', 'parse that file by itself, and edit it there'];
  throw new Invalid(`${describeRecord(record)} ${source}`, hint, record.at);
}

export function describeRecord({ owner, type }: CheckedRecord): string {
  return `the ${type} record of ${quote(owner)}`;
}

export function isSameRecord(one: TimedRecord, other: TimedRecord): boolean {
  return (
    one.owner === other.owner &&
    one.type === other.type &&
    one.ttl === other.ttl &&
    rdataText(one.data) === rdataText(other.data)
  );
}

function shortName(name: Name, origin: Name): string {
  return origin === ROOT ? name : relative(name, origin);
}

function shortRdata({ data }: TimedRecord, origin: Name): Rdata {
  return mapNames(data, (name) => shortName(name, origin));
}

function printRecord(record: TimedRecord, defaults: Defaults): string {
  const ttl = record.ttl === defaults.defaultTtl ? [] : [record.ttl];
  const { origin } = defaults;
  return [
    shortName(record.owner, origin),
    ...ttl,
    defaults.class,
    record.type,
    rdataText(shortRdata(record, origin)),
  ].join('\t');
}

function printComment(comment: string | undefined): string {
  return comment ? ` ; ${comment}` : '';
}
