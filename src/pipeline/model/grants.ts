// Who may update what in a dynamic zone, and so which of its RRsets are open to other writers.
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { absolute, isWildcard, isWithin, parentOf, parseFullName, ROOT, type Name } from '../../dns/name';
import type { RRsetId } from '../../dns/rrset';
import { typeNamed } from '../../dns/types/table';
import { bodyOf, keywordOf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { Grant, ZoneOptions } from './options';

/** One name, or all the names below it, or both. */
export interface OwnerRange {
  readonly name: Name;
  readonly reach: 'name' | 'below' | 'subtree';
}

/** Whether somebody else may write an RRset, whose owner is relative. */
export type IsOpen = (rrset: RRsetId) => boolean;

/** A grant or a denial, whichever way it was written. */
interface UpdateRule extends Pick<Grant, 'key' | 'at'> {
  readonly isDenial: boolean;
  /** Undefined if its owners are not known, or may be any. */
  readonly ranges?: readonly OwnerRange[] | undefined;
  /** Takes an absolute owner. */
  readonly covers: (owner: Name, type: string) => boolean;
}

/** The types of `update-policy` rule whose owners are known without knowing the client. */
const REACH_OF_RULE = new Map<string | undefined, OwnerRange['reach']>([
  ['name', 'name'],
  ['subdomain', 'subtree'],
  ['zonesub', 'subtree'],
  ['wildcard', 'below'],
  ['self', 'name'],
  ['selfsub', 'subtree'],
  ['selfwild', 'below'],
]);
const NOT_WITHOUT_TYPES = ['NS', 'SOA'];

/** `*.NAME` is any depth below NAME. */
export function ownerRangeOf(name: Name): OwnerRange {
  const parent = isWildcard(name) ? parentOf(name) : undefined;
  return parent === undefined ? { name, reach: 'name' } : { name: parent, reach: 'below' };
}

/** Undefined for a zone that takes no updates. */
export function openRRsetsOf(options: ZoneOptions, domain: Name): IsOpen | undefined {
  if (!options.isDynamic) return undefined;
  const grantOf = grantFinder(options, domain);
  return (rrset) => grantOf(rrset) !== undefined;
}

/** Like `openRRsetsOf`, but it knows only the grants that are for some names, and not for the whole zone. */
export function narrowlyOpenRRsetsOf(options: ZoneOptions, domain: Name): IsOpen | undefined {
  if (!options.isDynamic) return undefined;
  const isPart = ({ name, reach }: OwnerRange): boolean => reach === 'name' || !isWithin(domain, name);
  const rules = updateRules(options, domain).filter(
    ({ isDenial, ranges }) => isDenial || ranges?.every(isPart),
  );
  const grantOf = finderAmong(rules, domain);
  return (rrset) => grantOf(rrset) !== undefined;
}

/** Finds the place of the first grant that covers an RRset. */
export function grantFinder(options: ZoneOptions, domain: Name): (rrset: RRsetId) => Place | undefined {
  return finderAmong(updateRules(options, domain), domain);
}

function finderAmong(rules: readonly UpdateRule[], domain: Name): (rrset: RRsetId) => Place | undefined {
  return ({ owner, type }) => {
    const name = absolute(owner, domain);
    const denied = new Set<string>();
    for (const { key, at, isDenial, covers } of rules) {
      if (!covers(name, type)) continue;
      if (isDenial) denied.add(key);
      else if (!denied.has(key)) return at;
    }
    return undefined;
  };
}

function updateRules({ updates, statements, outer, isDynamic }: ZoneOptions, domain: Name): UpdateRule[] {
  if (updates) {
    return updates.map(({ key, at, names, types }) => {
      const ranges = names?.map((name) => ownerRangeOf(absolute(name, domain)));
      const covers = (owner: Name, type: string): boolean =>
        (types?.includes(type) ?? true) && (ranges?.some((range) => isInRange(owner, range)) ?? true);
      return { key, at, isDenial: false, ranges, covers };
    });
  }
  const policy = statements.get('update-policy');
  if (policy && wordOf(policy, 1) === undefined) return bodyOf(policy).flatMap(policyRule);
  const at = policy ?? statements.get('allow-update') ?? outer.get('allow-update');
  return at && isDynamic ? [grantOfAll(at)] : [];
}

/** A grant that cannot be judged covers everything, and such a denial nothing. */
function policyRule(rule: ConfStatement): UpdateRule | [] {
  const isDenial = keywordOf(rule) === 'deny';
  const [, identity = '', kind = '', ...rest] = rule.parts.map((_, index) => wordOf(rule, index) ?? '');
  const ruleType = kind.toLowerCase();
  const reach = REACH_OF_RULE.get(ruleType);
  const isSelf = ruleType.startsWith('self');
  const written = ruleType === 'zonesub' ? ROOT : rest.shift();
  const [key, name] = [
    attempt(parseFullName, identity),
    attempt(parseFullName, (isSelf ? identity : written) ?? ''),
  ];
  if (!reach || key instanceof Invalid || name instanceof Invalid || (isSelf && isWildcard(name)))
    return isDenial ? [] : grantOfAll(rule);

  const range = ruleType === 'wildcard' ? ownerRangeOf(name) : { name, reach };
  // A type may have a greatest number of records after it, as A(5).
  const types = rest.map((word) => typeNamed(word.replace(/\(.*/, ''))?.name ?? 'ANY');
  const hasType = (type: string): boolean =>
    types.length === 0 ? !NOT_WITHOUT_TYPES.includes(type) : types.includes(type) || types.includes('ANY');
  return {
    key,
    at: rule,
    isDenial,
    ranges: [range],
    covers: (owner, type) => hasType(type) && isInRange(owner, range),
  };
}

function grantOfAll(at: Place): UpdateRule {
  return { key: '', at, isDenial: false, covers: () => true };
}

function isInRange(owner: Name, { name, reach }: OwnerRange): boolean {
  return owner === name ? reach !== 'below' : reach !== 'name' && isWithin(owner, name);
}
