import { append } from '../../base/collections';
import { absolute, relative, type Name } from '../../dns/name';
import { rdataText, mapNames } from '../../dns/rdata';
import type { Namespace } from '../model/namespace';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';

/** A zone's record with every name absolute, so that it can go into another zone. */
export function withAbsoluteNames(record: BuiltRecord, { domain }: Zone): BuiltRecord {
  const data = mapNames(record.data, (name) => absolute(name, domain));
  return {
    ...record,
    owner: absolute(record.owner, domain),
    data,
    written: data,
    copyOf: { record, domain },
  };
}

/** Records that one zone gives to another. They are added at the end, so that their order changes nothing. */
export class Additions {
  private readonly byDomain = new Map<Name, BuiltRecord[]>();

  /** `record` has absolute names. It takes the TTL that the zone has for its set, if there is one. */
  add({ domain, content, ttls }: Zone, record: BuiltRecord): void {
    const { type } = record;
    const owner = relative(record.owner, domain);
    const data = mapNames(record.data, (name) => relative(name, domain));
    const set = content.find(owner, type);
    if (set.some((other) => rdataText(other.data) === rdataText(data))) return;
    const ttl = set[0]?.ttl ?? ttls.of(owner, type)?.seconds ?? record.ttl;
    append(this.byDomain, domain, { ...record, owner, data, ttl });
  }

  applyTo(namespace: Namespace): Namespace {
    if (this.byDomain.size === 0) return namespace;
    return namespace.withZones(
      namespace.zones.map((zone) => {
        const added = this.byDomain.get(zone.domain);
        return added ? { ...zone, content: zone.content.plus(added) } : zone;
      }),
    );
  }
}
