import { Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import { MAX_UINT32, parseInteger } from '../../../dns/integer';
import { dateSerial, isSerialAbove, nextSerial, SOA_SERIAL_FIELD } from '../../../dns/serial';
import type { Splice } from '../../editing/splice';
import type { FileRecord } from '../reader';
import { assertEditable } from './edit';
import type { CheckedRecord } from './records';
import { soaWords } from './soa-words';

export function serialOf(soa: CheckedRecord): number {
  return Number(soa.data.fields[SOA_SERIAL_FIELD]);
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
export function serialSplice(file: SourceFile, soa: FileRecord, serial: number): Splice {
  assertEditable(soa, file);
  const word = soaWords(soa)?.[SOA_SERIAL_FIELD];
  if (!word) throw new Invalid('the SOA record is written in hex', 'replace it as a whole', soa.at);
  return { ...word, text: String(serial) };
}
