import type { Place } from '../../base/file';
import type { Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import { inZone, type DnsRecord } from '../../dns/rrset';
import { makeRdata } from '../../dns/types/parse';
import type { Origin } from '../sections/draft';
import type { MergedMachine } from '../sections/machine';

/** A record of a zone. Its owner, and the names in its rdata that lie in the zone, are relative. */
export interface BuiltRecord extends DnsRecord {
  /** The rdata as it was written, where a final dot still shows. */
  readonly written: Rdata;
  /** Where the rdata was written. */
  readonly at: Place;
  /** For rdata put together from several keys, where each of its names was written. */
  readonly namesAt?: readonly Place[];
  readonly origin: Origin;
  /** The machine whose address it is. */
  readonly machine?: MergedMachine | undefined;
  /** For a derived record, the one that it was made from, and the domain that has that. */
  readonly copyOf?: { readonly record: BuiltRecord; readonly domain: Name };
  /** For a record that a subdomain gave, the owner of that subdomain, and the record as it is there. */
  readonly placed?: { readonly record: BuiltRecord; readonly subdomain: Name };
}

/** A record as the zone that wrote it has it, however deep in subdomains that is. */
export function unplaced(record: BuiltRecord): BuiltRecord {
  return record.placed ? unplaced(record.placed.record) : record;
}

/** An inherited record that a later zone replaced or removed, by way of `records` or as text. */
export interface Superseded {
  readonly record: BuiltRecord;
  readonly by: Origin;
}

/** A record that nozone makes itself, from the key at `origin`. */
export function madeRecord(
  owner: Name,
  type: string,
  field: string,
  ttl: number,
  origin: Origin,
): BuiltRecord {
  const data = makeRdata(type, [field]);
  return { owner, type, ttl, data, written: data, at: origin.at, origin };
}

/** A record that no project made, in the form that the checks take. `rdataAt` is where its rdata stands. */
export function heldRecord(
  record: DnsRecord & { readonly at: Place },
  domain: Name,
  rdataAt = record.at,
): BuiltRecord {
  const { owner, type, ttl, data } = inZone(record, domain);
  const origin = { section: 'records', at: record.at, rank: 0 } as const;
  return { owner, type, ttl, data, written: record.data, at: rdataAt, origin };
}
