// What an owner inherited and does not have, and the entries that took it away.
import { append, memoize } from '../../base/collections';
import type { Place } from '../../base/file';
import { absolute, APEX, relative, withAncestors, type Name } from '../../dns/name';
import { mapNames, namesIn } from '../../dns/rdata';
import { classlessAliases, isClassless, reverseName } from '../../dns/reverse';
import { ADDRESS_TYPES, rdataKey, rrsetKey, type RecordId, type RRsetId } from '../../dns/rrset';
import { given, type Entry, type Named } from '../../pipeline/entries/entry';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { ZoneDefinition } from '../../pipeline/read/zone';
import { EVERY_TYPE, type SectionName } from '../../pipeline/sections/draft';
import {
  addressField,
  latestMachineEntry,
  machinePath,
  MACHINES_PATH,
  type MergedMachine,
} from '../../pipeline/sections/machine';
import {
  isPerValue,
  keySpaceOf,
  latestEntries,
  listsTargets,
  RECORD_SECTIONS,
  rrsetsOf,
  SECTIONS,
  tableIn,
} from '../../pipeline/sections/table';
import { distinct, type Citation } from './citation';
import type { Provenance } from './provenance';
import { citeRecord } from './sources';

interface LossQuery {
  readonly owner: Name;
  /** Whether the question is about any of these types. */
  readonly wants: (...types: string[]) => boolean;
  /** The records of the answer, which cite by themselves what they overrode. */
  readonly shown: readonly BuiltRecord[];
}

/** Each loss is a `removal` and then what was `removed`. Without a type, those of every RRset. */
export function lossesAt(
  provenance: Provenance,
  owner: Name,
  type: string | undefined,
  shown: readonly BuiltRecord[],
): Citation[] {
  const refusal = (type ?? 'PTR') === 'PTR' ? refusedPointers(provenance).get(owner) : undefined;
  if (refusal) return [refusal];
  if (!provenance.isListed) return [];
  const query = { owner, shown, wants: (...types: string[]) => type === undefined || types.includes(type) };
  const tables = RECORD_SECTIONS.filter((section) => keySpaceOf(section)[0] === section);
  // The entries that only give the owner records come before those that list it as a target too.
  const rank = (section: SectionName): number => (isPerValue(section) ? 2 : Number(listsTargets(section)));
  return distinct([
    ...supersededAt(provenance, query),
    ...RECORD_SECTIONS.flatMap((section) => removedSection(provenance, section, query)),
    ...tables
      .sort((a, b) => rank(a) - rank(b))
      .flatMap((section) => removedFrom(provenance, keySpaceOf(section), query)),
    ...lostAddresses(provenance, query),
    ...(shown.length === 0 ? removedSubdomains(provenance, owner) : []).flatMap((entry) => [
      provenance.citeEntry('removal', entry.key === entry.name.at ? 'subdomains' : '', entry),
      ...provenance.earlier('removed', 'subdomains', entry),
    ]),
    ...provenance.subdomainsOver(owner).flatMap(([inner, name]) =>
      lossesAt(
        inner,
        name,
        type,
        shown.map((record) => record.placed?.record ?? record),
      ),
    ),
  ]);
}

/** For the owners of a reverse zone, the `null` under `reverse` that keeps each from having a PTR. */
const refusedPointers = memoize((provenance: Provenance): ReadonlyMap<Name, Citation> => {
  const refusals = new Map<Name, Citation>();
  const { zone, namespace } = provenance;
  for (const lister of namespace.zones.filter(({ isFirst }) => isFirst)) {
    for (const { network, withoutPointer } of lister.reverse) {
      for (const [address, at] of withoutPointer) {
        const usual = reverseName(address);
        const alias = isClassless(network)
          ? classlessAliases(network).find(({ asked }) => asked === usual)
          : undefined;
        const owner = relative(alias?.target ?? usual, zone.domain);
        refusals.set(owner, provenance.of(lister).cite('removal', `reverse.${address}`, at, 'null'));
      }
    }
  }
  return refusals;
});

