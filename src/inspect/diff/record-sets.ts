import { APEX, childOf, withAncestors, type Name } from '../../dns/name';
import { rdataText, type Rdata } from '../../dns/rdata';
import { SOA_SERIAL_FIELD } from '../../dns/serial';
import type { DnsRecord } from '../../pipeline/model/record';

export interface RecordSet {
  readonly owner: Name;
  readonly type: string;
  /** That of its first record, which named gives to them all. */
  readonly ttl: number;
  /** By their text. */
  readonly values: Map<string, Rdata>;
}

export function withoutSerial({ type, data }: DnsRecord): Rdata {
  return type === 'SOA' ? { ...data, fields: data.fields.with(SOA_SERIAL_FIELD, '0') } : data;
}

export function setKey({ owner, type }: Pick<DnsRecord, 'owner' | 'type'>): string {
  return `${owner} ${type}`;
}

/** The records of a zone, by `setKey`. */
export class RecordSets {
  readonly byKey = new Map<string, RecordSet>();
  private names: Set<Name> | undefined;

  constructor(records: readonly DnsRecord[]) {
    for (const record of records) {
      const { owner, type, ttl } = record;
      const key = setKey(record);
      const set = this.byKey.get(key) ?? { owner, type, ttl, values: new Map<string, Rdata>() };
      const data = withoutSerial(record);
      set.values.set(rdataText(data), data);
      this.byKey.set(key, set);
    }
  }

  /** For how long a resolver keeps what the zone answers to a question for which it has no set. */
  ttlOfAbsent(owner: Name, type: string): number {
    const answering = this.answeringName(owner);
    const ttlOf = (asked: string): number | undefined =>
      this.byKey.get(setKey({ owner: answering, type: asked }))?.ttl;
    // A new alias takes the place of addresses too.
    const types = type === 'CNAME' ? ['A', 'AAAA'] : [type];
    return ttlOf('CNAME') ?? Math.max(...types.map((asked) => ttlOf(asked) ?? this.negativeTtl()));
  }

  /** The name itself if it exists, or else the one wildcard that could answer for it (RFC 4592). */
  private answeringName(owner: Name): Name {
    const names = (this.names ??= new Set(
      [...this.byKey.values()].flatMap((set) => withAncestors(set.owner)),
    ));
    const encloser = withAncestors(owner).find((name) => names.has(name)) ?? APEX;
    return encloser === owner ? owner : childOf(encloser, '*');
  }

  /** RFC 2308: the lower of the SOA's TTL and its last field. */
  private negativeTtl(): number {
    const soa = this.byKey.get(setKey({ owner: APEX, type: 'SOA' }));
    const [data] = soa?.values.values() ?? [];
    return soa ? Math.min(soa.ttl, Number(data?.fields.at(-1))) : 0;
  }
}
