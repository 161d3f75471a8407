// Data files from before this render. Anyone may have written them.
import { dirname, resolve } from 'node:path';
import type { Problem, Report } from '../../base/diagnostics/problem';
import type { Place, SourceFile } from '../../base/file';
import { openFile, type Source } from '../../base/source';
import { absolute, type Name } from '../../dns/name';
import { recordKey, type DnsRecord } from '../../dns/rrset';
import { readZoneFile, type FileRecord } from '../../syntax/zone-file/reader';
import { findSerial } from '../../syntax/zone-file/serial';

export class PreviousFile {
  private constructor(
    readonly file: SourceFile,
    private readonly source: Source,
    private readonly path: string,
    private readonly domain: Name,
  ) {}

  static open(source: Source, path: string, domain: Name): PreviousFile | undefined {
    const file = openFile(source, path);
    return file && new PreviousFile(file, source, path, domain);
  }

  /** Reads no further than the SOA. Without one, it says what stood in the way. */
  serial(): { readonly serial: number; readonly at: Place } | Problem {
    const obstacles: Problem[] = [];
    const found = findSerial(this.records((problem) => obstacles.push(problem)));
    if (found) return { serial: found.serial, at: found.soa.dataAt };
    const isBinary = this.file.text.includes('\0');
    const obstacle = isBinary ? undefined : obstacles[0];
    const reason = isBinary ? 'it is not a text file' : (obstacle?.message ?? 'it has no SOA record');
    return {
      rule: 'previous-serial',
      at: obstacle?.at ?? this.file.place(0),
      message: `the serial of this earlier zone file cannot be read: ${reason}`,
      hint: 'mend or restore the file; or remove it, and set serial: {after: N} to the serial that is being served',
    };
  }

  /** Whether it has exactly these records, however they are spelt. */
  holds(records: readonly DnsRecord[]): boolean {
    const wanted = new Set(records.map((record) => recordKey(record, this.domain)));
    const found = new Set<string>();
    const mistakes: Problem[] = [];
    for (const record of this.records((problem) => mistakes.push(problem))) {
      const key = recordKey(record, this.domain);
      if (!wanted.has(key)) return false;
      found.add(key);
    }
    return mistakes.length === 0 && found.size === wanted.size;
  }

  /** Those of `records` that it does not have. Records of its own are no difference. */
  lacking(records: readonly DnsRecord[]): DnsRecord[] {
    const keyOf = (record: DnsRecord): string => recordKey({ ...record, ttl: 0 }, this.domain);
    const setOf = ({ owner, type }: DnsRecord): string => `${absolute(owner, this.domain)} ${type}`;
    const wanted = new Set(records.map(keyOf));
    const ttls = new Map<string, number>();
    // An update that adds to a set gives the whole set its TTL.
    const extended = new Set<string>();
    for (const record of this.records(() => undefined)) {
      const key = keyOf(record);
      if (wanted.has(key)) ttls.set(key, record.ttl);
      else extended.add(setOf(record));
    }
    return records.filter((record) => {
      const ttl = ttls.get(keyOf(record));
      return ttl === undefined || (ttl !== record.ttl && !extended.has(setOf(record)));
    });
  }

  records(report: Report): Iterable<FileRecord> {
    const include = (path: string): SourceFile | undefined =>
      openFile(this.source, resolve(dirname(this.path), path));
    return readZoneFile(this.file, { origin: this.domain, report, include });
  }
}
