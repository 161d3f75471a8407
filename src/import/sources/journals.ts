// What named keeps beside a zone file: a journal, and for inline signing a signed copy with its own.
import { displayPath } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { greatestSerial, isSerialAbove, withSoaSerial } from '../../dns/serial';
import { serialInJournal } from '../../syntax/zone-file/journal';
import { importedSerial, type ImportedZone } from '../imported';
import type { ImportContext } from './context';

/** After its header come RRsets, each with its length first. That of the SOA ends with five numbers. */
const RAW = { format: 2, version: 1, headerBytes: 24, typeAt: 6, soaType: 6, serialFromEnd: 20 };

/** The zone with the serial that secondaries have seen, which may be well above that of its file. */
export function withServedSerial(
  zone: ImportedZone,
  path: string,
  context: ImportContext,
  journalPath = `${path}.jnl`,
): ImportedZone {
  const { source } = context;
  const name = withoutFinalDot(zone.domain);
  const written = importedSerial(zone) ?? 0;
  const journal = source.read(journalPath);
  const updated = serialInJournal(journal);
  if (journal?.length && (updated === undefined || isSerialAbove(updated, written))) {
    context.report({
      rule: 'left-out',
      at: zone.at,
      message: `the journal ${displayPath(source, journalPath)} is not read, and may hold updates that the zone file lacks`,
      hint: `run rndc sync -clean ${name} and import again, or import the zone by axfr://`,
    });
  }
  const signed = [
    serialInRaw(source.read(`${path}.signed`)),
    serialInJournal(source.read(`${path}.signed.jnl`)),
  ];
  const served = greatestSerial([written, updated, ...signed]) ?? written;
  if (served === written) return zone;

  context.note(
    'named serves these with a higher serial than their files have, and the project goes on from that',
    name,
  );
  const records = zone.records.map((record) =>
    record.type === 'SOA' ? { ...record, data: withSoaSerial(record.data, served) } : record,
  );
  return { ...zone, records };
}

function serialInRaw(content: Uint8Array = new Uint8Array()): number | undefined {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  if (
    bytes.length < RAW.headerBytes ||
    bytes.readUInt32BE(0) !== RAW.format ||
    bytes.readUInt32BE(4) !== RAW.version
  )
    return undefined;
  for (let start = RAW.headerBytes; start + RAW.serialFromEnd < bytes.length;) {
    const end = start + bytes.readUInt32BE(start);
    if (end < start + RAW.serialFromEnd || end > bytes.length) break;
    if (bytes.readUInt16BE(start + RAW.typeAt) === RAW.soaType)
      return bytes.readUInt32BE(end - RAW.serialFromEnd);
    start = end;
  }
  return undefined;
}
