import { ROOT } from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import type { ZoneRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { fullName, latestFirst, MOST_NOTES, setsOf } from './rule';

/** RFC 7505: an MX record that points at the root says that the name takes no mail. */
export function checkNullMx(zone: Zone): void {
  if (!zone.content.ofType('MX').some(isNull)) return;
  for (const [owner, set] of setsOf(zone, 'MX')) {
    const [latest, ...earlier] = latestFirst(set);
    if (!latest || earlier.length === 0 || !set.some(isNull)) continue;
    zone.report({
      rule: 'null-mx',
      at: latest.at,
      message: `${fullName(owner, zone)} has a null MX, which says that it takes no mail, beside other MX records`,
      hint: 'keep the mail servers or the null MX, not both',
      notes: earlier.slice(0, MOST_NOTES).map((record) => ({
        at: record.at,
        message: isNull(record) ? 'the null MX is here' : 'a mail server is here',
      })),
    });
  }
}

function isNull({ data }: ZoneRecord): boolean {
  return namesIn(data)[0] === ROOT;
}
