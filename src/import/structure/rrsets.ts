// A zone's RRsets, with their names spelt as a project spells them.
import { append, commonest } from '../../base/collections';
import { absolute, APEX, isWithin, relative, ROOT, type Name } from '../../dns/name';
import { DEFAULT_LIFETIMES } from '../../pipeline/expand/soa';
import type { ImportedRecord, ImportedZone } from '../imported';

export interface ImportedRRset {
  /** As its key is written. */
  readonly owner: Name;
  readonly type: string;
  readonly ttl: number;
  readonly records: ImportedRecord[];
}

export class ZoneRRsets {
  readonly domain: Name;
  /** In the order of the source. */
  readonly byOwner = new Map<Name, ImportedRRset[]>();
  /** The TTL that leaves the fewest RRsets to state their own. */
  readonly ttl: number;

  constructor(readonly source: ImportedZone) {
    this.domain = source.domain;
    for (const record of source.records) {
      const owner = this.ownerKey(record.owner);
      const rrset = this.find(owner, record.type);
      if (rrset) rrset.records.push(record);
      else append(this.byOwner, owner, { owner, type: record.type, ttl: record.ttl, records: [record] });
    }
    // The SOA and the name servers tend to have a TTL of their own, which a base can give them.
    const all = [...this.byOwner.values()].flat();
    const others = all.filter((rrset) => !isApexSoaOrNs(rrset));
    const ttls = (others.length > 0 ? others : all).map(({ ttl }) => ttl);
    this.ttl = commonest(ttls) ?? DEFAULT_LIFETIMES.ttl;
  }

  find(owner: Name, type: string): ImportedRRset | undefined {
    return this.byOwner.get(owner)?.find((rrset) => rrset.type === type);
  }

  /** A target is relative only if the zone defines it. */
  readonly target = (name: Name): Name => {
    const short = this.ownerKey(name);
    return name !== ROOT && this.byOwner.has(short) ? short : name;
  };

  /** A relative name that ends in the domain's own would be taken for a missing final dot. */
  private ownerKey(name: Name): Name {
    const short = relative(name, this.domain);
    if (short === APEX || this.domain === ROOT) return short;
    return isWithin(absolute(short, ROOT), this.domain) ? name : short;
  }
}

export function isApexSoaOrNs({ owner, type }: ImportedRRset): boolean {
  return owner === APEX && (type === 'SOA' || type === 'NS');
}
