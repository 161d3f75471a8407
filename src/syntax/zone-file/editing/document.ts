import type { Problem } from '../../../base/diagnostics/problem';
import { quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import { classNamed } from '../../../dns/classes';
import { parseTtl } from '../../../dns/duration';
import { absolute, parseZoneFileName, ROOT, type Name } from '../../../dns/name';
import { fileOf, remembering, parseError, requested } from '../../editing/library';
import { spliced, type Splice } from '../../editing/splice';
import { AS_FIRST_RECORD, readZoneFile, type Defaults, type FileRecord, type ReadOptions } from '../reader';
import type { ZoneText } from './changes';
import { describeRecord, isSameRecord, type TimedRecord, type ZoneEdit } from './edit';
import { toZoneRecord, type ZoneRecord } from './records';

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

type Refusal = (problem: Problem) => Error;

/** A zone file through its edits. Each is read back, and kept only if it gives the records that it should. */
export class ZoneDocument {
  readonly origin: Name;
  contents: ZoneContents;
  private readonly settings: Omit<ReadOptions, 'report'>;
  /** A file that is included, when there is no `include` to read it with. */
  private unread: string | undefined;

  constructor(file: SourceFile, { origin, ttl, class: className, include }: ZoneFileOptions) {
    this.settings = {
      origin: origin === undefined ? undefined : absolute(parseZoneFileName(origin), ROOT),
      defaultTtl: ttl === undefined ? undefined : parseTtl(String(ttl)),
      class: className === undefined ? AS_FIRST_RECORD : parseClass(className),
      onLongTtl: () => undefined,
      include: remembering((path) => {
        if (!include) this.unread ??= path;
        // An unread file may hold the $TTL that the records after it rely on.
        const content = include ? include(path) : '$TTL 0';
        return content === undefined ? undefined : fileOf(path, content);
      }),
    };
    this.contents = this.read(file, ({ message, hint, at }) => parseError(message, hint, at));
    const { soa, records, end } = this.contents;
    this.origin = this.settings.origin ?? soa?.owner ?? records[0]?.origin ?? end.origin;
  }

  get records(): readonly ZoneRecord[] {
    this.assertWhole();
    return this.contents.records;
  }

  get defaultTtl(): number | undefined {
    this.assertWhole();
    return this.contents.end.defaultTtl;
  }

  edit(plan: (zone: ZoneText) => ZoneEdit): void {
    this.assertWhole();
    requested(() => {
      const { file, end } = this.contents;
      // Places are read anew for each edit: to keep them would slow down those who only read.
      const records = [...this.fileRecords(file, wouldBreak)];
      const { splices, expected } = plan({ file, origin: this.settings.origin, end, records });
      this.apply(splices, expected);
    });
  }

  apply(splices: readonly Splice[], expected?: readonly TimedRecord[]): void {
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
    refusal: Refusal,
    check?: (record: FileRecord, index: number) => void,
  ): ZoneContents {
    const steps = this.fileRecords(file, refusal);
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

  private fileRecords(file: SourceFile, refusal: Refusal): Generator<FileRecord, Defaults> {
    const report = (problem: Problem): never => {
      throw refusal(problem);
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
