// Records as the caller sees them, names them and gives them.
import { quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import { toByteString } from '../../../base/file';
import { typeInClass } from '../../../dns/classes';
import { parseTtl } from '../../../dns/duration';
import { absolute, isWithin, labelsOf, parseZoneFileName, ROOT, type Name } from '../../../dns/name';
import { rdataText, type Rdata, txtRdata } from '../../../dns/rdata';
import { parseRdata } from '../../../dns/types/parse';
import { typeNamed, type RecordType } from '../../../dns/types/table';
import { commentText } from '../../editing/splice';
import type { FileRecord } from '../reader';
import { dataWords } from '../words';

export interface ZoneRecord {
  /** Absolute, in lower case, with its final dot. */
  readonly name: string;
  readonly ttl: number;
  readonly class: string;
  readonly type: string;
  /** Zone-file text in one spelling, with absolute names. */
  readonly data: string;
  /** The comments on its lines. */
  readonly comment: string | undefined;
  /** The origin in force where it stands. */
  readonly origin: string;
  readonly file: string;
  readonly line: number;
}

/** Matches the records that have all that it gives. A record is itself a query. */
export interface RecordQuery {
  readonly name?: string | undefined;
  readonly type?: string | undefined;
  /** Needs `type`. */
  readonly data?: string | undefined;
}

/** A name without a final dot is relative to the zone's origin, here and in `data`. */
export interface NewRecord {
  readonly name: string;
  readonly type: string;
  /** As after the type in a zone file. For a TXT record, `{ text }` is quoted and split as needed. */
  readonly data: string | { readonly text: string };
  /** Seconds, or a time such as `1H`. */
  readonly ttl?: number | string | undefined;
  readonly comment?: string | undefined;
}

/** A `NewRecord` that has been read. */
export interface CheckedRecord {
  readonly owner: Name;
  readonly type: string;
  readonly data: Rdata;
  readonly ttl: number | undefined;
  readonly comment: string | undefined;
}

/** A record that was read may serve as a query, or be added again, so all its fields are taken. */
const FIELDS = ['name', 'type', 'data', 'ttl', 'comment', 'class', 'origin', 'file', 'line'];

export function toZoneRecord(record: FileRecord): ZoneRecord {
  const { file, start } = record.at;
  return {
    name: record.owner,
    ttl: record.ttl,
    class: record.class,
    type: record.type,
    data: rdataText(record.data),
    comment: record.comment,
    origin: record.origin,
    file: file.path,
    line: file.position(start).line,
  };
}

/** Reads what the caller gives, for one zone. */
export class RecordValues {
  constructor(
    private readonly origin: Name,
    private readonly zoneClass: string,
  ) {}

  matcher(query: RecordQuery): (record: ZoneRecord) => boolean {
    assertKnownFields(query);
    const name = query.name === undefined ? undefined : this.readName(query.name);
    const type = query.type === undefined ? undefined : this.readType(query.type);
    if (query.data !== undefined && !type)
      throw new Invalid('the query has data but no type', 'add the type');
    const data = query.data !== undefined && type ? rdataText(this.readData(type, query.data)) : undefined;
    return (record) =>
      (name === undefined || record.name === name) &&
      (type === undefined || record.type === type.name) &&
      (data === undefined || record.data === data);
  }

  readonly check = (record: NewRecord): CheckedRecord => {
    assertKnownFields(record);
    const owner = this.readName(record.name);
    if (!isWithin(owner, this.origin)) {
      throw new Invalid(`${quote(owner)} is not in the zone ${quote(this.origin)}`, 'give a name within it');
    }
    const type = this.readType(record.type);
    return {
      owner,
      type: type.name,
      data: this.readData(type, record.data),
      ttl: record.ttl === undefined ? undefined : parseTtl(String(record.ttl)),
      comment: record.comment === undefined ? undefined : commentText(record.comment),
    };
  };

  private readonly readName = (text: string): Name => {
    const written = parseZoneFileName(text);
    const name = absolute(written, this.origin);
    const whole = absolute(written, ROOT);
    if (whole === name || labelsOf(whole).length < 2 || !isWithin(whole, this.origin)) return name;
    throw new Invalid(
      `${quote(text)} has no final dot, so it would mean ${quote(name)}`,
      'write the name that you mean with its final dot',
    );
  };

  private readType(text: string): RecordType {
    const type = typeNamed(text);
    if (type) return typeInClass(type, this.zoneClass);
    throw new Invalid(`${quote(text)} is not a record type`, 'give one such as A, MX or TYPE65280');
  }

  private readData(type: RecordType, data: NewRecord['data']): Rdata {
    const isText = type.name === 'TXT' || type.name === 'SPF';
    if (typeof data !== 'string') {
      if (isText) return txtRdata(toByteString(data.text));
      throw new Invalid(`${type.name} data cannot be given as { text }`, 'give it as in a zone file');
    }
    const words = dataWords(data);
    const parsed = parseRdata(type, words, this.readName);
    if (isText && parsed.fields.length > 1 && words.some((word) => !word.quoted)) {
      throw new Invalid(
        `${quote(data)} would be several strings, and lose its spaces`,
        'put it in quotes, or give it as { text }',
      );
    }
    return parsed;
  }
}

/** For callers without types. A query that lost a field would match too much, and a change do too little. */
function assertKnownFields(given: unknown): void {
  const hint = "give an object such as { name: 'www', type: 'A', data: '192.0.2.1' }";
  if (typeof given !== 'object' || given === null)
    throw new Invalid(`${quote(String(given))} is neither a record nor a query`, hint);
  const unknown = Object.keys(given).find((key) => !FIELDS.includes(key));
  if (unknown !== undefined) throw new Invalid(`a record has no field ${quote(unknown)}`, hint);
}
