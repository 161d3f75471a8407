// The copies of a domain that the sources have, in and outside views.
import { withoutFinalDot, type Name } from '../../dns/name';
import { recordKey } from '../../dns/rrset';
import { isSerialAbove } from '../../dns/serial';
import { append } from '../../pipeline/model/content';
import type { ImportedView } from '../imported-server';
import type { ImportedZone } from '../imported-zone';
import { meaningOfAll } from '../meaning';
import { serialOf } from '../structure/serials';
import type { Reading } from './reading';

/** Equal copies are one zone, with the greatest serial. Others must have no view in common. */
export function oneOfEach(
  zones: readonly ImportedZone[],
  views: readonly ImportedView[],
  reading: Reading,
): ImportedZone[] {
  const byDomain = new Map<Name, ImportedZone[]>();
  for (const zone of zones) append(byDomain, zone.domain, zone);
  return [...byDomain.values()]
    .flatMap((copies) => (copies.length === 1 ? copies : joined(copies, reading)))
    .map((zone) => (zone.views?.length === views.length ? { ...zone, views: undefined } : zone));
}

function joined(copies: readonly ImportedZone[], reading: Reading): ImportedZone[] {
  const byContent = new Map<string, ImportedZone>();
  for (const zone of copies) {
    const name = withoutFinalDot(zone.domain);
    const content = `${recordsText(zone)}\n\n${meaningOfAll(zone.options)}`;
    const equal = byContent.get(content);
    const rival = [...byContent.values()].find((other) => other !== equal && shareAView(zone, other));
    if (rival) {
      const difference = recordsText(zone) === recordsText(rival) ? 'options' : 'records';
      reading.report({
        rule: 'duplicate-domain',
        at: zone.at,
        message: `there are two copies of ${name}, whose ${difference} differ`,
        hint: 'remove one; if they belong to views, import the named.conf that has those',
        notes: [{ at: rival.at, message: 'the other is here' }],
      });
      continue;
    }
    if (equal && shareAView(zone, equal)) reading.note('found equal copies of these, and took one', name);
    byContent.set(content, equal ? united(equal, zone) : zone);
  }
  return [...byContent.values()];
}

function united(first: ImportedZone, second: ImportedZone): ImportedZone {
  const later = isSerialAbove(serialOf(second) ?? 0, serialOf(first) ?? 0) ? second : first;
  return { ...later, views: first.views && second.views && [...new Set([...first.views, ...second.views])] };
}

function shareAView({ views: some }: ImportedZone, { views: others }: ImportedZone): boolean {
  return !some || !others || some.some((view) => others.includes(view));
}

function recordsText({ domain, records }: ImportedZone): string {
  return records
    .map((record) => recordKey(record, domain))
    .sort()
    .join('\n');
}
