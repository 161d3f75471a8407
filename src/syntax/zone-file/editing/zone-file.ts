import { remembering } from '../../../base/collections';
import type { Problem } from '../../../base/diagnostics/problem';
import { quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import { classNamed } from '../../../dns/classes';
import { parseTtl } from '../../../dns/duration';
import { parseFullName, type Name } from '../../../dns/name';
import { soaFields } from '../../../dns/serial';
import { encoderOf, fileOf, parseError, requested, type Encoder } from '../../editing/library';
import { spliced, type Splice } from '../../editing/splice';
import { AS_FIRST_RECORD, readZoneFile, type Defaults, type FileRecord, type ReadOptions } from '../reader';
import { raisedSerial, serialSplice } from '../serial';
import { planAddition, planReplacement, type ZoneText } from './changes';
import { assertEditable, describeRecord, isSameRecord, type TimedRecord, type ZoneEdit } from './edit';
import {
  RecordValues,
  toZoneRecord,
  type CheckedRecord,
  type NewRecord,
  type RecordQuery,
  type ZoneRecord,
} from './records';

export interface ZoneFileOptions {
  /** The zone's name. A file that has an $ORIGIN, or only absolute names, can do without. */
  readonly origin?: string | undefined;
  /** The name that records and errors give for this file. */
  readonly file?: string | undefined;
  /** Gives the file that an $INCLUDE names, or undefined if there is none. */
  readonly include?: ((path: string) => string | Uint8Array | undefined) | undefined;
  /** By default, the class of the first record. */
  readonly class?: string | undefined;
  /** The default TTL, for a file that takes it from the one that includes it. */
  readonly ttl?: number | string | undefined;
}

interface ZoneContents {
  readonly file: SourceFile;
  readonly records: readonly ZoneRecord[];
  readonly soa: FileRecord | undefined;
  readonly end: Defaults;
}

type ErrorMaker = (problem: Problem) => Error;

type Selection = RecordQuery | ((record: ZoneRecord) => boolean);

/** A zone file that can be edited. An edit that is refused throws a RangeError, and changes nothing. */
export class ZoneFile {
  private readonly apex: Name;
  private readonly encode: Encoder;
  private readonly settings: Omit<ReadOptions, 'report'>;
  private contents: ZoneContents;
  /** A file that is included, when there is no `include` to read it with. */
  private unread: string | undefined;

  /** Throws a `ParseError` at the first mistake. */
  static parse(content: string | Uint8Array, options: ZoneFileOptions = {}): ZoneFile {
    return requested(() => new ZoneFile(content, options));
  }

  private constructor(given: string | Uint8Array, options: ZoneFileOptions) {
    const { origin, ttl, class: className, include } = options;
    const file = fileOf(options.file ?? '<zone>', given);
    this.encode = encoderOf(given, file.text);
    this.settings = {
      origin: origin === undefined ? undefined : parseFullName(origin),
      defaultTtl: ttl === undefined ? undefined : parseTtl(String(ttl)),
      class: className === undefined ? AS_FIRST_RECORD : parseClass(className),
      onLongTtl: () => undefined,
      // An edit is judged against the files as they were first read.
      include: remembering((path: string) => {
        if (!include) this.unread ??= path;
        // An unread file may hold the $TTL that the records after it rely on.
        const content = include ? include(path) : '$TTL 0';
        return content === undefined ? undefined : fileOf(path, content);
      }),
    };
    this.contents = this.read(file, ({ message, hint, at }) => parseError(message, hint, at));
    const { soa, records, end } = this.contents;
    this.apex = this.settings.origin ?? soa?.owner ?? records[0]?.origin ?? end.origin;
  }

  /** The zone's name, with its final dot. */
  get origin(): string {
    return this.apex;
  }

  /** Every record, in the order of the text, with included and generated ones in their places. */
  get records(): readonly ZoneRecord[] {
    this.assertWhole();
    return this.contents.records;
  }

  /** The $TTL in force at the end of the file. */
  get defaultTtl(): number | undefined {
    this.assertWhole();
    return this.contents.end.defaultTtl;
  }

  get serial(): number | undefined {
    const { soa } = this.contents;
    return soa && soaFields(soa.data).serial;
  }

  find(selection: Selection): ZoneRecord[] {
    return this.records.filter(requested(() => this.matcher(selection)));
  }

  /** Puts each record after the last one of its name, or else at the end. */
  add(records: NewRecord | readonly NewRecord[]): void {
    const { values } = this;
    const added = [records].flat();
    this.edit((zone) => planAddition(zone, added.map(values.check)));
  }

  /** Changes the given fields in each record that matches, or puts a list of records in the place of them all. */
  replace(selection: Selection, change: Partial<NewRecord> | NewRecord[]): void {
    const matches = this.chosen(selection);
    if (matches.length === 0)
      throw new RangeError('no record matches, so none can be replaced; add a new one');
    this.substitute(matches, (old, turn) => {
      // A list takes the lines of the old records in turn, and what is left of it follows the last.
      if (Array.isArray(change))
        return change.slice(turn, turn === matches.length - 1 ? undefined : turn + 1);
      const { name = old.name, type = old.type, data = old.data } = change;
      return [{ ...change, name, type, data }];
    });
  }

  /** Removes all that match, and returns them. */
  remove(selection: Selection): ZoneRecord[] {
    const matches = this.chosen(selection);
    if (matches.length > 0) this.substitute(matches, () => []);
    return matches;
  }

  /** Raises the serial by one, to a number, or to a day's YYYYMMDD00 if that is higher. Returns it. */
  raiseSerial(to?: number | Date): number {
    return requested(() => {
      const { file, soa } = this.contents;
      if (!soa) throw new Invalid('the file has no SOA record', 'raise the serial in the file that has it');
      const serial = raisedSerial(soaFields(soa.data).serial, to);
      assertEditable(soa, file);
      this.apply([serialSplice(soa, serial)]);
      return serial;
    });
  }

  toString(): string {
    return this.contents.file.text;
  }

  /** The text in the encoding that it came in, with any bytes that are not UTF-8 as they were. */
  toBytes(): Uint8Array {
    return this.encode(this.toString());
  }

  private get values(): RecordValues {
    return new RecordValues(this.origin, this.contents.end.class);
  }

  private matcher(selection: Selection): (record: ZoneRecord) => boolean {
    return typeof selection === 'function' ? selection : this.values.matcher(selection);
  }

  private chosen(selection: Selection): ZoneRecord[] {
    if (typeof selection === 'function' || (selection.name ?? selection.type) !== undefined) {
      return this.find(selection);
    }
    throw new RangeError('the query would match every record; give a name or a type');
  }

  private substitute(
    matches: readonly ZoneRecord[],
    successorsOf: (old: ZoneRecord, turn: number) => NewRecord[],
  ): void {
    this.edit((zone) => {
      const { check } = this.values;
      const replacements = new Map<number, CheckedRecord[]>();
      for (const [index, old] of this.records.entries()) {
        const turn = replacements.size;
        if (old === matches[turn]) replacements.set(index, successorsOf(old, turn).map(check));
      }
      return planReplacement(zone, replacements);
    });
  }

  private edit(plan: (zone: ZoneText) => ZoneEdit): void {
    this.assertWhole();
    requested(() => {
      const { file, end } = this.contents;
      // Places are read anew for each edit: to keep them would slow down those who only read.
      const records = [...this.fileRecords(file, wouldBreak)];
      const { splices, expected } = plan({ file, origin: this.settings.origin, end, records });
      this.apply(splices, expected);
    });
  }

  /** An edit is read back, and kept only if it gives the records that it should. */
  private apply(splices: readonly Splice[], expected?: readonly TimedRecord[]): void {
    const { file, end } = this.contents;
    const contents = this.read(spliced(file, splices), wouldBreak, (record, index) => {
      const wanted = expected ? expected[index] : record;
      if (!wanted || !isSameRecord(record, wanted) || record.class !== end.class) throw wouldChange(record);
    });
    if (expected && contents.records.length < expected.length) {
      throw new Invalid('the edit would lose a record', 'make it by hand');
    }
    this.contents = contents;
  }

  private assertWhole(): void {
    if (this.unread === undefined) return;
    throw new RangeError(
      `the zone includes ${quote(this.unread)}; give the option "include" to read its records`,
    );
  }

  private read(
    file: SourceFile,
    errorFor: ErrorMaker,
    check?: (record: FileRecord, index: number) => void,
  ): ZoneContents {
    const steps = this.fileRecords(file, errorFor);
    const records: ZoneRecord[] = [];
    let soa: FileRecord | undefined;
    for (;;) {
      const step = steps.next();
      if (step.done) return { file, records, soa, end: step.value };
      check?.(step.value, records.length);
      if (step.value.type === 'SOA') soa ??= step.value;
      records.push(toZoneRecord(step.value));
    }
  }

  private fileRecords(file: SourceFile, errorFor: ErrorMaker): Generator<FileRecord, Defaults> {
    const report = (problem: Problem): never => {
      throw errorFor(problem);
    };
    return readZoneFile(file, { ...this.settings, report });
  }
}

function parseClass(text: string): string {
  const name = classNamed(text);
  if (name) return name;
  throw new Invalid(`${quote(text)} is not a class`, 'give IN, CH or HS');
}

function wouldBreak({ message, hint, at }: Problem): Invalid {
  return new Invalid(`after the edit, ${message}`, hint, at);
}

function wouldChange(record: FileRecord): Invalid {
  return new Invalid(
    `the edit would change ${describeRecord(record)}, which inherits from an earlier line`,
    'write out its owner, its TTL and its class, or put a $TTL at the top of the file',
    record.at,
  );
}
