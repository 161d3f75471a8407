// Where named takes a record of each type, and how many.
import { APEX, isWildcard, type Name } from '../../dns/name';
import { TYPE_NAMES, typeNamed } from '../../dns/types/table';
import type { Zone } from '../model/zone';
import { fullName, latestFirst, notesAt, setsOf } from './rule';

interface Misplacement {
  readonly type: string;
  readonly isAt: (owner: Name) => boolean;
  readonly where: string;
  readonly hint: string;
}

/** A first label in base32hex. */
const HASHED_OWNER = /^(?:[0-9a-v]{8})+(?:\.|$)/;

const MISPLACEMENTS: readonly Misplacement[] = [
  { type: 'NS', isAt: isWildcard, where: 'at a wildcard', hint: 'delegate each name by itself' },
  {
    type: 'NSEC3',
    isAt: (owner) => !HASHED_OWNER.test(owner),
    where: 'at a name that is not a hash',
    hint: 'leave NSEC3 records to the signer',
  },
  {
    type: 'DS',
    isAt: (owner) => owner === APEX,
    where: 'at the domain itself',
    hint: 'a DS record belongs in the parent zone: give it to your registrar, or put it beside the delegation',
  },
];

/** Two CNAMEs are a `cname-conflict`. */
const SINGLETONS = TYPE_NAMES.filter((type) => typeNamed(type)?.singleton && type !== 'CNAME');

export function checkPlacement(zone: Zone): void {
  for (const { type, isAt, where, hint } of MISPLACEMENTS) {
    for (const { owner, origin } of zone.content.ofType(type)) {
      if (!isAt(owner)) continue;
      zone.report({
        rule: 'misplaced-record',
        at: origin.at,
        message: `named takes no ${type} record ${where}`,
        hint,
      });
    }
  }
}

export function checkSingletons(zone: Zone): void {
  for (const type of SINGLETONS) {
    if (zone.content.ofType(type).length < 2) continue;
    for (const [owner, set] of setsOf(zone, type)) {
      const [latest, ...earlier] = latestFirst(set);
      if (!latest || earlier.length === 0) continue;
      zone.report({
        rule: 'singleton',
        at: latest.at,
        message: `${fullName(owner, zone)} has ${set.length} ${type} records, and named takes one`,
        hint: 'keep one of them',
        notes: notesAt(earlier, 'another is here'),
      });
    }
  }
}
