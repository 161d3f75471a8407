// CNAME and DNAME records: what may stand beside one, and the chains and loops that they form.
import type { Note } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import { APEX, absolute, childOf, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { typeNamed } from '../../dns/types/table';
import type { Namespace } from '../model/namespace';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { followDnames, absoluteTarget, isUnknownTarget } from './follow';
import { byAge, fullName, clashesAmong, MOST_NOTES } from './rule';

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
    for (const { latest, count, notes } of clashesAmong(records.filter(isCname))) {
      zone.report({
        rule: 'cname-conflict',
        at: latest.at,
        message: `${fullName(latest.owner, zone)} is an alias of ${count} names, and can be of only one`,
        hint: 'keep one; to spread clients over several machines, list them under names',
        notes,
      });
    }
  }
}

export function isCname({ type }: BuiltRecord): boolean {
  return type === 'CNAME';
}

function reportOtherData(zone: Zone, alias: BuiltRecord, others: readonly BuiltRecord[]): void {
  // The sort is stable, so of the types that one entry gives, the first is named.
  const [other] = others.toSorted((a, b) => b.origin.rank - a.origin.rank);
  if (!other) return;
  const [earlier, later] = byAge(alias, other) < 0 ? [alias, other] : [other, alias];
  const inherited = [alias, ...others].filter(({ origin }) => origin.rank < later.origin.rank);
  const ways = [
    earlier.origin.rank < later.origin.rank
      ? removalHint(alias.owner, later === alias ? inherited : [alias])
      : undefined,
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
function removalHint(owner: Name, inherited: readonly BuiltRecord[]): string {
  const removals = [...new Set(inherited.map(({ type }) => `${type}: null`))].join(', ');
  return `remove what is inherited with null, as in records: {${quote(owner)}: {${removals}}}`;
}

/** Resolvers give up after about ten, and a hosted service at the end often adds several of its own. */
const LONGEST_CHAIN = 5;

/** An alias that leads to another, or that another leads to. */
interface AliasLink {
  readonly zone: Zone;
  readonly record: BuiltRecord;
  next?: AliasLink;
  /** Set by the walk that first reaches it. A link in a loop, or on the way to one, never gets an `end`. */
  isSeen?: true;
  end?: { readonly last: AliasLink; readonly length: number };
}

export function checkAliasChains(namespace: Namespace): void {
  // Chains that run together are one mistake, so only the longest to each last alias is reported.
  const longest = new Map<AliasLink, AliasLink>();
  for (const link of linksOf(namespace)) {
    followChain(link);
    const { end } = link;
    if (end && end.length > (longest.get(end.last)?.end?.length ?? LONGEST_CHAIN))
      longest.set(end.last, link);
  }
  for (const [last, first] of longest) {
    const { zone, record, end } = first;
    zone.report({
      rule: 'alias-chain',
      at: record.at,
      message: `${fullName(record.owner, zone)} starts a chain of ${must(end, 'the end of a chain').length} aliases, and resolvers give up on long ones`,
      hint: `point it straight at ${absoluteTarget(last.record, last.zone)}`,
      notes: notesAfter(first),
    });
  }
}

function linksOf(namespace: Namespace): Iterable<AliasLink> {
  const links = new Map<Name, AliasLink>();
  const linkOf = ({ zone, record }: AliasLink): AliasLink => {
    const key = `${record.type} ${absolute(record.owner, zone.domain)}`;
    const link = links.get(key) ?? { zone, record };
    links.set(key, link);
    return link;
  };
  for (const zone of namespace.zones) {
    for (const type of ['CNAME', 'DNAME']) {
      for (const record of zone.content.ofType(type)) {
        const next = nextAlias(zone, record, namespace);
        if (next) linkOf({ zone, record }).next = linkOf(next);
      }
    }
  }
  return links.values();
}

function nextAlias(zone: Zone, record: BuiltRecord, namespace: Namespace): AliasLink | undefined {
  if (record.type === 'DNAME') {
    const below = namespace.lookup(childOf(absoluteTarget(record, zone), '*'));
    return below.kind === 'redirected' && below.records[0]
      ? { zone: below.zone, record: below.records[0] }
      : undefined;
  }
  const found = followDnames(namespace.lookupFrom(zone, rdataText(record.data)), namespace);
  if (found.kind !== 'found' && found.kind !== 'wildcard') return undefined;
  const alias = found.records.find(isCname);
  if (!alias || found.zone.content.isInDoubt(found.owner)) return undefined;
  return isUnknownTarget(zone, namespace, rdataText(record.written))
    ? undefined
    : { zone: found.zone, record: alias };
}

/** Follows the links that no earlier walk has, so that each is passed once. */
function followChain(start: AliasLink): void {
  const path: AliasLink[] = [];
  let reached: AliasLink | undefined = start;
  for (; reached && !reached.isSeen; reached = reached.next) {
    reached.isSeen = true;
    path.push(reached);
  }
  if (reached && path.includes(reached)) reportLoop(path.slice(path.indexOf(reached)));
  for (const link of path.reverse()) {
    if (!link.next) link.end = { last: link, length: 1 };
    else if (link.next.end) link.end = { last: link.next.end.last, length: link.next.end.length + 1 };
  }
}

function reportLoop(loop: readonly AliasLink[]): void {
  const latest = loop.reduce((a, b) => (byAge(a.record, b.record) < 0 ? b : a));
  const { zone, record } = latest;
  const way = loop.length === 1 ? '' : ` by way of ${fullName(rdataText(record.data), zone)}`;
  const byWildcard = loop.length === 1 && isCname(record) && rdataText(record.data) !== record.owner;
  zone.report({
    rule: 'alias-loop',
    at: record.at,
    message: `the alias ${fullName(record.owner, zone)} leads back to itself${way}`,
    hint: byWildcard
      ? `define ${fullName(rdataText(record.data), zone)}, or point at a name that has records of its own`
      : 'point at a name that has records of its own',
    notes: notesAfter(latest),
  });
}

function notesAfter(first: AliasLink): Note[] {
  const notes: Note[] = [];
  for (let link = first.next; link && link !== first && notes.length < MOST_NOTES; link = link.next) {
    const { zone, record } = link;
    const message = `${fullName(record.owner, zone)} leads on to ${fullName(rdataText(record.data), zone)}`;
    notes.push({ at: record.at, message });
  }
  return notes;
}
