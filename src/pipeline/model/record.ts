import type { Place } from '../../base/file';
import type { Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import { inZone, type DnsRecord } from '../../dns/rrset';
import type { Entry } from '../entries/entry';
import type { Machine } from '../merge/merge';

/** The part of a definition that a record comes from, which is also its part of the zone file. */
export type SectionName =
  | 'soa'
  | 'default'
  | 'dns'
  | 'mail'
  | 'machines'
  | 'names'
  | 'aliases'
  | 'wildcard'
  | 'spf'
  | 'dkim'
  | 'dmarc'
  | 'txt'
  | 'records'
  | 'reverse'
  | 'delegate'
  | 'catalog';

/** Why a name has a record. */
export interface Origin {
  readonly section: SectionName;
  /** The key that gives the record: its name's, or under `records` its type's. */
  readonly at: Place;
  /** Under `records`, the name's key. */
  readonly nameAt?: Place;
  /** The place of that key's zone in the lineage: a higher rank overrides a lower one. */
  readonly rank: number;
  /** Its merged entry, which leads on to what it overrode. */
  readonly entry?: Entry<unknown>;
}

/** A record of a zone. Its owner, and the names in its data that lie in the zone, are relative. */
export interface ZoneRecord extends DnsRecord {
  /** The data as it was written, where a final dot still shows. */
  readonly written: Rdata;
  /** Where the data was written. */
  readonly at: Place;
  /** For data put together from several keys, where each of its names was written. */
  readonly namesAt?: readonly Place[];
  readonly origin: Origin;
  /** The machine whose address it is. */
  readonly machine?: Machine | undefined;
  /** For a derived record, the one that it was made from, and the domain that has that. */
  readonly copyOf?: { readonly record: ZoneRecord; readonly domain: Name };
}

/** An inherited record that a later zone replaced or removed, by way of `records` or as text. */
export interface Superseded {
  readonly record: ZoneRecord;
  readonly by: Origin;
}

/** A record that no project made, in the form that the checks take. `dataAt` is where its data stands. */
export function heldRecord(
  record: DnsRecord & { readonly at: Place },
  domain: Name,
  dataAt = record.at,
): ZoneRecord {
  const { owner, type, ttl, data } = inZone(record, domain);
  const origin = { section: 'records', at: record.at, rank: 0 } as const;
  return { owner, type, ttl, data, written: record.data, at: dataAt, origin };
}
