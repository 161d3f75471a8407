// What a server has that is not its owner's to keep: Debian's zones, and the records of other writers.
import { basename } from 'node:path';
import type { SourceFile } from '../../base/file';
import { relative, withoutFinalDot, type Name } from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import { narrowlyOpenRRsetsOf } from '../../pipeline/model/grants';
import { optionsInForce } from '../../pipeline/model/options';
import { readZoneFile } from '../../syntax/zone-file/reader';
import { leftOutRecord, type ImportedZone } from '../imported';
import type { ImportContext } from './context';

/** The files of Debian's package, and the zones that it loads from each. */
const DEBIAN_ZONES = new Map([
  ['db.local', /^localhost\.$/],
  ['db.127', /^127\.in-addr\.arpa\.$/],
  ['db.0', /^0\.in-addr\.arpa\.$/],
  ['db.255', /^255\.in-addr\.arpa\.$/],
  ['db.empty', /^(?:10|168\.192|(?:1[6-9]|2\d|3[01])\.172)\.in-addr\.arpa\.$/],
]);
const LOOPBACK = ['localhost.', '127.0.0.1', '::1'];
export const DEBIANS_OWN = "left out Debian's built-in zones, which stay in the server's own configuration";
export const DEBIAN_INCLUDE = /^\/etc\/bind\/(?:named\.conf\.(?:default-zones|root-hints)|zones\.rfc1918)$/;

/** A copy of the server's folder may lack the file. One with a record of the owner's is the owner's. */
export function isDebiansOwn(path: string, file: SourceFile | undefined, domain?: Name): boolean {
  const domains = DEBIAN_ZONES.get(basename(path));
  if (!domains || (domain !== undefined && !domains.test(domain))) return false;
  const faults: unknown[] = [];
  const records = file
    ? [...readZoneFile(file, { origin: 'localhost.', report: (one) => faults.push(one) })]
    : [];
  return faults.length === 0 && records.every(({ data }) => LOOPBACK.includes(data.fields[0] ?? ''));
}

/** Leases and challenges come and go, so a project that had them would put old ones back. */
export function withoutOthersRecords(zone: ImportedZone, context: ImportContext): ImportedZone {
  const { domain } = zone;
  const isOpen = narrowlyOpenRRsetsOf(optionsInForce(zone.options), domain);
  if (!isOpen) return zone;
  // No zone loads without its SOA, its name servers and their addresses.
  const servers = new Set(zone.records.flatMap(({ type, data }) => (type === 'NS' ? namesIn(data) : [])));
  const theirs = new Set(
    zone.records.filter(
      ({ owner, type }) =>
        !['SOA', 'NS', 'DS'].includes(type) &&
        !servers.has(owner) &&
        isOpen({ owner: relative(owner, domain), type }),
    ),
  );
  if (theirs.size === 0) return zone;
  context.note(
    'left out records that a grant lets others write, which deploy keeps on the server and --no-factor imports, in',
    withoutFinalDot(domain),
  );
  const leftOut = [...theirs].map((record) => leftOutRecord(record, 'a grant leaves this to another writer'));
  return {
    ...zone,
    records: zone.records.filter((record) => !theirs.has(record)),
    leftOut: [...(zone.leftOut ?? []), ...leftOut],
  };
}
