// Each ancestor's own definition is merged in turn, never a parent's merged result: that is why the
// shared base of a diamond cannot undo an override. The table of sections says how each key merges.
import { must } from '../../base/invariant';
import type { Merger } from '../entries/merger';
import type { Reusable } from '../entries/scope';
import type { Draft, SectionName } from '../sections/draft';
import {
  blankSections,
  SECTION_NAMES,
  SECTIONS,
  whole,
  type MergedZone,
  type SectionEntries,
} from '../sections/table';
import type { Inherited } from './inherited';

export type ZoneDraft = Draft<MergedZone>;

/** `vars` comes first, since the keys of other sections may have variables. */
const MERGE_ORDER = [...new Set(['vars' as const, ...SECTION_NAMES])];

/** A zone that is to be merged. */
export interface Merging {
  readonly lineage: readonly SectionEntries[];
  readonly merger: Merger;
  readonly inherited?: Inherited;
}

export function mergeZone(lineage: readonly SectionEntries[], merger: Merger): MergedZone {
  return must(mergeZones([{ lineage, merger }], (_, merged) => merged)[0], 'the merged zone');
}

/** Merges a batch of zones, one section at a time, and gives what `finish` makes of each. */
export function mergeZones<Zone extends Merging, T>(
  zones: readonly Zone[],
  finish: (zone: Zone, merged: MergedZone) => T,
): T[] {
  const rows = zones.map((zone) => ({ zone, merged: blankSections<MergedZone>() }));
  for (const name of MERGE_ORDER) mergeSection(name, rows);
  return rows.map(({ zone, merged }) => finish(zone, whole(merged)));
}

/** A section that the last zone leaves as it inherits it is taken from `inherited`, or else put there. */
function mergeSection<Key extends SectionName>(
  name: Key,
  rows: readonly { readonly zone: Merging; readonly merged: Partial<Pick<MergedZone, Key>> }[],
): void {
  const { merge, meetsOthers } = SECTIONS[name];
  const mergeAnew = ({ lineage, merger }: Merging): MergedZone[Key] =>
    merge(
      lineage.map((zone) => zone[name]),
      merger,
      lineage,
    );
  const mergeOnce = (zone: Merging): MergedZone[Key] => {
    const { lineage, merger, inherited } = zone;
    if (!inherited || lineage.at(-1)?.[name] || (meetsOthers && lineage.some(meetsOthers)))
      return mergeAnew(zone);
    const known: Reusable<MergedZone[Key]> | undefined = inherited.merged[name];
    if (known) return merger.scope.canReuse(known) ? known.result : mergeAnew(zone);
    return merger.scope.watch(
      () => mergeAnew(zone),
      (reusable) => Object.assign(inherited.merged, { [name]: reusable }),
    );
  };
  rows.forEach(({ zone, merged }) => (merged[name] = mergeOnce(zone)));
}
