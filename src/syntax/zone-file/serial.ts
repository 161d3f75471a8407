// The serial in a data file, whoever wrote it.
import { SourceFile } from '../../base/file';
import type { Name } from '../../dns/name';
import { greatestSerial, isSerialAbove, nextSerial, SOA_SERIAL_FIELD } from '../../dns/serial';
import { spliced } from '../editing/splice';
import { serialSplice } from './editing/serial';
import { readZoneFile, type FileRecord } from './reader';

function soaIn(file: SourceFile, origin: Name): FileRecord | undefined {
  for (const record of readZoneFile(file, { origin, report: () => undefined, include: () => undefined })) {
    if (record.type === 'SOA') return record;
  }
  return undefined;
}

export function serialOf(content: Buffer | string | undefined, domain: Name): number | undefined {
  const soa = soaIn(new SourceFile('', content?.toString() ?? ''), domain);
  return soa && Number(soa.data.fields[SOA_SERIAL_FIELD]);
}

/** The same records, with a serial above all of `floors`. Every other byte stays. */
export function withSerialAbove(
  bytes: Buffer,
  domain: Name,
  floors: readonly (number | undefined)[],
): Buffer {
  const file = new SourceFile('', bytes.toString('latin1'));
  const [soa, floor] = [soaIn(file, domain), greatestSerial(floors)];
  if (!soa || floor === undefined || isSerialAbove(Number(soa.data.fields[SOA_SERIAL_FIELD]), floor))
    return bytes;
  return Buffer.from(spliced(file, [serialSplice(file, soa, nextSerial(floor))]).text, 'latin1');
}
