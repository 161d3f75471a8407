// What a server has that is not its owner's to keep: Debian's zones, and the records of other writers.
import { basename } from 'node:path';
import type { SourceFile } from '../../base/file';
import { relative, withoutFinalDot, type Name } from '../../dns/name';
import { namesIn, rdataText } from '../../dns/rdata';
import type { DnsRecord, RRsetId } from '../../dns/rrset';
import { narrowlyOpenRRsetsOf, openRRsetsOf } from '../../pipeline/model/grants';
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

/** What ISC's dhcpd writes in place of a DHCID, in its `interim` style. */
const INTERIM_DHCID = /^"?(?:00|02|31)[0-9a-f]{32}"?$/;
const LEASE_TYPES = ['A', 'AAAA', 'PTR'];

/** Leases and challenges come and go, so a project that had them would put old ones back. */
export function withoutLeasesAndChallenges(
  zones: readonly ImportedZone[],
  context: ImportContext,
): ImportedZone[] {
  const dynamic = new Set(zones.filter(({ options }) => optionsInForce(options).isDynamic));
  const leased = new Set(
    [...dynamic].flatMap(({ records }) => records.filter(marksLease).map(({ owner }) => owner)),
  );
  return zones.map((zone) => (dynamic.has(zone) ? withoutOthersIn(zone, leased, context) : zone));
}

function marksLease({ type, data }: DnsRecord): boolean {
  return type === 'DHCID' || (type === 'TXT' && INTERIM_DHCID.test(rdataText(data)));
}

function isOfLease(record: DnsRecord, leased: ReadonlySet<Name>): boolean {
  const { owner, type, data } = record;
  const names = [owner, ...namesIn(data)];
  return marksLease(record) || (LEASE_TYPES.includes(type) && names.some((name) => leased.has(name)));
}

function withoutOthersIn(
  zone: ImportedZone,
  leased: ReadonlySet<Name>,
  context: ImportContext,
): ImportedZone {
  const { domain } = zone;
  const options = optionsInForce(zone.options);
  const [isOpen, isNarrowlyOpen] = [openRRsetsOf(options, domain), narrowlyOpenRRsetsOf(options, domain)];
  // No zone loads without its SOA, its name servers and their addresses.
  const servers = new Set(zone.records.flatMap(({ type, data }) => (type === 'NS' ? namesIn(data) : [])));
  const rrsetOf = ({ owner, type }: DnsRecord): RRsetId => ({ owner: relative(owner, domain), type });
  const open = zone.records.filter(
    (record) =>
      !['SOA', 'NS', 'DS'].includes(record.type) && !servers.has(record.owner) && isOpen?.(rrsetOf(record)),
  );
  // A grant for the whole zone does not tell whose a record is.
  const theirs = new Set(
    open.filter((record) => isOfLease(record, leased) || isNarrowlyOpen?.(rrsetOf(record))),
  );
  if (theirs.size < open.length) {
    context.note(
      'before the first deploy, take out of the project any record that another writer keeps, since a grant covers the whole of',
      withoutFinalDot(domain),
    );
  }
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
