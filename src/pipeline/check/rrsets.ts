// Where an RRset of each type may stand, and how many records it may have.
import { groupBy } from '../../base/collections';
import { isHashedOwner } from '../../dns/host-names';
import { APEX, isWildcard, type Name, ROOT } from '../../dns/name';
import { targetName } from '../../dns/rdata';
import { TYPE_NAMES, typeNamed } from '../../dns/types/table';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { fullName, latestFirst, clashesAmong, MOST_NOTES } from './rule';

const MISPLACEMENTS = [
  { type: 'NS', isAt: isWildcard, where: 'at a wildcard', hint: 'delegate each name by itself' },
  {
    type: 'NSEC3',
    isAt: (owner: Name): boolean => !isHashedOwner(owner),
    where: 'at a name that is not a hash',
    hint: 'leave NSEC3 records to the signer',
  },
  {
    type: 'DS',
    isAt: (owner: Name): boolean => owner === APEX,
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
    for (const { latest, count, notes } of clashesAmong(zone.content.ofType(type))) {
      zone.report({
        rule: 'singleton',
        at: latest.at,
        message: `${fullName(latest.owner, zone)} has ${count} ${type} records, and named takes one`,
        hint: 'keep one of them',
        notes,
      });
    }
  }
}

/** RFC 7505: an MX record that points at the root says that the name takes no mail. */
export function checkNullMx(zone: Zone): void {
  if (!zone.content.ofType('MX').some(isNullMx)) return;
  for (const [owner, rrset] of groupBy(zone.content.ofType('MX'), (record) => record.owner)) {
    const [latest, ...earlier] = latestFirst(rrset);
    if (!latest || !rrset.some(isNullMx)) continue;
    if (earlier.length === 0) {
      checkNullMxPriority(zone, latest);
      continue;
    }
    zone.report({
      rule: 'null-mx',
      at: latest.at,
      message: `${fullName(owner, zone)} has a null MX, which says that it takes no mail, beside other MX records`,
      hint: 'keep the mail servers or the null MX, not both',
      notes: earlier.slice(0, MOST_NOTES).map((record) => ({
        at: record.at,
        message: isNullMx(record) ? 'the null MX is here' : 'a mail server is here',
      })),
    });
  }
}

function checkNullMxPriority(zone: Zone, { owner, data, at }: BuiltRecord): void {
  const priority = Number(data.fields[0]);
  if (priority === 0) return;
  zone.report({
    rule: 'null-mx',
    at,
    message: `the null MX of ${fullName(owner, zone)} has the priority ${priority}, so senders may take "." for a server, and retry for days`,
    hint: 'give it the priority 0, as in MX: 0 .',
  });
}

function isNullMx({ data }: BuiltRecord): boolean {
  return targetName(data) === ROOT;
}
