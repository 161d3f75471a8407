// What one zone says at and below the names that it hands to others.
import { count } from '../../base/diagnostics/wording';
import { absolute, APEX, isAbsolute, isWildcard, isWithin, parentOf, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { append } from '../model/content';
import { cutAbove, isAddress, type Namespace } from '../model/namespace';
import type { ZoneRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { isCname } from './aliases';
import { fullName, mayLack, MOST_NOTES } from './rule';

/** What the parent has its say on at a delegation. A CNAME there is an error of its own. */
const AT_DELEGATION = new Set(['NS', 'DS', 'NSEC', 'RRSIG', 'CNAME']);
/** A signed zone has these below its apex even if a DNAME stands there. */
const BELOW_DNAME = new Set(['NSEC3', 'RRSIG']);

/** An NS record at a wildcard is an error of its own. */
function delegates({ type, owner }: ZoneRecord): boolean {
  return type === 'NS' && owner !== APEX && !isWildcard(owner);
}

/** Whether the record delegates to a server that could be found only by asking that server. */
export function lacksGlue(zone: Zone, record: ZoneRecord): boolean {
  if (!delegates(record)) return false;
  const server = rdataText(record.data);
  if (isAbsolute(server) || !isWithin(server, record.owner)) return false;
  return !zone.content.at(server).some(isAddress) && !mayLack(zone, server);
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

  const hidden = new Map<ZoneRecord, ZoneRecord[]>();
  for (const [owner, records] of content.byOwner) {
    const cut = highestCut(cuts, owner);
    if (!cut) continue;
    const lost = records.find((record) => !isServed(record, cut, servers));
    if (lost) append(hidden, cut, lost);
  }
  for (const [cut, records] of hidden) reportHidden(zone, cut, records);
}

function highestCut(cuts: ReadonlyMap<Name, ZoneRecord>, owner: Name): ZoneRecord | undefined {
  let highest: ZoneRecord | undefined;
  for (let name: Name | undefined = owner; name !== undefined; name = parentOf(name))
    highest = cuts.get(name) ?? highest;
  return highest;
}

function isServed(record: ZoneRecord, cut: ZoneRecord, servers: ReadonlySet<Name>): boolean {
  const isAtCut = record.owner === cut.owner;
  if (cut.type === 'DNAME') return isAtCut || BELOW_DNAME.has(record.type);
  return isAddress(record) ? servers.has(record.owner) : isAtCut && AT_DELEGATION.has(record.type);
}

function reportHidden(zone: Zone, cut: ZoneRecord, [first, ...more]: readonly ZoneRecord[]): void {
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
    // Each of these is for another rule to tell.
    if (owner === APEX || cutAbove(content, owner) || content.at(owner).some(isCname)) continue;
    const name = absolute(owner, zone.domain);
    if (mayLack(zone, owner) || namespace.domainOf(name) === name) continue;
    zone.report({
      rule: 'ds-without-ns',
      at: origin.at,
      message: `${fullName(owner, zone)} has a DS record, but is not delegated`,
      hint: 'add the NS records of the child zone beside it, or remove it',
    });
  }
}
