// What a base gives is worked out once, for all the zones that have the same ancestors.
import { memoize, memoizeList } from '../../base/collections';
import type { Inheritance } from '../entries/merger';
import type { Reusable } from '../entries/scope';
import type { Claim, SectionName } from '../sections/draft';
import type { MergedZone, SectionEntries } from '../sections/table';

/** What each section came to in the first heir that added nothing to it. */
export interface Inherited {
  readonly merged: { [Key in SectionName]?: Reusable<MergedZone[Key]> };
  readonly claims: Map<SectionName, Reusable<readonly Claim[]>>;
}

/** A graph stands for one reading of a project, so nothing is kept from one to the next. */
const byAncestors = memoize<Inheritance['graph'], (ancestors: readonly SectionEntries[]) => Inherited>(() =>
  memoizeList(() => ({ merged: {}, claims: new Map() })),
);

export function inheritedBy(lineage: readonly SectionEntries[], graph: Inheritance['graph']): Inherited {
  return byAncestors(graph)(lineage.slice(0, -1));
}
