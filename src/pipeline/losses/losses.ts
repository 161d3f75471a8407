// What the checks for unmeant losses share. They run once for each expansion, and so not for each domain.
import { groupBy } from '../../base/collections';
import type { Place } from '../../base/file';
import type { Removed } from '../entries/merger';
import type { InheritanceGraph } from '../merge/graph';
import type { ZoneDraft } from '../merge/merge';
import type { BuiltRecord, Superseded } from '../model/record';
import type { ZoneDefinition } from '../read/zone';

/** A zone or a subdomain, just after its claims are resolved. */
export interface Outcome {
  readonly draft: ZoneDraft;
  readonly lineage: readonly ZoneDefinition[];
  readonly graph: InheritanceGraph;
  readonly superseded: readonly Superseded[];
  /** The entries that a `null` or a list took away in merging. */
  readonly removed: readonly Removed[];
  /** The records that stand. */
  readonly find: (owner: string, type: string) => readonly BuiltRecord[];
}

export function outcomeOf(parts: Omit<Outcome, 'find'>, records: readonly BuiltRecord[]): Outcome {
  // Most zones lose nothing, and never ask.
  let byOwner: Map<string, BuiltRecord[]> | undefined;
  const find = (owner: string, type: string): BuiltRecord[] => {
    byOwner ??= groupBy(records, (record) => record.owner);
    return byOwner.get(owner)?.filter((record) => record.type === type) ?? [];
  };
  return { find, ...parts };
}

/** A value as it was typed, with its variables. */
export function typed({ at }: { readonly at: Place }): string {
  return 'text' in at && typeof at.text === 'string' ? at.text : at.file.text.slice(at.start, at.end);
}

/** One value or a list, as YAML takes it inside braces. */
export function asYaml(texts: readonly string[]): string {
  const items = [...new Set(texts)].map((text) =>
    /^\w(?:[\w.@/:-]*[\w.])?$/.test(text) ? text : `'${text.replaceAll("'", "''")}'`,
  );
  return items.length === 1 ? items.join() : `[${items.join(', ')}]`;
}