/** The `null`s that took away a subdomain which the name would lie in. */
function removedSubdomains({ merged }: Provenance, name: Name): Named<Entry<unknown>>[] {
  return withAncestors(name)
    .flatMap((owner) => merged.subdomains.get(owner) ?? [])
    .filter(({ kind, overrode }) => kind === 'removal' && overrode !== undefined);
}

/** A CNAME answers a question for any type. */
function concerns({ owner, wants }: LossQuery, rrset: RRsetId): boolean {
  return rrset.owner === owner && (rrset.type === EVERY_TYPE || rrset.type === 'CNAME' || wants(rrset.type));
}

function supersededAt(provenance: Provenance, query: LossQuery): Citation[] {
  return provenance.zone.superseded.flatMap(({ record, by }) => {
    if (!by.entry || record.placed || !concerns(query, record)) return [];
    if (query.shown.some(({ origin, type }) => origin === by && type === record.type)) return [];
    return [
      provenance.citeEntry('removal', provenance.pathAbove(by, query.owner), by.entry),
      citeRecord(provenance, 'removed', record),
    ];
  });
}

/** For a section that is one entry. */
function removedSection(provenance: Provenance, section: SectionName, query: LossQuery): Citation[] {
  if (keySpaceOf(section).length > 0 || !rrsetsOf(section, APEX).some((rrset) => concerns(query, rrset)))
    return [];
  const history = provenance.lineage.flatMap((zone): Entry<unknown> | [] => zone[section] ?? []);
  const [latest, removed] = [history.at(-1), history.findLast(({ kind }) => kind === 'given')];
  if (latest?.kind !== 'removal' || !removed) return [];
  return [provenance.citeEntry('removal', '', latest), provenance.citeEntry('removed', '', removed)];
}

/** For the tables of one key space. An entry goes by a `null` of its own, or with its table, by a `null` or a list. */
function removedFrom(provenance: Provenance, sections: readonly SectionName[], query: LossQuery): Citation[] {
  const standing = new Map<Name, { readonly section: SectionName; readonly entry: Entry<unknown> }>();
  const losses = new Map<Name, Citation[]>();
  const bears = (section: SectionName, key: Name): boolean =>
    rrsetsOf(section, key).some((rrset) => concerns(query, rrset));
  const lose = (key: Name, above: string, by: Entry<unknown>): void => {
    const lost = standing.get(key);
    if (!lost || lost.entry.zone === by.zone) return;
    standing.delete(key);
    if (bears(lost.section, key))
      losses.set(key, [
        provenance.citeEntry('removal', above, by),
        provenance.citeEntry('removed', lost.section, lost.entry),
      ]);
  };
  const apply = (zone: ZoneDefinition, section: SectionName): void => {
    const table = tableIn(zone, section);
    if (table && (table.kind === 'removal' || table.value.replaces))
      for (const [key, held] of standing) if (held.section === section) lose(key, '', table);
    for (const entry of given(table)?.value.entries.values() ?? []) {
      const key = provenance.nameOf(entry);
      if (key === undefined || !sections.some((other) => bears(other, key))) continue;
      if (entry.kind === 'given') {
        standing.set(key, { section, entry });
        losses.delete(key);
      } else if (isPerValue(section)) {
        // What this removed is among the superseded records.
        standing.delete(key);
      } else {
        lose(key, section, entry);
      }
    }
  };
  for (const zone of provenance.lineage) for (const section of sections) apply(zone, section);
  return [...losses.values()].flat();
}

function lostAddresses(provenance: Provenance, { owner, wants, shown }: LossQuery): Citation[] {
  const types = ADDRESS_TYPES.filter((type) => wants(type));
  if (types.length === 0) return [];
  const machine = provenance.merged.machines.get(owner);
  const publish = given(machine?.publish);
  const isUnpublished = machine && publish && provenance.scope.get(publish.value) === false;
  const records = provenance.zone.content.at(owner).filter((record) => record.machine);
  const machines = new Set(records.flatMap((record) => record.machine ?? []));
  // With no record to cite it, an entry that replaced another is the reason why there is none.
  const replacing = shown.length === 0 ? records : [];
  return [
    ...(isUnpublished ? [provenance.citeEntry('removal', machinePath(machine), publish)] : []),
    ...[...machines].flatMap((used) => types.flatMap((type) => lostFamily(provenance, used, type))),
    ...replacing.flatMap(({ origin }) => {
      if (!origin.entry?.overrode) return [];
      const above = provenance.pathAbove(origin, owner);
      return [
        provenance.citeEntry('removal', above, origin.entry),
        ...provenance.earlier('removed', above, origin.entry),
      ];
    }),
  ];
}

