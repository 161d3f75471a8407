// How a zone differs from its base: by a value of its own, or by `null`.
import { APEX } from '../../dns/name';
import { item, type Fact, type FactPath } from './fact';
import { ADDRESSES, isSpfFact, rrsetOf } from './subjects';

/** Facts of one slot may be in each other's way. Undefined for one that gives no record. */
export function slotOf(fact: Fact): string | undefined {
  const rrset = rrsetOf(fact);
  if (rrset?.owner !== APEX) return rrset?.owner;
  return `${APEX} ${isSpfFact(fact) ? 'spf' : rrset.type}`;
}

/**
 * What a zone must say, beside its `rivals` in that slot, so as not to get an inherited fact.
 * Undefined if it had better not inherit it: the result would mislead, draw a warning, or be other records.
 */
export function removalsOf(inherited: Fact, rivals: readonly Fact[]): Fact[] | undefined {
  const rrset = rrsetOf(inherited);
  const [section] = inherited.path;
  // Servers and addresses are what a base is called after.
  if (!rrset || rrset.type === ADDRESSES || ['dns', 'mail', 'subdomains'].includes(section)) return undefined;
  const removal = (path: FactPath): Fact[] => [{ path, items: [item(null)], topic: inherited.topic }];
  const [rival, ...others] = rivals;
  if (rrset.owner === APEX && isSpfFact(inherited)) {
    if (!rival) return removal(['spf']);
    // Fields merge one by one, so only a policy without senders gives way to them.
    const isBare = section === 'spf' && fieldsOf(inherited).join() === 'policy';
    return isBare || rival.path[0] !== 'spf' ? [] : undefined;
  }
  // A `null` for the text of the apex would take its SPF record too.
  if (rrset.owner === APEX && rrset.type !== 'CAA') return undefined;
  if (!rival) return removal(section === 'records' ? ['records', rrset.owner, rrset.type] : inherited.path);
  if (others.length > 0 || rrset.type === 'CAA' || isSpfFact(rival) || isSpfFact(inherited)) return undefined;
  if (rival.path.join() !== inherited.path.join())
    return section === 'records' || rrsetOf(rival)?.type === ADDRESSES ? undefined : removal(inherited.path);
  return section === 'dmarc' && hasReports(inherited) && !hasReports(rival) ? undefined : [];
}

function fieldsOf({ items: [first] }: Fact): string[] {
  return first?.value instanceof Map ? Array.from(first.value.keys(), String) : [];
}

function hasReports(dmarc: Fact): boolean {
  return fieldsOf(dmarc).some((field) => field.endsWith('_report'));
}
