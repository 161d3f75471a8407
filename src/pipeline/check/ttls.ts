import { closest } from '../../base/diagnostics/wording';
import type { Zone } from '../model/zone';
import { fullName } from './rule';

/** A base may give TTLs for sets that only some heirs have, so only a zone's own are judged. */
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
