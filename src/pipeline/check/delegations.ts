// Delegations: their glue and DS records, the records that they hide, and whether parent and child agree.
import { append } from '../../base/collections';
import { count, series } from '../../base/diagnostics/wording';
import {
  absolute,
  APEX,
  isAbsolute,
  isWildcard,
  isWithin,
  parentOf,
  relative,
  type Name,
} from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { ADDRESS_TYPES } from '../../dns/rrset';
import { cutAbove, isAddress, type Namespace } from '../model/namespace';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { isCname } from './aliases';
import { absoluteTarget } from './follow';
import { fullName, mayLack, MOST_NOTES, notesAt } from './rule';

/** The types that the parent may hold at a delegation. Another rule reports a CNAME there. */
const AT_DELEGATION = new Set(['NS', 'DS', 'NSEC', 'RRSIG', 'CNAME']);
/** A signed zone has these below its apex even if a DNAME stands there. */
export const BELOW_DNAME = new Set(['NSEC3', 'RRSIG']);

/** Another rule reports an NS record at a wildcard. */
function delegates({ type, owner }: BuiltRecord): boolean {
  return type === 'NS' && owner !== APEX && !isWildcard(owner);
}

/** Whether the record delegates to a server that could be found only by asking that server. */
export function lacksGlue(zone: Zone, record: BuiltRecord): boolean {
  if (!delegates(record)) return false;
  const server = rdataText(record.data);
  if (isAbsolute(server) || !isWithin(server, record.owner)) return false;
  return !zone.content.at(server).some(isAddress) && !mayLack(zone, server, ADDRESS_TYPES);
}

export function checkGlue(zone: Zone): void {
  for (const record of zone.content.ofType('NS')) {
    if (record.origin.section === 'delegate' || !lacksGlue(zone, record)) continue;
    const server = rdataText(record.data);
    zone.report({
      rule: 'missing-glue',
      at: record.at,
      message: `${fullName(server, zone)} lies in the domain that it serves, and has no address in ${fullName(APEX, zone)}`,
      hint: `add its address, as in records: {${server}: {A: ADDRESS}}; a server elsewhere needs its final dot`,
    });
  }
}

export function checkHiddenData(zone: Zone): void {
  const { content } = zone;
  // At a name that has both, the delegation wins.
  const cutting = [...content.ofType('DNAME'), ...content.ofType('NS').filter(delegates)];
  if (cutting.length === 0) return;
  const cuts = new Map(cutting.map((record) => [record.owner, record]));
  const servers = new Set(content.ofType('NS').map(({ data }) => rdataText(data)));

  const hidden = new Map<BuiltRecord, BuiltRecord[]>();
  for (const [owner, records] of content.byOwner) {
    const cut = highestCut(cuts, owner);
    if (!cut) continue;
    const lost = records.find((record) => !isServed(record, cut, servers));
    if (lost) append(hidden, cut, lost);
  }
  for (const [cut, records] of hidden) reportHidden(zone, cut, records);
}

function highestCut(cuts: ReadonlyMap<Name, BuiltRecord>, owner: Name): BuiltRecord | undefined {
  let highest: BuiltRecord | undefined;
  for (let name: Name | undefined = owner; name !== undefined; name = parentOf(name))
    highest = cuts.get(name) ?? highest;
  return highest;
}

function isServed(record: BuiltRecord, cut: BuiltRecord, servers: ReadonlySet<Name>): boolean {
  const isAtCut = record.owner === cut.owner;
  if (cut.type === 'DNAME') return isAtCut || BELOW_DNAME.has(record.type);
  return isAddress(record) ? servers.has(record.owner) : isAtCut && AT_DELEGATION.has(record.type);
}

function reportHidden(zone: Zone, cut: BuiltRecord, [first, ...more]: readonly BuiltRecord[]): void {
  if (!first) return;
  const others = more.length > 0 ? `, nor are those of ${count(more.length, 'more name')}` : '';
  const isDname = cut.type === 'DNAME';
  zone.report({
    rule: 'hidden-data',
    at: first.origin.at,
    message: `${fullName(cut.owner, zone)} ${isDname ? 'has a DNAME' : 'is delegated'}, so the ${first.type} records of ${fullName(first.owner, zone)} are never served${others}`,
    hint: `move them ${isDname ? `below ${fullName(rdataText(cut.data), zone)}` : 'to the child zone'}, or remove them`,
    notes: [
      { at: cut.origin.at, message: `the ${isDname ? 'DNAME' : 'delegation'} is here` },
      ...more.slice(0, MOST_NOTES).map(({ owner, origin }) => ({
        at: origin.at,
        message: `${fullName(owner, zone)} is hidden too`,
      })),
    ],
  });
}

