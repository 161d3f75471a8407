// The lines of a project that have a part in one zone.
import type { Place, SourceFile } from '../../base/file';
import { absolute, APEX, labelsOf } from '../../dns/name';
import { namesIn, rdataText } from '../../dns/rdata';
import { rdataKey, type RecordId, type RRsetId } from '../../dns/rrset';
import { given, type Entry, type Value } from '../../pipeline/entries/entry';
import { withInner } from '../../pipeline/entries/fill';
import { Merger, Removals } from '../../pipeline/entries/merger';
import { Scope } from '../../pipeline/entries/scope';
import { TIMERS } from '../../pipeline/expand/soa';
import { mergeZone } from '../../pipeline/merge/merge';
import type { Namespace } from '../../pipeline/model/namespace';
import type { ZoneRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';
import type { MergedZone } from '../../pipeline/sections/table';
import { statementsOfZone } from '../../servers/common/named-options';
import { keyOver } from './edited-lines';

/** A piece of a record's data that was written by itself. */
export interface Ingredient {
  readonly text: string;
  readonly at: Place;
}

/** Nothing is worked out until it is asked for, since most zones do not change. */
export class Provenance {
  private written: Map<string, ZoneRecord> | undefined;
  private replaced: Map<string, Place> | undefined;
  private found: MergedZone | undefined;

  constructor(
    readonly zone: Zone,
    private readonly namespace: Namespace,
    /** Those of the project that define zones, by their paths. */
    readonly files: ReadonlyMap<string, SourceFile>,
  ) {}

  /** Undefined for a record that a template added. */
  record(value: RecordId): ZoneRecord | undefined {
    this.written ??= new Map(this.zone.content.records.map((record) => [rdataKey(record), record]));
    return this.written.get(rdataKey(value));
  }

  /** Where its data and its name were given; for a derived record, also its original's, and that one's domain. */
  placesOf(value: RecordId): Place[] {
    const record = this.record(value);
    if (!record) return [];
    const { copyOf, type, data } = record;
    const member =
      this.zone.isCatalog && type === 'PTR' ? absolute(rdataText(data), this.zone.domain) : undefined;
    const domain = member ?? copyOf?.domain;
    const listed = domain === undefined ? undefined : this.namespace.zoneOf(domain)?.at;
    const records = copyOf ? [record, copyOf.record] : [record];
    return [...records.flatMap(({ at, origin }) => [at, origin.at]), ...(listed ? [keyOver(listed)] : [])];
  }

  /** Its variables, and the keys that an SPF, DKIM or DMARC record is put together from. */
  ingredients({ at, owner, origin }: ZoneRecord): Ingredient[] {
    const variables = withInner(this.zone.variablesAt.get(at));
    const ingredients = variables.flatMap(({ text, at: place }) => (place ? [{ text, at: place }] : []));
    if (origin.section === 'spf') return [...ingredients, ...this.spfIngredients()];
    if (origin.section !== 'dkim' && origin.section !== 'dmarc') return ingredients;
    const tags = given(this.tagList(owner))?.value ?? [];
    return tags.flatMap(({ tag, values }) =>
      values.flatMap((value, index) => asIngredient(value, (text) => (index ? text : `${tag}=${text}`))),
    );
  }

  /** Where a field of the SOA was written, if it was. */
  soaField(index: number): Place | undefined {
    const { primary, hostmaster, lifetimes } = this.merged;
    const entries = [primary, hostmaster, undefined, ...TIMERS.map((timer) => lifetimes[timer])];
    const byDefault = index === 0 ? this.zone.content.ofType('SOA')[0]?.namesAt?.[0] : undefined;
    return entries[index]?.key ?? byDefault;
  }

  /** Where a TTL was given for this set in particular. */
  ownTtl({ owner, type }: RRsetId): Place | undefined {
    const ofMachines = this.zone.content.find(owner, type).map(({ ttl, machine }) => {
      const value = given(machine?.ttl)?.value;
      return value?.pending || value?.parsed === ttl ? value.at : undefined;
    });
    return this.zone.ttls.of(owner, type)?.at ?? ofMachines.find((at) => at !== undefined);
  }

  defaultTtl(): Place | undefined {
    return this.merged.lifetimes.ttl?.key;
  }

  /** Where an option of the zone is set, or removed. */
  option(keyword: string): Place | undefined {
    if (keyword === 'primaries') return this.zone.transfer?.at;
    return statementsOfZone(this.zone).get(keyword) ?? this.merged.named.get(keyword)?.key;
  }

  /** The `null`, or the later entry, that keeps a value out of the zone. */
  removal(value: RecordId): Place | undefined {
    this.replaced ??= new Map(this.zone.superseded.map(({ record, by }) => [rdataKey(record), by.at]));
    return (
      this.replaced.get(rdataKey(value)) ??
      this.entriesFor(value).find((entry) => entry?.kind === 'removal')?.key
    );
  }

  /** For an A set, an AAAA record of the same name, and the other way round. */
  otherFamily({ owner, type }: RRsetId): ZoneRecord | undefined {
    if (type !== 'A' && type !== 'AAAA') return undefined;
    return this.zone.content.at(owner).find((record) => record.type === (type === 'A' ? 'AAAA' : 'A'));
  }

  /** The entries outside `records` that could have given a value. */
  private entriesFor({ owner, type, data }: RecordId): (Entry<unknown> | undefined)[] {
    const { merged } = this;
    const [target = ''] = namesIn(data);
    if (type === 'CNAME') return [merged.aliases.get(owner)];
    if (type === 'MX' && owner === APEX) return [merged.mail.servers.get(target)];
    if (type === 'NS' && owner === APEX) return [merged.dns.servers.get(target)];
    if (type === 'TXT') return [this.tagList(owner)];
    if (type !== 'A' && type !== 'AAAA') return [];
    const machine = this.zone.ancestry.lineage.flatMap(
      ({ machines }) => given(machines)?.value.entries.get(owner) ?? [],
    );
    return [
      owner === APEX ? merged.default : owner === '*' ? merged.wildcard : undefined,
      ...[merged.names, merged.dns.servers, merged.mail.servers].map((table) => table.get(owner)),
      this.otherFamily({ owner, type })?.machine?.[type === 'A' ? 'ipv4' : 'ipv6'],
      machine.at(-1),
    ];
  }

  private tagList(owner: string): MergedZone['dmarc'] {
    if (owner === '_dmarc') return this.merged.dmarc;
    const labels = labelsOf(owner);
    return labels.at(-1) === '_domainkey' ? this.merged.dkim.get(labels.slice(0, -1).join('.')) : undefined;
  }

  private spfIngredients(): Ingredient[] {
    const { spf, machines } = this.merged;
    const addresses = spf.machines
      .flatMap(({ value }) => value.flatMap(({ parsed }) => machines.get(parsed ?? '') ?? []))
      .flatMap(({ ipv4, ipv6 }) => [ipv4, ipv6].flatMap((entry) => given(entry)?.value ?? []));
    const terms = [...spf.terms.flatMap(({ value }) => value), ...(spf.ending ? [spf.ending.value] : [])];
    return [
      ...addresses.flatMap((address) => asIngredient(address, rdataText)),
      ...terms.flatMap((term) => asIngredient(term, String)),
    ];
  }

  /** Records cannot point at what is absent, so a zone that changed is merged again to find its `null`s. */
  private get merged(): MergedZone {
    const {
      domain,
      ancestry: { lineage, graph },
    } = this.zone;
    return (this.found ??= mergeZone(lineage, new Merger(new Scope(domain, false), graph, new Removals())));
  }
}

function asIngredient<T>({ parsed, at }: Value<T>, textOf: (parsed: T) => string): Ingredient[] {
  return parsed === undefined ? [] : [{ text: textOf(parsed), at }];
}
