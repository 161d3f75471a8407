// `records` merges by owner and type, and a TTL apart from the values that it is for.
import type { Entry, Named, Value } from '../entries/entry';
import { fieldOf, type Merger } from '../entries/merger';
import type { OwnerDefinition, SetDefinition } from '../sections/records';

export interface MergedSet {
  readonly type: string;
  /** The values are settled against those of other sections: see expand/settle.ts. */
  readonly history: readonly Entry<SetDefinition>[];
  readonly ttl: Entry<Value<number>> | undefined;
}

export interface MergedOwner {
  readonly history: readonly Named<Entry<OwnerDefinition>>[];
  readonly ttl: Entry<Value<number>> | undefined;
  /** In the order of their types' names. */
  readonly sets: readonly MergedSet[];
}

export function mergeOwner(history: readonly Named<Entry<OwnerDefinition>>[], merger: Merger): MergedOwner {
  const definitions = history.flatMap((entry) => (entry.kind === 'given' ? entry.value : []));
  const types = new Set(definitions.flatMap(({ sets }) => [...sets.keys()]));
  return {
    history,
    ttl: merger.whole(fieldOf(history, (owner) => owner.ttl)),
    sets: [...types].sort().map((type) => {
      const withOwnerRemovals = fieldOf(history, (owner) => owner.sets.get(type));
      return {
        type,
        history: definitions.flatMap(({ sets }) => sets.get(type) ?? []),
        ttl: merger.whole(fieldOf(withOwnerRemovals, (set) => set.ttl)),
      };
    }),
  };
}
