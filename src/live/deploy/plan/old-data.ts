// A zone file with what the server serves, for where the folder has none.
import { absolute, type Name } from '../../../dns/name';
import { mapNames, rdataText } from '../../../dns/rdata';
import type { DnsRecord } from '../../../dns/rrset';
import { withSoaSerial } from '../../../dns/serial';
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

/** Whether the data file has the records that are served. */
export function isFileServed({ live, served, inFolder }: ObservedZone): boolean {
  return live !== undefined && (!served || areSameRecords(served.records, inFolder?.records ?? []));
}

/** What a rollback puts at the zone's path: the file, unless that is lost or edited. */
export function oldDataOf({ files }: Observation, zone: ObservedZone): Buffer | undefined {
  const { domain, path, live, served, inFolder } = zone;
  const isLoadedFromPath = inFolder !== undefined || live?.file === path;
  if (!live || !served?.isComplete || !isLoadedFromPath || isFileServed(zone)) return files.read(path);
  return Buffer.from(zoneFileOf(domain, served.records, live.loaded ?? live.served));
}
