// Puts what a subdomain gives into the zone that has it.
import { groupBy } from '../../base/collections';
import { quote } from '../../base/diagnostics/wording';
import { absolute, APEX, childOf, isAbsolute, withoutFinalDot, type Name } from '../../dns/name';
import { mapNames, rdataText } from '../../dns/rdata';
import { rrsetKey } from '../../dns/rrset';
import type { Scope } from '../entries/scope';
import type { GivenTtls } from '../model/content';
import type { BuiltRecord } from '../model/record';
import type { Subdomain, ZonePart } from '../model/zone';
import type { Draft, Origin } from '../sections/draft';
import type { MergedMachine } from '../sections/machine';
import { UNITED_TYPES } from './claims';

/** `own` is what the zone's other sections give. The draft takes over the subdomains' doubts. */
export function withSubdomains(own: ZonePart, subdomains: readonly Subdomain[], draft: Draft): ZonePart {
  // A subdomain's entries rank above the zone's, since no `null` of the zone reaches them.
  const rank = own.ancestry.lineage.length - 1;
  const placed = subdomains.map((subdomain) => place(subdomain, rank, draft.scope));
  for (const { owner, part } of subdomains)
    for (const name of part.doubtful) draft.doubtful.add(isAbsolute(name) ? name : under(owner, name));
  const records = [...own.records, ...placed.flatMap((part) => part.records)];
  return {
    ...own,
    records: united(records, own.ttls, draft.scope),
    superseded: [...own.superseded, ...placed.flatMap((part) => part.superseded)],
    pointers: [...own.pointers, ...placed.flatMap((part) => part.pointers)],
    outsideServers: [...own.outsideServers, ...subdomains.flatMap(({ part }) => part.outsideServers)],
    isDamaged: own.isDamaged || subdomains.some(({ part }) => part.isDamaged),
    subdomains: new Map(subdomains.map((subdomain) => [subdomain.owner, subdomain])),
  };
}

function under(subdomain: Name, name: Name): Name {
  return name === APEX ? subdomain : childOf(subdomain, name);
}

function place(
  { owner: subdomain, part }: Subdomain,
  rank: number,
  scope: Scope,
): Pick<ZonePart, 'records' | 'superseded' | 'pointers'> {
  const placeName = (name: Name): Name => (isAbsolute(name) ? name : under(subdomain, name));
  const placeOrigin = (origin: Origin): Origin => ({ ...origin, rank: rank + origin.rank });
  const placeMachine = (machine: MergedMachine): MergedMachine =>
    machine.lentOver
      ? { ...machine, lentOver: machine.lentOver - 1 }
      : { ...machine, name: placeName(machine.name) };
  const placeRecord = (record: BuiltRecord): BuiltRecord => {
    const written = mapNames(record.written, placeName);
    return {
      ...record,
      owner: placeName(record.owner),
      data: mapNames(written, scope.shorten),
      written,
      origin: placeOrigin(record.origin),
      machine: record.machine && placeMachine(record.machine),
      placed: { record, subdomain },
    };
  };
  const isUsed = ({ owner, type }: BuiltRecord): boolean =>
    owner !== APEX || (type !== 'NS' && type !== 'SOA');
  return {
    records: part.records.filter(isUsed).map(placeRecord),
    superseded: part.superseded
      .filter(({ record }) => isUsed(record))
      .map(({ record, by }) => ({ record: placeRecord(record), by: placeOrigin(by) })),
    pointers: part.pointers.map((pointer) => ({ ...pointer, record: placeRecord(pointer.record) })),
  };
}

/** Gives each RRset that a subdomain has a part in one TTL, and each of its values once. */
function united(records: readonly BuiltRecord[], ttls: GivenTtls, scope: Scope): BuiltRecord[] {
  const owners = new Set(records.flatMap(({ owner, placed }) => (placed ? owner : [])));
  const shared = records.filter(({ owner }) => owners.has(owner));
  const kept = new Map<BuiltRecord, BuiltRecord>();
  for (const rrset of groupBy(shared, rrsetKey).values()) {
    const lowest = rrset.reduce((least, record) => Math.min(least, record.ttl), Infinity);
    const seen = new Set<string>();
    for (const record of agreed(rrset, scope)) {
      const ttl = ttls.of(record.owner, record.type)?.seconds ?? lowest;
      if (!seen.has(rdataText(record.data)))
        kept.set(record, ttl === record.ttl ? record : { ...record, ttl });
      seen.add(rdataText(record.data));
    }
  }
  return records.flatMap((record) => (owners.has(record.owner) ? (kept.get(record) ?? []) : record));
}

/** Of several who give one RRset differently, the first stands, so that no check echoes the mistake. */
function agreed(rrset: readonly BuiltRecord[], scope: Scope): readonly BuiltRecord[] {
  const [first] = rrset;
  if (!first || rrset.length === 1 || UNITED_TYPES.includes(first.type)) return rrset;
  const [ours = [], ...others] = groupBy(rrset, ({ placed }) => placed?.subdomain).values();
  const valuesOf = (set: readonly BuiltRecord[]): string =>
    [...new Set(set.map(({ data }) => rdataText(data)))].sort().join('\n');
  const giver = ({ placed }: BuiltRecord): string =>
    placed ? `the subdomain ${quote(placed.subdomain)}` : 'the zone';
  for (const [rival] of others.filter((set) => valuesOf(set) !== valuesOf(ours))) {
    if (!rival) continue;
    const name = withoutFinalDot(absolute(first.owner, scope.domain));
    scope.report({
      rule: 'subdomain-conflict',
      at: first.origin.at,
      message: `${giver(first)} and ${giver(rival)} give ${name} different ${first.type} records`,
      hint: 'keep one of the two; to change what a subdomain gives, list a further zone for it',
      notes: [{ at: rival.origin.at, message: `${giver(rival)} gives them here` }],
    });
  }
  return ours;
}
