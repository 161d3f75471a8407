import type { Place } from '../../base/file';
import type { Name } from '../../dns/name';
import { given, type Entry, type Named, type Table, type Value } from '../../pipeline/entries/entry';
import { withInner, type FilledVariable } from '../../pipeline/entries/fill';
import { Merger, Removals } from '../../pipeline/entries/merger';
import { Scope } from '../../pipeline/entries/scope';
import { mergeZone } from '../../pipeline/merge/merge';
import type { Zone } from '../../pipeline/model/zone';
import type { ZoneDefinition } from '../../pipeline/read/zone';
import type { MergedZone } from '../../pipeline/sections/table';
import { builtInCitation, placesIn, textAt, type Citation, type CitationRole } from '../provenance/citation';

const known = new WeakMap<Zone, Heritage>();

export function heritageOf(zone: Zone): Heritage {
  const heritage = known.get(zone) ?? new Heritage(zone);
  known.set(zone, heritage);
  return heritage;
}

/** What one domain inherits, merged once more so that its entries can be cited. */
export class Heritage {
  readonly lineage: readonly ZoneDefinition[];
  readonly merged: MergedZone;
  readonly scope: Scope;
  /** For each ancestor, the next zone on the shortest way down. */
  private readonly heirs = new Map<string, string>();

  constructor(readonly zone: Zone) {
    const { lineage, graph } = zone.ancestry;
    this.lineage = lineage;
    this.scope = new Scope(zone.domain, false);
    this.merged = mergeZone(lineage, new Merger(this.scope, graph, new Removals()));

    const parents = new Map(lineage.map(({ name, inherits }) => [name.text, inherits]));
    const queue = [zone.definition.text];
    for (const heir of queue) {
      for (const parent of parents.get(heir) ?? []) {
        if (parent.kind !== 'scalar' || this.heirs.has(parent.text)) continue;
        this.heirs.set(parent.text, heir);
        queue.push(parent.text);
      }
    }
  }

  /** False for a zone that `reverse` made: the sections of its lineage are about another domain. */
  get isListed(): boolean {
    return this.lineage.at(-1)?.domains.some(({ at }) => at === this.zone.at) ?? false;
  }

  /** The relative name that a key stands for. */
  nameOf({ name }: Named<unknown>): Name | undefined {
    const filled = this.scope.peek(name);
    return filled === undefined ? undefined : this.scope.shorten(filled);
  }

  cite(
    role: CitationRole,
    key: string,
    at: Place,
    value: string,
    zone = this.zone.definition.text,
  ): Citation {
    const chain: string[] = [];
    for (let next: string | undefined = zone; next !== undefined; next = this.heirs.get(next))
      chain.push(next);
    return { role, key, value, at, chain };
  }

  /** `above` is the path of the key that the entry stands under, if any. */
  citeEntry(role: CitationRole, above: string, entry: Entry<unknown>): Citation {
    const { key, zone } = entry;
    const places = placesIn(given(entry)?.value);
    // An item of a list is its own key, and so is a name server without a machine.
    const isItem = places.includes(key) || (entry.kind === 'given' && places.length === 0 && above === 'dns');
    if (isItem) return this.cite(role, above, key, key.text, zone);
    const value = entry.kind === 'removal' ? 'null' : textAt(places);
    return this.cite(role, above === '' ? key.text : `${above}.${key.text}`, key, value, zone);
  }

  /** An entry that is in force, with its variables and all that it overrode. */
  trace(role: CitationRole, above: string, entry: Entry<unknown> | undefined): Citation[] {
    if (entry?.kind !== 'given') return [];
    return [
      this.citeEntry(role, above, entry),
      ...this.variablesAt([entry.key, ...placesIn(entry.value)]),
      ...this.earlier('overridden', above, entry),
    ];
  }

  earlier(role: CitationRole, above: string, { overrode }: Entry<unknown>): Citation[] {
    const citations: Citation[] = [];
    for (let entry = overrode; entry; entry = entry.overrode) {
      if (entry.kind === 'given') citations.push(this.citeEntry(role, sectionOf(entry.value, above), entry));
    }
    return citations;
  }

  variablesAt(places: readonly Place[]): Citation[] {
    return places
      .flatMap((at) => withInner(this.zone.variablesAt.get(at)))
      .flatMap((used) => this.variable(used));
  }

  private variable({ name, text, at }: FilledVariable): Citation[] {
    const entryIn = (vars: Entry<Table<Value<string>>> | undefined): Entry<unknown>[] => {
      const entry = given(given(vars)?.value.entries.get(name));
      return entry ? [entry] : [];
    };
    const [latest, ...overridden] = this.lineage.flatMap(({ vars }) => entryIn(vars)).reverse();
    if (!at || !latest) return [builtInCitation('variable', `\${${name}}`, text)];
    return [
      this.cite('variable', `vars.${name}`, at, text, latest.zone),
      ...overridden.map((entry) => this.citeEntry('overridden', 'vars', entry)),
    ];
  }
}

/** `names` and `aliases` override each other. Only the first holds a list. */
function sectionOf(value: unknown, overriding: string): string {
  if (overriding !== 'names' && overriding !== 'aliases') return overriding;
  return Array.isArray(value) ? 'names' : 'aliases';
}
