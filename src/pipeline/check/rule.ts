import type { Note } from '../../base/diagnostics/problem';
import { absolute, withoutFinalDot, type Name } from '../../dns/name';
import { append } from '../model/content';
import type { Namespace } from '../model/namespace';
import type { ZoneRecord } from '../model/record';
import type { Zone } from '../model/zone';

/** Looks at one domain and reports through `zone.report`. It never changes anything. */
export type Check = (zone: Zone, namespace: Namespace) => void;

/** A name of the zone, as a message shows it. */
export function fullName(name: Name, { domain }: Zone): string {
  return withoutFinalDot(absolute(name, domain));
}

/** Of two records that clash, the later is blamed: it is the one that somebody just wrote. */
export function byAge(a: ZoneRecord, b: ZoneRecord): number {
  return a.origin.rank - b.origin.rank || a.origin.at.start - b.origin.at.start || a.at.start - b.at.start;
}

/** The record to blame for a clash, and the others. */
export function latestFirst(records: readonly ZoneRecord[]): ZoneRecord[] {
  return records.toSorted(byAge).reverse();
}

/** The records of a type, as a set for each name. */
export function setsOf({ content }: Zone, type: string): Map<Name, ZoneRecord[]> {
  const sets = new Map<Name, ZoneRecord[]>();
  for (const record of content.ofType(type)) append(sets, record.owner, record);
  return sets;
}

/** Whether a record may be missing at this name for no fault: an earlier mistake took it, or an update brings it. */
export function mayLack({ content, options }: Zone, owner: Name): boolean {
  return options.isDynamic || content.isInDoubt(owner);
}

/** As many further places as one diagnostic shows. */
export const MOST_NOTES = 12;

export function notesAt(records: readonly ZoneRecord[], message: string): Note[] {
  return records.slice(0, MOST_NOTES).map(({ at }) => ({ at, message }));
}
