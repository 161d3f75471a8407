// Each ancestor's own definition is merged in turn, never a parent's merged result: that is why the
// shared base of a diamond cannot undo an override. The table of sections says how each key merges.
import type { Merger } from '../entries/merger';
import type { Draft, SectionName } from '../sections/draft';
import { bySection, SECTION_NAMES, SECTIONS, type MergedZone, type SectionEntries } from '../sections/table';

export type ZoneDraft = Draft<MergedZone>;

/** `vars` comes first, since the keys of other sections may have variables. */
const MERGE_ORDER = [...new Set(['vars' as const, ...SECTION_NAMES])];

export function mergeZone(lineage: readonly SectionEntries[], merger: Merger): MergedZone {
  const mergeSection = <Key extends SectionName>(name: Key): MergedZone[Key] => {
    const history = lineage.map((zone) => zone[name]);
    return SECTIONS[name].merge(history, merger, lineage);
  };
  return bySection<MergedZone>(mergeSection, MERGE_ORDER);
}
