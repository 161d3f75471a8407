// What differs between two sides, as data.
import type { Place } from '../../base/file';
import type { Rdata } from '../../dns/rdata';
import type { RRsetDifference } from '../../dns/rrset';
import type { ZoneId } from '../../dns/zone-id';

/** The line behind a change. */
export interface Cause {
  readonly at: Place;
  /** Whether it is a line of the old project. */
  readonly isOld: boolean;
}

export interface RdataChange {
  /** Names in the zone are relative, and an SOA's serial is 0. */
  readonly data: Rdata;
  readonly cause: Cause | undefined;
}

export interface RRsetChange extends Omit<RRsetDifference, 'removed' | 'added'> {
  readonly removed: readonly RdataChange[];
  readonly added: readonly RdataChange[];
  readonly ttlCause: Cause | undefined;
}

/** A keyword of the zone statement, or a setting of the server, with its statements as text. */
export interface SettingChange {
  readonly keyword: string;
  readonly before: string | undefined;
  readonly after: string | undefined;
  readonly cause: Cause | undefined;
}

export type Risk =
  | { readonly kind: 'domain-removed' | 'apex-ns-changed' | 'signing-changed' }
  | { readonly kind: 'records-deleted'; readonly deleted: number; readonly of: number };

export interface ZoneChange extends ZoneId {
  readonly kind: 'added' | 'removed' | 'changed';
  /** Where an added or a removed domain is listed. */
  readonly cause: Cause | undefined;
  /** In the order of owner and type. Those of an added or a removed domain are all there. */
  readonly rrsets: readonly RRsetChange[];
  readonly settings: readonly SettingChange[];
  readonly risks: readonly Risk[];
  /** It takes updates, so a render leaves its data file as it is. */
  readonly isDynamic: boolean;
}

export interface Plan {
  /** Only those that differ, in the order of domain and view. */
  readonly zones: readonly ZoneChange[];
  /** Keys, ACLs, views and the rest of named.conf, from `compareServerSides`. */
  readonly server: readonly SettingChange[];
}

export function hasChanges({ zones, server }: Plan): boolean {
  return zones.length + server.length > 0;
}

export function longestCached(changes: Iterable<Pick<RRsetChange, 'cachedFor'>>): number {
  let longest = 0;
  for (const { cachedFor } of changes) longest = Math.max(longest, cachedFor);
  return longest;
}
