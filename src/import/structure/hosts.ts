// Gives each zone its machines, and takes from the reverse zones what those machines give by themselves.
import { append, groupBy } from '../../base/collections';
import { APEX, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { makeRdata } from '../../dns/types/parse';
import { keywordOf } from '../../syntax/named-conf/syntax';
import { importedSerial, type ImportedRecord, type ImportedZone } from '../imported';
import { nameMachines } from './machine-names';
import { findMachines, type FoundMachine } from './machines';
import { derivedAliases, findListings, ViewOfZones, type Listing } from './networks';
import { settlePointers } from './pointers';
import type { ZoneHosts } from './records';
import { isApexSoaOrNs, ZoneRRsets } from './rrsets';
import { serialKind } from './soa';

export interface HostedZone extends ImportedZone {
  readonly hosts: ZoneHosts;
  /** What its `reverse` has. */
  readonly listings: readonly Listing[];
}

/** The zones that have to be written: a reverse zone that `reverse` makes whole is not among them. */
export function findHosts(sources: readonly ImportedZone[], viewNames: readonly string[]): HostedZone[] {
  const zones = sources.map((zone) => new ZoneRRsets(zone));
  const machines = namedMachines(zones);
  const views = (viewNames.length > 0 ? viewNames : [undefined]).map((view) => new ViewOfZones(zones, view));
  const listings = findListings(zones, views);
  const derived = new Set([
    ...settlePointers(zones, machines, listings, views),
    ...derivedAliases(listings, views),
  ]);

  const made = new Set(listings.filter((listing) => isMadeWhole(listing, derived)).map(({ zone }) => zone));
  const byLister = groupBy(listings, ({ lister }) => lister);
  const hostsOf = hostsByZone(machines, derived);
  return zones
    .filter((zone) => !made.has(zone))
    .map((zone) => {
      const own = byLister.get(zone) ?? [];
      const serials = own.flatMap((one) =>
        made.has(one.zone) ? (importedSerial(one.zone.source) ?? []) : [],
      );
      return { ...withSerialAbove(zone.source, serials), hosts: hostsOf(zone), listings: own };
    });
}

/** A zone with machines of its own, and every record written out. */
export function withOwnHosts(source: ImportedZone): HostedZone {
  const zone = new ZoneRRsets(source);
  return { ...source, hosts: hostsByZone(namedMachines([zone]), new Set())(zone), listings: [] };
}

function namedMachines(zones: readonly ZoneRRsets[]): FoundMachine[] {
  const machines = findMachines(zones);
  nameMachines(machines, zones);
  return machines;
}

function hostsByZone(
  machines: readonly FoundMachine[],
  derived: ReadonlySet<ImportedRecord>,
): (zone: ZoneRRsets) => ZoneHosts {
  const owners = new Map<ZoneRRsets, [Name, readonly FoundMachine[]][]>();
  for (const { hosts } of machines)
    for (const host of hosts) append(owners, host.zone, [host.owner, host.machines]);
  return (zone) => ({
    machines: new Map(owners.get(zone)),
    isHomeOf: ({ homes }) => homes.has(zone),
    derived,
  });
}

const SERIAL_FIELD = 2;

/** A made zone has the SOA, name servers and default TTL of its lister, and nothing else of its own. */
function isMadeWhole({ zone, lister }: Listing, derived: ReadonlySet<ImportedRecord>): boolean {
  const { options, catalog, leftOut = [] } = zone.source;
  if (zone === lister || options.length > 0 || catalog !== undefined || leftOut.length > 0) return false;
  // Beside a closed zone, an open one that nobody listed would draw a warning.
  if (lister.source.options.some((option) => keywordOf(option) === 'allow-query')) return false;
  const rrsets = [...zone.byOwner.values()].flat();
  const isWritten = rrsets.some(
    (rrset) =>
      !isApexSoaOrNs(rrset) && (rrset.ttl !== zone.ttl || !rrset.records.every((one) => derived.has(one))),
  );
  return !isWritten && apexOf(zone) === apexOf(lister);
}

function apexOf(zone: ZoneRRsets): string {
  const [soa, servers] = [zone.find(APEX, 'SOA'), zone.find(APEX, 'NS')];
  return JSON.stringify([
    [zone.ttl, soa?.ttl, servers?.ttl],
    serialKind(importedSerial(zone.source)),
    soa?.records[0]?.data.fields.toSpliced(SERIAL_FIELD, 1),
    servers?.records.map(({ data }) => rdataText(data)).sort(),
  ]);
}

/** The zones that it makes go on from its serial, so that has to be the greatest. */
function withSerialAbove(zone: ImportedZone, serials: readonly number[]): ImportedZone {
  if (serials.length === 0) return zone;
  const serial = serials.reduce((most, one) => Math.max(most, one), importedSerial(zone) ?? 0);
  const raised = (soa: ImportedRecord): ImportedRecord => ({
    ...soa,
    data: makeRdata('SOA', soa.data.fields.with(SERIAL_FIELD, String(serial))),
  });
  return {
    ...zone,
    records: zone.records.map((record) => (record.type === 'SOA' ? raised(record) : record)),
  };
}
