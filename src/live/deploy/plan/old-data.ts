// How a zone's files stand to what the server serves, and a file with that for where the folder has none.
import { SourceFile } from '../../../base/file';
import { absolute, type Name } from '../../../dns/name';
import { mapNames, rdataText } from '../../../dns/rdata';
import { inZone, type DnsRecord } from '../../../dns/rrset';
import { greatestSerial, isSerialAbove, withSoaSerial } from '../../../dns/serial';
import { serialInJournal } from '../../../syntax/zone-file/journal';
import { readZoneFile } from '../../../syntax/zone-file/reader';
import { withoutSignerRecords } from '../../verify/queries';
import type { Observation, ObservedZone } from '../observe/observation';
import { areSameRecords } from '../observe/records';

export function zoneFileOf(domain: Name, records: readonly DnsRecord[], serial: number): string {
  const lineOf = ({ owner, ttl, type, data }: DnsRecord): string => {
    const rdata = mapNames(type === 'SOA' ? withSoaSerial(data, serial) : data, (name) =>
      absolute(name, domain),
    );
    return `${absolute(owner, domain)} ${ttl} IN ${type} ${rdataText(rdata)}\n`;
  };
  return [...records.filter(({ type }) => type === 'SOA'), ...records.filter(({ type }) => type !== 'SOA')]
    .map(lineOf)
    .join('');
}

/** The way back from `zoneFileOf`. A line that cannot be read is left out, and `report` is called. */
export function recordsIn(
  text: Buffer | string | undefined,
  origin: Name,
  report = (): void => undefined,
): DnsRecord[] {
  const file = new SourceFile('', text?.toString() ?? '');
  return Array.from(readZoneFile(file, { origin, report }), (one) => inZone(one, origin));
}

/** A zone without signatures keeps its keys, which are then no signer's. */
export function unsigned(records: readonly DnsRecord[]): DnsRecord[] {
  return withoutSignerRecords(
    records,
    [],
    records.some(({ type }) => type === 'RRSIG'),
  );
}

/** Whether the data file has the records that are served. */
export function isFileServed({ live, served, inFolder }: ObservedZone): boolean {
  return live !== undefined && (!served || areSameRecords(served.records, inFolder?.records ?? []));
}

/** Whether a zone's files end before the serial that is loaded. A journal decides that, since named adds only to its end. */
export function areFilesBehind(
  loaded: number | undefined,
  written: number | undefined,
  journals: readonly (Buffer | undefined)[],
): boolean {
  const saved = greatestSerial(journals.map((journal) => serialInJournal(journal))) ?? written;
  return loaded !== undefined && saved !== undefined && isSerialAbove(loaded, saved);
}

/** Whether the journal of a zone that is not served may have updates which its file lacks. */
export function hasUnreadJournal({ files }: Observation, { path, written }: ObservedZone): boolean {
  const journal = files.read(`${path}.jnl`);
  return journal !== undefined && (written === undefined || serialInJournal(journal) !== written);
}

/** What a rollback puts at the zone's path: the file, unless that is lost or edited. */
export function oldDataOf({ files }: Observation, zone: ObservedZone): Buffer | undefined {
  const { domain, path, live, served, inFolder } = zone;
  const isLoadedFromPath = inFolder !== undefined || live?.file === path;
  if (!live || !served?.isComplete || !isLoadedFromPath || isFileServed(zone)) return files.read(path);
  return Buffer.from(zoneFileOf(domain, served.records, live.loaded ?? live.served));
}