export function checkSignedDelegations(zone: Zone, namespace: Namespace): void {
  const { content } = zone;
  for (const { owner, origin } of content.ofType('DS')) {
    // Other rules report each of these.
    if (owner === APEX || cutAbove(content, owner) || content.at(owner).some(isCname)) continue;
    const name = absolute(owner, zone.domain);
    if (mayLack(zone, owner, ['NS']) || namespace.domainOf(name) === name) continue;
    zone.report({
      rule: 'ds-without-ns',
      at: origin.at,
      message: `${fullName(owner, zone)} has a DS record, but is not delegated`,
      hint: 'add the NS records of the child zone beside it, or remove it; a server may refuse the zone',
    });
  }
}

const MOST_SERVERS_NAMED = 4;

export function checkParent(child: Zone, namespace: Namespace): void {
  const parent = namespace.parentOf(child);
  if (!parent || child.isCatalog || child.content.isInDoubt(APEX)) return;
  const owner = relative(child.domain, parent.domain);
  const servers = child.content.find(APEX, 'NS');
  if (servers.length === 0 || parent.content.isInDoubt(owner)) return;

  const cut = cutAbove(parent.content, owner);
  if (cut?.kind !== 'delegated') {
    if (!mayLack(parent, owner, ['NS'])) reportMissingDelegation(child, parent, owner);
  } else if (cut.records[0]?.owner === owner) {
    // Otherwise a zone that the project does not have stands between the two.
    compareDelegation(child, servers, parent, cut.records);
    for (const server of cut.records) compareGlue(child, parent, absoluteTarget(server, parent));
  }
}

function reportMissingDelegation(child: Zone, parent: Zone, owner: Name): void {
  const [ds] = parent.content.find(owner, 'DS');
  child.report({
    rule: 'missing-delegation',
    at: child.at,
    message: `${fullName(APEX, parent)} does not delegate ${fullName(APEX, child)}`,
    hint: 'give this zone delegate: true, or give the parent NS records for it',
    notes: [
      { at: parent.at, message: 'the parent is listed here' },
      ...(ds ? [{ at: ds.origin.at, message: 'this DS record has no NS records beside it' }] : []),
    ],
  });
}

function compareDelegation(
  child: Zone,
  servers: readonly BuiltRecord[],
  parent: Zone,
  delegation: readonly BuiltRecord[],
): void {
  const own = new Set(servers.map((record) => absoluteTarget(record, child)));
  const delegated = new Set(delegation.map((record) => absoluteTarget(record, parent)));
  const extra = delegation.find((record) => !own.has(absoluteTarget(record, parent)));
  const [first] = delegation;
  if (!first || (!extra && own.size === delegated.size)) return;
  const list = (names: ReadonlySet<Name>): string =>
    series([...names].map((name) => fullName(name, child)).sort(), 'and', MOST_SERVERS_NAMED);
  parent.report({
    rule: 'delegation-mismatch',
    at: (extra ?? first).at,
    message: `${fullName(APEX, child)} is delegated to ${list(delegated)}, but itself names ${list(own)}`,
    hint: 'make the two the same; or remove these records, and give the child delegate: true',
    notes: notesAt(servers, 'the child names a server here'),
  });
}

function compareGlue(child: Zone, parent: Zone, server: Name): void {
  const owner = relative(server, child.domain);
  if (mayLack(child, owner, ADDRESS_TYPES)) return;
  const addresses = child.content.at(owner).filter(isAddress);
  const [first] = addresses;
  const known = new Set(addresses.map(({ data }) => rdataText(data)));
  const glue = parent.content.at(relative(server, parent.domain)).filter(isAddress);
  const stale = glue.find(({ data }) => !known.has(rdataText(data)));
  if (!stale || !first) return;
  parent.report({
    rule: 'delegation-mismatch',
    at: stale.at,
    message: `the glue for ${fullName(server, parent)} is ${rdataText(stale.data)}, but its own zone gives it ${series([...known], 'and', MOST_SERVERS_NAMED)}`,
    hint: 'make the two the same; or remove the delegation and its glue, and give the child delegate: true',
    notes: [{ at: first.at, message: 'the child gives its address here' }],
  });
}
