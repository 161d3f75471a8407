// Each ancestor's own definition is merged in turn, never a parent's merged result: that is why the
// shared base of a diamond cannot undo an override. The table of sections says how each key merges.
import type { Merger } from '../entries/merger';
import type { Reusable } from '../entries/scope';
import type { Draft, SectionName } from '../sections/draft';
import { bySection, SECTION_NAMES, SECTIONS, type MergedZone, type SectionEntries } from '../sections/table';
import type { Inherited } from './inherited';

export type ZoneDraft = Draft<MergedZone>;

/** `vars` comes first, since the keys of other sections may have variables. */
const MERGE_ORDER = [...new Set(['vars' as const, ...SECTION_NAMES])];

/** A section that the last zone leaves as it inherits it is taken from `inherited`, or else put there. */
export function mergeZone(
  lineage: readonly SectionEntries[],
  merger: Merger,
  inherited: Inherited['merged'] = {},
): MergedZone {
  const { scope } = merger;
  const own = lineage.at(-1);
  const merge = <Key extends SectionName>(name: Key): MergedZone[Key] => {
    const history = lineage.map((zone) => zone[name]);
    return SECTIONS[name].merge(history, merger, lineage);
  };
  const mergeOnce = <Key extends SectionName>(name: Key): MergedZone[Key] => {
    const { meetsOthers } = SECTIONS[name];
    if (own?.[name] || (meetsOthers && lineage.some(meetsOthers))) return merge(name);
    const known: Reusable<MergedZone[Key]> | undefined = inherited[name];
    if (known) return scope.canReuse(known) ? known.result : merge(name);
    return scope.watch(
      () => merge(name),
      (reusable) => Object.assign(inherited, { [name]: reusable }),
    );
  };
  return bySection<MergedZone>(mergeOnce, MERGE_ORDER);
}
