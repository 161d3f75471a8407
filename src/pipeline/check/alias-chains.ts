// Aliases that lead to aliases, in whichever of the project's zones they lie.
import type { Note } from '../../base/diagnostics/problem';
import { absolute, childOf, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import type { Namespace } from '../model/namespace';
import type { ZoneRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { isCname } from './aliases';
import { pastDnames, targetOf } from './follow';
import { byAge, fullName, MOST_NOTES } from './rule';
import { isUnknownTarget } from './unknown-targets';

/** Resolvers give up after about ten, and a hosted service at the end often adds several of its own. */
const LONGEST_CHAIN = 5;

/** An alias that leads to another, or that another leads to. */
interface Link {
  readonly zone: Zone;
  readonly record: ZoneRecord;
  next?: Link;
  /** Set by the walk that first reaches it. A link in a loop, or on the way to one, never gets an `end`. */
  isSeen?: true;
  end?: { readonly last: Link; readonly length: number };
}

export function checkAliasChains(namespace: Namespace): void {
  // Chains that run together are one mistake, so only the longest to each last alias is told.
  const longest = new Map<Link, Link>();
  for (const link of linksOf(namespace)) {
    walk(link);
    const { end } = link;
    if (end && end.length > (longest.get(end.last)?.end?.length ?? LONGEST_CHAIN))
      longest.set(end.last, link);
  }
  for (const first of longest.values()) reportChain(first);
}

function linksOf(namespace: Namespace): Iterable<Link> {
  const links = new Map<Name, Link>();
  const linkOf = ({ zone, record }: Link): Link => {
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

function nextAlias(zone: Zone, record: ZoneRecord, namespace: Namespace): Link | undefined {
  const target = targetOf(record, zone);
  if (record.type === 'DNAME') {
    const below = namespace.lookup(childOf(target, '*'));
    return below.kind === 'redirected' && below.records[0]
      ? { zone: below.zone, record: below.records[0] }
      : undefined;
  }
  const found = pastDnames(namespace.lookup(target), namespace);
  if (found.kind !== 'found' && found.kind !== 'wildcard') return undefined;
  const alias = found.records.find(isCname);
  if (!alias || found.zone.content.isInDoubt(found.owner)) return undefined;
  return isUnknownTarget(zone, namespace, rdataText(record.written))
    ? undefined
    : { zone: found.zone, record: alias };
}

/** Follows the links that no earlier walk has, so that each is passed once. */
function walk(start: Link): void {
  const path: Link[] = [];
  let reached: Link | undefined = start;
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

function reportLoop(loop: readonly Link[]): void {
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

function reportChain(first: Link): void {
  const { zone, record, end } = first;
  if (!end) return;
  zone.report({
    rule: 'alias-chain',
    at: record.at,
    message: `${fullName(record.owner, zone)} starts a chain of ${end.length} aliases, and resolvers give up on long ones`,
    hint: `point it straight at ${targetOf(end.last.record, end.last.zone)}`,
    notes: notesAfter(first),
  });
}

function notesAfter(first: Link): Note[] {
  const notes: Note[] = [];
  for (let link = first.next; link && link !== first && notes.length < MOST_NOTES; link = link.next) {
    const { zone, record } = link;
    const message = `${fullName(record.owner, zone)} leads on to ${fullName(rdataText(record.data), zone)}`;
    notes.push({ at: record.at, message });
  }
  return notes;
}
