// Which entries, through which zones, have a part in one domain. Expanding keeps only the entries that gave
// records, so the lineage is merged again here, and only when something is asked.
import { describeValue } from '../../base/diagnostics/passes';
import type { Pass, Place } from '../../base/file';
import { must } from '../../base/invariant';
import { absolute, relative, withAncestors, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { rdataKey, type RecordId } from '../../dns/rrset';
import { given, writtenIn, type Entry, type Named } from '../../pipeline/entries/entry';
import { withInner, type FilledVariable } from '../../pipeline/entries/fill';
import { Merger, Removals } from '../../pipeline/entries/merger';
import { Scope } from '../../pipeline/entries/scope';
import { mergeZone } from '../../pipeline/merge/merge';
import { Content } from '../../pipeline/model/content';
import type { Namespace } from '../../pipeline/model/namespace';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';
import { parentsOf, type ZoneDefinition } from '../../pipeline/read/zone';
import type { Origin, SectionName } from '../../pipeline/sections/draft';
import type { EntryAtPath } from '../../pipeline/sections/section';
import { variablePart } from '../../pipeline/sections/settings';
import { keySpaceOf, listsTargets, tableIn, type MergedZone } from '../../pipeline/sections/table';
import { builtInCitation, placesIn, textAt, type Citation, type CitationRole } from './citation';

const provenances = new WeakMap<Zone, Provenance>();

/** `namespace` is the view that has the zone. */
export function provenanceOf(zone: Zone, namespace: Namespace): Provenance {
  const provenance = provenances.get(zone) ?? new Provenance(zone, namespace);
  provenances.set(zone, provenance);
  return provenance;
}

export class Provenance {
  private remerged: { readonly merged: MergedZone; readonly scope: Scope } | undefined;
  private readonly below = new Map<Name, Provenance>();
  private nextDown: Map<string, string> | undefined;
  private records: Map<string, BuiltRecord> | undefined;
  private tableKeys: Map<SectionName, Set<Place>> | undefined;

  constructor(
    readonly zone: Zone,
    readonly namespace: Namespace,
    /** For a subdomain, the zone that has it, and the entry that asks for it. */
    readonly outer?: { readonly provenance: Provenance; readonly entry: Entry<unknown> },
  ) {}

  get lineage(): readonly ZoneDefinition[] {
    return this.zone.ancestry.lineage;
  }

  get merged(): MergedZone {
    return this.merge().merged;
  }

  /** It has the variables of the merged zone. */
  get scope(): Scope {
    return this.merge().scope;
  }

  /** False for a derived reverse zone: the sections of its lineage are about another domain. */
  get isListed(): boolean {
    if (this.outer) return true;
    return this.lineage.at(-1)?.domains.some(({ at }) => at === this.zone.at) ?? false;
  }

  /** That of another zone of the same view. */
  of(zone: Zone): Provenance {
    return provenanceOf(zone, this.namespace);
  }

  /** That of one of its subdomains, as if it were a zone. */
  subdomain(owner: Name): Provenance {
    const known = this.below.get(owner);
    if (known) return known;
    const { entry, part } = must(this.zone.subdomains.get(owner), 'a subdomain of the zone');
    const zone = {
      ...this.zone,
      ...part,
      domain: absolute(owner, this.zone.domain),
      content: new Content(part.records, part.defaultTtl),
      definition: must(part.ancestry.lineage.at(-1), 'the empty zone of a subdomain').name,
    };
    const provenance = new Provenance(zone, this.namespace, { provenance: this, entry });
    this.below.set(owner, provenance);
    return provenance;
  }

  /** The subdomains that a name lies in, each with the name as it is there. */
  subdomainsOver(name: Name): [Provenance, Name][] {
    const owners = withAncestors(name).filter((owner) => this.zone.subdomains.has(owner));
    return owners.map((owner) => {
      const inner = this.subdomain(owner);
      return [inner, relative(absolute(name, this.zone.domain), inner.zone.domain)];
    });
  }

  /** Where a record was written: here, or in a subdomain, however deep. */
  homeOf(record: BuiltRecord): [Provenance, BuiltRecord] {
    const { placed, copyOf } = record;
    return placed && !copyOf ? this.subdomain(placed.subdomain).homeOf(placed.record) : [this, record];
  }

  /** For a subdomain, the entries under `subdomains` that lead to it, nearest first. */
  placements(): Citation[] {
    const { provenance, entry } = this.outer ?? {};
    return provenance
      ? [...provenance.trace('entry', { above: 'subdomains', entry }), ...provenance.placements()]
      : [];
  }

  /** Undefined for a record that a template added. */
  record(id: RecordId): BuiltRecord | undefined {
    this.records ??= new Map(this.zone.content.records.map((record) => [rdataKey(record), record]));
    return this.records.get(rdataKey(id));
  }

  /** The zone that a record of a catalog lists. */
  memberIn({ type, data }: RecordId): Zone | undefined {
    const { isCatalog, domain } = this.zone;
    return isCatalog && type === 'PTR' ? this.namespace.zoneOf(absolute(rdataText(data), domain)) : undefined;
  }

  /** The relative name that a key stands for. */
  nameOf({ name }: Named<unknown>): Name | undefined {
    const filled = this.scope.peek(name);
    return filled === undefined ? undefined : this.scope.shorten(filled);
  }

  /** The path of the key that the entry of an origin stands under. */
  pathAbove({ section, entry }: Origin, owner: Name): string {
    if (section === 'soa' || !entry) return section;
    if (this.lineage.some((zone) => zone[section]?.key === entry.key)) return '';
    return this.isKeyOf(section, entry) ? section : `${section}.${owner}`;
  }

  cite(
    role: CitationRole,
    key: string,
    at: Place,
    value: string,
    zone = this.zone.definition.text,
  ): Citation {
    const nextDown = (this.nextDown ??= this.shortestWaysDown());
    const chain: string[] = [];
    for (let next: string | undefined = writtenIn(zone); next !== undefined; next = nextDown.get(next))
      chain.push(next);
    if (!this.outer) return { role, key, value, at, chain };
    // The empty zone at the end gives way to the zone that has the subdomain. What is borrowed never gets there.
    const { provenance, entry } = this.outer;
    const isOwn = chain.at(-1) === this.zone.definition.text;
    const rest = provenance.cite(role, key, at, value, isOwn ? entry.zone : zone).chain;
    return { role, key, value, at, chain: isOwn ? [...chain.slice(0, -1), ...rest] : rest };
  }

  /** `above` is the path of the key that the entry stands under, if any. */
  citeEntry(role: CitationRole, above: string, entry: Entry<unknown>): Citation {
    const { key, zone } = entry;
    const places = placesIn(given(entry)?.value);
    // An item of a list is its own key, and so is a target of which nothing more is said.
    const isItem =
      places.includes(key) || (entry.kind === 'given' && places.length === 0 && listsTargets(above));
    if (isItem) return this.cite(role, above, key, key.text, zone);
    const value = entry.kind === 'removal' ? 'null' : textAt(places);
    return this.cite(role, above === '' ? key.text : `${above}.${key.text}`, key, value, zone);
  }

  /** An entry that is in force, with its variables and all that it overrode. */
  trace(role: CitationRole, { above, entry }: EntryAtPath): Citation[] {
    if (entry?.kind !== 'given') return [];
    return [
      this.citeEntry(role, above, entry),
      ...this.variablesAt([entry.key, ...placesIn(entry.value)]),
      ...this.earlier('overridden', above, entry),
    ];
  }

  /** The entries whose place one took, latest first. They may be of another table with the same keys. */
  earlier(role: CitationRole, above: string, { overrode }: Entry<unknown>): Citation[] {
    const citations: Citation[] = [];
    for (let entry = overrode; entry; entry = entry.overrode) {
      const lost = given(entry);
      if (!lost) continue;
      const section = keySpaceOf(above).find((other) => this.isKeyOf(other, lost));
      citations.push(this.citeEntry(role, section ?? above, lost));
    }
    return citations;
  }

  /** The variables that were filled in at these places, and the definitions that they overrode. */
  variablesAt(places: readonly Place[]): Citation[] {
    return [
      ...places.flatMap(({ pass }) => (pass ? this.citePass(pass) : [])),
      ...places
        .flatMap((at) => withInner(this.zone.variablesAt.get(at.template ?? at)))
        .flatMap((used) => this.variable(used)),
    ];
  }

  private citePass({ block, bindings }: Pass): Citation[] {
    const entry = this.merged.generate.get(block);
    return bindings.map((binding) => {
      const { variable } = binding;
      const key = `generate.${block}.for.${variable.text}`;
      return this.cite('variable', key, variable, describeValue(binding), entry?.zone);
    });
  }

  private variable(used: FilledVariable): Citation[] {
    const { name, text, at } = used;
    const { above, entry } = variablePart(this.merged, name);
    if (this.outer && !placesIn(given(entry)?.value).some((own) => own === at))
      return this.outer.provenance.variable(used);
    if (!at || !entry) return [builtInCitation('variable', `\${${name}}`, text)];
    return [
      this.cite('variable', `${above}.${name}`, at, text, entry.zone),
      ...this.earlier('overridden', above, entry),
    ];
  }

  private isKeyOf(section: SectionName, { key }: Entry<unknown>): boolean {
    this.tableKeys ??= new Map();
    let keys = this.tableKeys.get(section);
    if (!keys) {
      const entries = this.lineage.flatMap((zone) => [
        ...(given(tableIn(zone, section))?.value.entries.values() ?? []),
      ]);
      this.tableKeys.set(section, (keys = new Set(entries.map((entry) => entry.key))));
    }
    return keys.has(key);
  }

  /** For each ancestor, the next zone on a shortest way down. */
  private shortestWaysDown(): Map<string, string> {
    const parents = new Map(this.lineage.map((zone) => [zone.name.text, parentsOf(zone)]));
    const nextDown = new Map<string, string>();
    const queue = [this.zone.definition.text];
    for (const child of queue) {
      for (const { text } of parents.get(child) ?? []) {
        if (nextDown.has(text)) continue;
        nextDown.set(text, child);
        queue.push(text);
      }
    }
    return nextDown;
  }

  private merge(): NonNullable<Provenance['remerged']> {
    if (this.remerged) return this.remerged;
    const scope = new Scope(this.zone.domain, false, this.outer?.provenance.scope);
    const merged = mergeZone(this.lineage, new Merger(scope, this.zone.ancestry.graph, new Removals()));
    return (this.remerged = { merged, scope });
  }
}
