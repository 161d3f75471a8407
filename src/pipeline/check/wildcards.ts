// A wildcard answers only for names that do not exist, and a name exists once anything lies below it.
import { absolute, isWildcard, parentOf, type Name } from '../../dns/name';
import { isSpf } from '../../dns/rdata';
import { ADDRESS_TYPES } from '../../dns/rrset';
import { perContent, type Content } from '../model/content';
import { cutAbove, type Namespace } from '../model/namespace';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { isServerWithoutAddress } from './name-servers';
import { oddNamesOf } from './odd-names';
import { fullName, mayLack } from './rule';

/** The types that web and mail clients ask for. */
const CLIENT_TYPES = ['A', 'AAAA', 'CNAME', 'MX'];

/** The names beside a wildcard that exist, but have no answer of their own. */
const blockedNamesOf = perContent((content) => {
  const wildcards = wildcardsByParent(content);
  const blocked = new Map<Name, Record<'blocker' | 'wildcard', BuiltRecord>>();
  for (const record of wildcards.size > 0 ? content.records : []) {
    for (let name = record.owner, up = parentOf(name); up !== undefined; name = up, up = parentOf(up)) {
      const wildcard = wildcards.get(up);
      if (!wildcard || (name === record.owner && !isAnnotation(record)) || blocked.has(name)) continue;
      if (content.at(name).every(isAnnotation))
        blocked.set(name, { blocker: content.at(name)[0] ?? record, wildcard });
    }
  }
  return blocked;
});

export function checkWildcards(zone: Zone, namespace: Namespace): void {
  if (!oddNamesOf(zone.content).owners.some(isWildcard)) return;
  for (const [name, { blocker, wildcard }] of blockedNamesOf(zone.content)) {
    if (needsAnswer(zone, name, namespace)) reportBlocked(zone, name, blocker, wildcard);
  }
}

/** check-names reports a `*` in the owner of these. */
const HOST_TYPES = ['A', 'AAAA', 'MX'];

export function checkPartialWildcards(zone: Zone): void {
  const { content } = zone;
  const owners = oddNamesOf(content).owners.filter((owner) => owner.includes('*', isWildcard(owner) ? 1 : 0));
  for (const { owner, type, origin } of owners.flatMap((name) => content.at(name))) {
    if (HOST_TYPES.includes(type)) continue;
    zone.report({
      rule: 'partial-wildcard',
      at: origin.at,
      message: `a "*" is a wildcard only as the whole first label, so this one in ${fullName(owner, zone)} matches only itself`,
      hint: 'write each name out; a wildcard such as "*.shop" answers for names of any depth below it',
    });
  }
}

function wildcardsByParent(content: Content): Map<Name | undefined, BuiltRecord> {
  const wildcards = new Map<Name | undefined, BuiltRecord>();
  for (const type of CLIENT_TYPES.toReversed()) {
    for (const record of content.ofType(type))
      if (isWildcard(record.owner)) wildcards.set(parentOf(record.owner), record);
  }
  return wildcards;
}

/** A record that says something about a host, such as a token. A name for an SPF include is no host. */
function isAnnotation({ type, data }: BuiltRecord): boolean {
  return type === 'CAA' || (type === 'TXT' && !isSpf(data));
}

/** Nobody visits a name that starts with an underscore, and other zones answer for their own. */
function needsAnswer(zone: Zone, name: Name, namespace: Namespace): boolean {
  if (name.startsWith('_') || mayLack(zone, name, ADDRESS_TYPES) || cutAbove(zone.content, name))
    return false;
  return (
    namespace.domainOf(absolute(name, zone.domain)) === zone.domain && !isServerWithoutAddress(zone, name)
  );
}

function reportBlocked(zone: Zone, name: Name, blocker: BuiltRecord, wildcard: BuiltRecord): void {
  const cause = blocker.owner === name ? `this ${blocker.type} record` : fullName(blocker.owner, zone);
  zone.report({
    rule: 'wildcard-blocked',
    at: blocker.origin.at,
    message: `${cause} keeps the wildcard from answering for ${fullName(name, zone)}`,
    hint: `give ${name} records of its own, under names or records`,
    notes: [{ at: wildcard.origin.at, message: 'the wildcard is here' }],
  });
}
