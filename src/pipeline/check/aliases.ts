import { quote } from '../../base/diagnostics/wording';
import { APEX } from '../../dns/name';
import { typeNamed } from '../../dns/types/table';
import type { ZoneRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { byAge, fullName, latestFirst, notesAt } from './rule';

export function checkCnames(zone: Zone): void {
  for (const alias of zone.content.ofType('CNAME')) {
    const records = zone.content.at(alias.owner);
    if (records.length === 1 || records.find(isCname) !== alias) continue;
    if (alias.owner === APEX) {
      zone.report({
        rule: 'cname-conflict',
        at: alias.origin.at,
        message: 'the domain itself cannot be an alias: a CNAME may not stand beside its SOA and NS records',
        hint: 'give it addresses instead, with default',
      });
      continue;
    }
    const others = records.filter((record) => !isCname(record) && !typeNamed(record.type)?.besideCname);
    reportOtherData(zone, alias, others);
    reportSeveral(zone, records.filter(isCname));
  }
}

export function isCname({ type }: ZoneRecord): boolean {
  return type === 'CNAME';
}

function reportSeveral(zone: Zone, aliases: readonly ZoneRecord[]): void {
  const [latest, ...earlier] = latestFirst(aliases);
  if (!latest || earlier.length === 0) return;
  zone.report({
    rule: 'cname-conflict',
    at: latest.at,
    message: `${fullName(latest.owner, zone)} is an alias of ${aliases.length} names, and can be of only one`,
    hint: 'keep one; to spread clients over several machines, list them under names',
    notes: notesAt(earlier, 'another is here'),
  });
}

function reportOtherData(zone: Zone, alias: ZoneRecord, others: readonly ZoneRecord[]): void {
  // Of what one entry gives, the first type is named.
  const [other] = others.toSorted((a, b) => b.origin.rank - a.origin.rank);
  if (!other) return;
  const [earlier, later] = byAge(alias, other) < 0 ? [alias, other] : [other, alias];
  const inherited = [alias, ...others].filter(({ origin }) => origin.rank < later.origin.rank);
  const ways = [
    earlier.origin.rank < later.origin.rank ? removalHint(later === alias ? inherited : [alias]) : undefined,
    other.origin.section === 'machines'
      ? 'rename one of the two, or give the machine publish: false'
      : undefined,
  ].filter((way) => way !== undefined);
  zone.report({
    rule: 'cname-conflict',
    at: later.origin.at,
    message: `${fullName(alias.owner, zone)} is an alias, so it cannot have ${other.type} records too`,
    hint:
      ways.join('; or ') ||
      'keep one of the two; a name under names gets addresses, and can have other records beside them',
    notes: [{ at: earlier.origin.at, message: `its ${earlier.type} comes from here` }],
  });
}

/** `records` can remove what any section gave. */
function removalHint(inherited: readonly ZoneRecord[]): string {
  const removals = [...new Set(inherited.map(({ type }) => `${type}: null`))].join(', ');
  return `remove what is inherited with null, as in records: {${quote(inherited[0]?.owner ?? '')}: {${removals}}}`;
}
