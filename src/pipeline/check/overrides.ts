// Overrides that miss their aim: an inherited AAAA left behind, and a TTL for no RRset.
import { quote, closest } from '../../base/diagnostics/wording';
import { rdataText } from '../../dns/rdata';
import type { Zone } from '../model/zone';
import { fullName } from './rule';

/** A name that was moved to another machine over IPv4 only. */
export function checkStaleAddresses(zone: Zone): void {
  const { content, superseded } = zone;
  const reported = new Set<string>();
  for (const { record, by } of superseded) {
    const { owner, type } = record;
    if (type !== 'A' || reported.has(owner) || content.isInDoubt(owner)) continue;
    const addresses = content.find(owner, 'A');
    const [current] = addresses;
    if (!current || addresses.some(({ data }) => rdataText(data) === rdataText(record.data))) continue;
    const stale = content.find(owner, 'AAAA').find(({ origin }) => origin.rank < by.rank);
    if (!stale) continue;
    reported.add(owner);
    zone.report({
      rule: 'stale-aaaa',
      at: current.origin.at,
      message: `${fullName(owner, zone)} gets a new A record here, but its inherited AAAA still leads to ${rdataText(stale.data)}`,
      hint: `give it an AAAA too, or remove the old one, as in records: {${quote(owner)}: {AAAA: null}}`,
      notes: [{ at: stale.origin.at, message: 'the AAAA comes from here' }],
    });
  }
}

/** A base may give TTLs for RRsets that only some of its heirs have, so only a zone's own are checked. */
export function checkTtlsApply(zone: Zone): void {
  const { content } = zone;
  for (const { owner, type, at, isInherited } of zone.ttls.all) {
    if (isInherited || content.isInDoubt(owner)) continue;
    if (content.at(owner).some((record) => record.type === (type ?? record.type))) continue;
    zone.report({
      rule: 'unused-ttl',
      at,
      message: `${fullName(owner, zone)} has no ${type === undefined ? '' : `${type} `}records for this TTL to apply to`,
      hint: 'check the name and the type, or give the set its values',
      guess: () => (content.byOwner.has(owner) ? undefined : closest(owner, content.byOwner.keys())),
    });
  }
}
