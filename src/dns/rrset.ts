// RRsets (RFC 2181, section 5), when two are the same, and how two states of a zone differ.
import { sortedBy } from '../base/order';
import { absolute, APEX, childOf, relative, withAncestors, type Name } from './name';
import { rdataText, mapNames, type Rdata } from './rdata';
import { withSoaSerial } from './serial';

export const ADDRESS_TYPES: readonly string[] = ['A', 'AAAA'];

export interface RRsetId {
  readonly owner: Name;
  readonly type: string;
}

/** What tells a record from the others of its zone. */
export interface RecordId extends RRsetId {
  readonly data: Rdata;
}

export interface DnsRecord extends RecordId {
  readonly ttl: number;
}

export interface RRset extends RRsetId {
  /** That of its first record, which named gives to them all. */
  readonly ttl: number;
  /** By its text. An SOA's serial is 0. */
  readonly rdata: Map<string, Rdata>;
}

export interface RRsetDifference extends RRsetId {
  readonly kind: 'added' | 'removed' | 'changed' | 'ttl';
  /** Undefined on a side that lacks the RRset. */
  readonly oldTtl: number | undefined;
  readonly newTtl: number | undefined;
  readonly removed: readonly Rdata[];
  readonly added: readonly Rdata[];
  readonly kept: readonly Rdata[];
  /** For how many seconds resolvers may go on giving the old answer. */
  readonly cachedFor: number;
}

export function rrsetKey({ owner, type }: RRsetId): string {
  return `${owner} ${type}`;
}

/** Equal for two records of one zone if only their TTLs, or an SOA's serial, differ. */
export function rdataKey(record: RecordId): string {
  return `${rrsetKey(record)} ${rdataText(withoutSerial(record))}`;
}

/** Equal for two records exactly if a server would give the same answer, the SOA's serial aside. */
export function recordKey(record: DnsRecord, domain: Name): string {
  const rdata = mapNames(withoutSerial(record), (name) => absolute(name, domain));
  return `${absolute(record.owner, domain)} ${record.ttl} ${record.type} ${rdataText(rdata)}`;
}

function withoutSerial({ type, data }: RecordId): Rdata {
  return type === 'SOA' ? withSoaSerial(data, 0) : data;
}

/** A record of a file or of a server, with names relative to its domain. */
export function inZone({ owner, type, ttl, data }: DnsRecord, domain: Name): DnsRecord {
  return {
    owner: relative(owner, domain),
    type,
    ttl,
    data: mapNames(data, (name) => relative(name, domain)),
  };
}

/** The RRsets of a zone whose names are relative. */
export class RRsets {
  /** By `rrsetKey`. */
  readonly byKey = new Map<string, RRset>();
  private names: Set<Name> | undefined;

  constructor(records: readonly DnsRecord[]) {
    for (const record of records) {
      const { owner, type, ttl } = record;
      const key = rrsetKey(record);
      const rrset = this.byKey.get(key) ?? { owner, type, ttl, rdata: new Map<string, Rdata>() };
      const data = withoutSerial(record);
      rrset.rdata.set(rdataText(data), data);
      this.byKey.set(key, rrset);
    }
  }

  /** For how long a resolver keeps what the zone answers to a question for which it has no RRset. */
  ttlOfAbsent({ owner, type }: RRsetId): number {
    const answering = this.answeringName(owner);
    const ttlOf = (asked: string): number | undefined =>
      this.byKey.get(rrsetKey({ owner: answering, type: asked }))?.ttl;
    // A new alias takes the place of addresses too.
    const types = type === 'CNAME' ? ADDRESS_TYPES : [type];
    return ttlOf('CNAME') ?? Math.max(...types.map((asked) => ttlOf(asked) ?? this.negativeTtl()));
  }

  /** The name itself if it exists, or else the one wildcard that could answer for it (RFC 4592). */
  private answeringName(owner: Name): Name {
    const names = (this.names ??= new Set(
      [...this.byKey.values()].flatMap((rrset) => withAncestors(rrset.owner)),
    ));
    const encloser = withAncestors(owner).find((name) => names.has(name)) ?? APEX;
    return encloser === owner ? owner : childOf(encloser, '*');
  }

  /** RFC 2308: the lower of the SOA's TTL and its last field. */
  private negativeTtl(): number {
    const soa = this.byKey.get(rrsetKey({ owner: APEX, type: 'SOA' }));
    const [data] = soa?.rdata.values() ?? [];
    return soa ? Math.min(soa.ttl, Number(data?.fields.at(-1))) : 0;
  }
}

/** The RRsets that differ between two states of one zone, in the order of owner and type. */
export function compareRRsets(old: RRsets, now: RRsets): RRsetDifference[] {
  const differences: RRsetDifference[] = [];
  const compare = ({ owner, type }: RRsetId, before?: RRset, after?: RRset): void => {
    const [removed, added] = [rdataOnlyIn(before, after), rdataOnlyIn(after, before)];
    const isSameRdata = removed.length + added.length === 0;
    if (isSameRdata && before?.ttl === after?.ttl) return;
    differences.push({
      owner,
      type,
      kind: !before ? 'added' : !after ? 'removed' : isSameRdata ? 'ttl' : 'changed',
      oldTtl: before?.ttl,
      newTtl: after?.ttl,
      removed,
      added,
      kept: [...(after?.rdata ?? [])].filter(([text]) => before?.rdata.has(text)).map(([, data]) => data),
      cachedFor: before?.ttl ?? old.ttlOfAbsent({ owner, type }),
    });
  };
  for (const [key, rrset] of now.byKey) compare(rrset, old.byKey.get(key), rrset);
  for (const [key, rrset] of old.byKey) if (!now.byKey.has(key)) compare(rrset, rrset);
  return sortedBy(differences, rrsetKey);
}

function rdataOnlyIn(rrset: RRset | undefined, other: RRset | undefined): Rdata[] {
  const only: [string, Rdata][] = [];
  for (const item of rrset?.rdata ?? []) if (!other?.rdata.has(item[0])) only.push(item);
  return sortedBy(only, ([text]) => text).map(([, data]) => data);
}
