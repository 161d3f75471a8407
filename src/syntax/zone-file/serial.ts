// The serial of a zone file, whoever wrote it: reading it, and raising it in place.
import { Invalid } from '../../base/errors';
import { SourceFile, type Place } from '../../base/file';
import { MAX_UINT32, parseInteger } from '../../dns/integer';
import type { Name } from '../../dns/name';
import {
  dateSerial,
  greatestSerial,
  isSerialAbove,
  nextSerial,
  SOA_SERIAL_FIELD,
  soaFields,
} from '../../dns/serial';
import { GENERIC_MARK } from '../../dns/types/binary-kinds';
import { spliced, type Splice } from '../editing/splice';
import { readZoneFile, type FileRecord } from './reader';
import { Scanner } from './scanner';

interface FileSerial {
  readonly serial: number;
  readonly soa: FileRecord;
}

/** Reads no further than the first SOA record. */
export function findSerial(records: Iterable<FileRecord>): FileSerial | undefined {
  for (const soa of records) if (soa.type === 'SOA') return { serial: soaFields(soa.data).serial, soa };
  return undefined;
}

/** Passes over mistakes, and follows no $INCLUDE. */
function serialOfFile(file: SourceFile, origin: Name): FileSerial | undefined {
  return findSerial(readZoneFile(file, { origin, report: () => undefined, include: () => undefined }));
}

export function serialOf(content: Buffer | string | undefined, origin: Name): number | undefined {
  return serialOfFile(new SourceFile('', content?.toString() ?? ''), origin)?.serial;
}

/** The same records, with a serial above all of `floors`. Every other byte stays. */
export function withSerialAbove(
  bytes: Buffer,
  origin: Name,
  floors: readonly (number | undefined)[],
): Buffer {
  const file = new SourceFile('', bytes.toString('latin1'));
  const [found, floor] = [serialOfFile(file, origin), greatestSerial(floors)];
  if (!found || floor === undefined || isSerialAbove(found.serial, floor)) return bytes;
  return Buffer.from(spliced(file, [serialSplice(found.soa, nextSerial(floor))]).text, 'latin1');
}

export function raisedSerial(serial: number, to: number | Date | undefined): number {
  if (to === undefined) return nextSerial(serial);
  if (typeof to !== 'number') {
    if (Number.isNaN(to.getTime())) throw new Invalid('the date is not valid', 'give one such as new Date()');
    const today = dateSerial(to);
    return isSerialAbove(today, serial) ? today : nextSerial(serial);
  }
  if (isSerialAbove(parseInteger(String(to), MAX_UINT32), serial)) return to;
  throw new Invalid(`${to} is not above the serial, ${serial}`, 'give a higher one, by less than 2^31');
}

/** Changes the one word, so that the layout and the comments of the record stay. */
export function serialSplice(soa: FileRecord, serial: number): Splice {
  const word = soaWords(soa)?.[SOA_SERIAL_FIELD];
  if (!word) throw new Invalid('the SOA record is written in hex', 'replace it as a whole', soa.at);
  return { ...word, text: String(serial) };
}

/** Where each field of an SOA record is written. Undefined if the record is in hex. */
export function soaWords({ at: { file, start, end }, dataAt }: FileRecord): Place[] | undefined {
  const words = new Scanner(new SourceFile('', file.text.slice(start, end))).next()?.words ?? [];
  const data = words.filter((word) => start + word.end > dataAt.start);
  if (data[0]?.text === GENERIC_MARK) return undefined;
  return data.map(({ at }) => file.place(start + at.start, start + at.end));
}