/** A zone that gives only one family of addresses drops the other, under the key of the one. */
function lostFamily(provenance: Provenance, machine: MergedMachine, type: string): Citation[] {
  const above = machinePath(machine);
  const field = addressField(machine, type);
  const removed = field?.kind === 'removal' ? provenance.earlier('removed', above, field) : [];
  if (!field || removed.length === 0) return [];
  const by = [machine.ipv4, machine.ipv6].find((other) => other?.kind === 'given' && other.key === field.key);
  const isWholeMachine = field.key.text === machine.entry.key.text;
  return [provenance.citeEntry('removal', isWholeMachine ? MACHINES_PATH : above, by ?? field), ...removed];
}

/** Answers for one record after another which `null`, or which later entry, keeps it out of the zone. */
export class RemovalIndex {
  private readonly superseded: ReadonlyMap<string, Place>;
  private readonly nulls = new Map<string, { readonly target: Name | undefined; readonly at: Place }[]>();

  constructor(private readonly provenance: Provenance) {
    this.superseded = new Map(provenance.zone.superseded.map(({ record, by }) => [rdataKey(record), by.at]));
    for (const section of RECORD_SECTIONS.toReversed()) {
      // These share an RRset with other entries, so their `null` does not tell which of its records went.
      if (isPerValue(section) || SECTIONS[section].parts) continue;
      for (const [key, entry] of latestEntries(provenance.merged, section)) {
        if (entry.kind !== 'removal') continue;
        for (const rrset of rrsetsOf(section, key))
          append(this.nulls, rrsetKey(rrset), { target: rrset.target, at: entry.key });
      }
    }
  }

  removalOf(record: RecordId): Place | undefined {
    const [name] = namesIn(record.data);
    return (
      this.superseded.get(rdataKey(record)) ??
      this.nulls.get(rrsetKey(record))?.find(({ target }) => target === undefined || target === name)?.at ??
      this.ofAddress(record) ??
      (record.type === 'PTR' ? refusedPointers(this.provenance).get(record.owner)?.at : undefined) ??
      this.inSubdomain(record)
    );
  }

  private inSubdomain({ owner, type, data }: RecordId): Place | undefined {
    const { domain } = this.provenance.zone;
    const places = this.provenance.subdomainsOver(owner).map(([inner, name]) => {
      const innerData = mapNames(data, (target) => relative(absolute(target, domain), inner.zone.domain));
      return indexOf(inner).removalOf({ owner: name, type, data: innerData });
    });
    return places.find((at) => at !== undefined) ?? removedSubdomains(this.provenance, owner)[0]?.key;
  }

  /** The machine lost that family, or was removed. */
  private ofAddress(rrset: RRsetId): Place | undefined {
    if (rrset.type !== 'A' && rrset.type !== 'AAAA') return undefined;
    const machine = otherFamily(this.provenance, rrset)?.machine;
    const entries = [
      machine && addressField(machine, rrset.type),
      latestMachineEntry(this.provenance.lineage, rrset.owner),
    ];
    return entries.find((entry) => entry?.kind === 'removal')?.key;
  }
}

const indexOf = memoize((provenance: Provenance) => new RemovalIndex(provenance));

/** For an A RRset, an AAAA record of the same owner, and the other way round. */
export function otherFamily({ zone }: Provenance, { owner, type }: RRsetId): BuiltRecord | undefined {
  if (type !== 'A' && type !== 'AAAA') return undefined;
  return zone.content.at(owner).find((record) => record.type === (type === 'A' ? 'AAAA' : 'A'));
}
