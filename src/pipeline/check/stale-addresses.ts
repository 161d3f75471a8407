import { quote } from '../../base/diagnostics/wording';
import { rdataText } from '../../dns/rdata';
import type { Zone } from '../model/zone';
import { fullName } from './rule';

/** A name that was moved to another machine over IPv4 only. */
export function checkStaleAddresses(zone: Zone): void {
  const { content, superseded } = zone;
  const judged = new Set<string>();
  for (const { record, by } of superseded) {
    const { owner, type } = record;
    if (type !== 'A' || judged.has(owner) || content.isInDoubt(owner)) continue;
    const addresses = content.find(owner, 'A');
    const [current] = addresses;
    if (!current || addresses.some(({ data }) => rdataText(data) === rdataText(record.data))) continue;
    const stale = content.find(owner, 'AAAA').find(({ origin }) => origin.rank < by.rank);
    if (!stale) continue;
    judged.add(owner);
    zone.report({
      rule: 'stale-aaaa',
      at: current.origin.at,
      message: `${fullName(owner, zone)} gets a new A record here, but its inherited AAAA still leads to ${rdataText(stale.data)}`,
      hint: `give it an AAAA too, or remove the old one, as in records: {${quote(owner)}: {AAAA: null}}`,
      notes: [{ at: stale.origin.at, message: 'the AAAA comes from here' }],
    });
  }
}
