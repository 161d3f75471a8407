import type { Place } from '../base/file';
import type { Name } from '../dns/name';
import type { DnsRecord } from '../dns/rrset';
import type { ConfStatement } from '../syntax/named-conf/syntax';

/** Its owner and the names in its data are absolute. */
export interface ImportedRecord extends DnsRecord {
  readonly at: Place;
  /** The comment beside it, without its mark. */
  readonly comment?: string | undefined;
}

/** A zone as its server serves it, whatever the source. `sources/` makes it, and `structure/` writes it. */
export interface ImportedZone {
  readonly domain: Name;
  readonly at: Place;
  /** All in the zone, each once, with one TTL to a set. Only a source that has no SOA gives none. */
  readonly records: readonly ImportedRecord[];
  /** The options of its zone statement that nozone does not write by itself. */
  readonly options: readonly ConfStatement[];
  /** The views that have it. Undefined if all do, or there are none. */
  readonly views?: readonly string[] | undefined;
  /** The one of the project's `catalogs` that lists it. */
  readonly catalog?: Name | undefined;
}
