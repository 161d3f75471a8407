// What all the checks share.
import { groupBy, memoize } from '../../base/collections';
import type { Note, Problem } from '../../base/diagnostics/problem';
import { absolute, withoutFinalDot, type Name } from '../../dns/name';
import { TYPE_NAMES } from '../../dns/types/table';
import { grantFinder } from '../model/grants';
import type { Namespace } from '../model/namespace';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';

/** Looks at one domain and reports through `zone.report`. It never changes anything. */
export type Check = (zone: Zone, namespace: Namespace) => void;

/** A problem whose rule and place its caller knows. */
export type Finding = Pick<Problem, 'message' | 'hint' | 'meant'>;

/** A name of the zone, as a message shows it. */
export function fullName(name: Name, { domain }: Zone): string {
  return withoutFinalDot(absolute(name, domain));
}

/** Of two records that clash, the later is blamed: it is the one that somebody just wrote. */
export function byAge(a: BuiltRecord, b: BuiltRecord): number {
  return a.origin.rank - b.origin.rank || a.origin.at.start - b.origin.at.start || a.at.start - b.at.start;
}

/** The record to blame for a clash, and the others. */
export function latestFirst(records: readonly BuiltRecord[]): BuiltRecord[] {
  return records.toSorted(byAge).reverse();
}

/** Several records at an owner that may have only one. */
interface Clash {
  readonly latest: BuiltRecord;
  readonly count: number;
  /** They point at the others. */
  readonly notes: Note[];
}

export function clashesAmong(records: readonly BuiltRecord[]): Clash[] {
  if (records.length < 2) return [];
  return [...groupBy(records, ({ owner }) => owner).values()].flatMap((rrset) => {
    const [latest, ...earlier] = latestFirst(rrset);
    if (!latest || earlier.length === 0) return [];
    return { latest, count: rrset.length, notes: notesAt(earlier, 'another is here') };
  });
}

const grantsIn = memoize(({ options, domain }: Zone) => grantFinder(options, domain));

/**
 * Whether it is no fault that an owner lacks records of these types: a mistake already reported took them,
 * or a grant lets a dynamic update add them.
 */
export function mayLack(zone: Zone, owner: Name, types: readonly string[] = TYPE_NAMES): boolean {
  if (zone.content.isInDoubt(owner)) return true;
  return zone.options.isDynamic && types.some((type) => grantsIn(zone)({ owner, type }));
}

/** The most notes that one diagnostic shows. */
export const MOST_NOTES = 12;

export function notesAt(records: readonly BuiltRecord[], message: string): Note[] {
  return records.slice(0, MOST_NOTES).map(({ at }) => ({ at, message }));
}
