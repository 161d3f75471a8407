// What `sources/` reads from any source, and `structure/` writes as a project.
import type { Place } from '../base/file';
import type { Name } from '../dns/name';
import { rdataText } from '../dns/rdata';
import { recordKey, type DnsRecord } from '../dns/rrset';
import { soaFields } from '../dns/serial';
import type { Grant } from '../pipeline/model/options';
import type { Declaration, View } from '../pipeline/read/server/settings';
import { meaningOf } from '../syntax/named-conf/meaning';
import { bodyOf, type ConfStatement } from '../syntax/named-conf/syntax';

export interface Commented {
  /** The comment beside it, without its mark. */
  readonly comment?: string | undefined;
  /** The comments on lines of their own above it, a line each. */
  readonly above?: string | undefined;
}

/** Its owner and the names in its rdata are absolute. */
export interface ImportedRecord extends DnsRecord, Commented {
  readonly at: Place;
  /** It is one of those that a $GENERATE line stands for. */
  readonly generated?: boolean;
}

/** A record that the source has, and that the project will not give. */
export interface LeftOut extends Commented {
  readonly owner: Name;
  /** Much as a zone file would have it, with the whole name of its owner. */
  readonly text: string;
  /** It completes "Left out, since". */
  readonly why: string;
  /** How many records the text stands for, if not one. */
  readonly count?: number;
}

export function leftOutRecord(
  { owner, ttl, type, data, comment, above }: DnsRecord & Commented,
  why: string,
): LeftOut {
  return { owner, text: `${owner} ${ttl} ${type} ${rdataText(data)}`, why, comment, above };
}

/** Its text and its comments, as a zone file would have them. */
export function leftOutLines({ text, comment, above }: LeftOut): string[] {
  const lines = [
    ...(above?.split('\n') ?? []).map((line) => `; ${line}`),
    comment ? `${text} ; ${comment}` : text,
  ];
  return lines.map(plainLine);
}

/** With nothing that could end a comment or drive a terminal. */
export function plainLine(text: string): string {
  return text.replace(/[\p{C}\p{Zl}\p{Zp}]+/gu, ' ').trim();
}

/** A zone as its server serves it. */
export interface ImportedZone {
  readonly domain: Name;
  readonly at: Place;
  /** All in the zone, each once, with one TTL to an RRset. Only a source that has no SOA gives none. */
  readonly records: readonly ImportedRecord[];
  readonly leftOut?: readonly LeftOut[] | undefined;
  /** The comments that no record follows, a line each. */
  readonly below?: string | undefined;
  /** The options of its zone statement that nozone does not write by itself. */
  readonly options: readonly ConfStatement[];
  /** Its `update-policy` as entries of `updates`, with absolute names, for a server that takes no other form. */
  readonly grants?: readonly Grant[] | undefined;
  /** The views that have it. Undefined if all do, or there are none. */
  readonly views?: readonly string[] | undefined;
  /** The one of the project's `catalogs` that lists it. */
  readonly catalog?: Name | undefined;
}

export type ImportedView = Omit<View, 'key'>;

/** What stands round the imported zones in a named.conf, and has to come with them. */
export interface ImportedServer {
  /** In their order, with all their statements but the imported zones. */
  readonly views: readonly ImportedView[];
  readonly acls: readonly Declaration[];
  readonly keys: readonly Declaration[];
  /** The name of its target, unless that is the default. */
  readonly target?: string | undefined;
}

export const EMPTY_SERVER: ImportedServer = { views: [], acls: [], keys: [] };

export function soaOf({ records }: ImportedZone): ImportedRecord | undefined {
  return records.find(({ type }) => type === 'SOA');
}

export function importedSerial(zone: ImportedZone): number | undefined {
  const soa = soaOf(zone);
  return soa && soaFields(soa.data).serial;
}

/** Equal for two zones exactly if they have the same records, serials aside. */
export function recordsKey(domain: Name, records: readonly DnsRecord[]): string {
  return records
    .map((record) => recordKey(record, domain))
    .sort()
    .join('\n');
}

/** Equal for two keys or ACLs that are defined alike, and undefined for one that is left to the server. */
export function definitionOf({ file, statement }: Declaration): string | undefined {
  return statement
    ? bodyOf(statement)
        .map((one) => meaningOf(one))
        .join(';')
    : file;
}
