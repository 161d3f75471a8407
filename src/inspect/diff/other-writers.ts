// A zone that others also write: which of the served records are the project's concern, and which changes undo theirs.
import { APEX, withAncestors } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import {
  rdataKey,
  rrsetKey,
  RRsets,
  type DnsRecord,
  type RRsetDifference,
  type RRsetId,
} from '../../dns/rrset';
import { SIGNATURES, SIGNING_STATE } from '../../dns/types/table';
import type { RRsetEdit } from '../../dns/update';
import type { IsOpen } from '../../pipeline/model/grants';

/** Three states of one zone, with relative names. */
export interface SharedZone {
  readonly served: readonly DnsRecord[];
  readonly wanted: readonly DnsRecord[];
  /** What the last deploy left. There is none if no deploy is on record, and several if one was cut short. */
  readonly deployed: readonly (readonly DnsRecord[])[];
  readonly isOpen: IsOpen;
}

/** Others' values may stand beside the project's only in these. */
function isShareable(rrset: RRsetId, isOpen: IsOpen): boolean {
  return rrset.type === 'TXT' && isOpen(rrset);
}

export function editsOf(differences: readonly RRsetDifference[], isOpen: IsOpen): RRsetEdit[] {
  return differences.map((difference) => ({ ...difference, isShared: isShareable(difference, isOpen) }));
}

/** The served records less those that others may keep. What is left is to be just as the project has it. */
export function withoutOthersRecords({ served, wanted, deployed, isOpen }: SharedZone): DnsRecord[] {
  const wantedTtls = new Map(wanted.map((record) => [rrsetKey(record), record.ttl]));
  const own = new Set([wanted, ...deployed].flat().map(rdataKey));
  const isDisplaced = displacedBy(wanted);
  const isSigned = served.some(({ type }) => type === 'RRSIG');
  const belongsToOthers = (record: DnsRecord): boolean => {
    const { owner, type } = record;
    if (own.has(rdataKey(record))) return false;
    if (SIGNATURES.has(type) || (isSigned && owner === APEX && SIGNING_STATE.has(type))) return true;
    if (wantedTtls.has(rrsetKey(record))) return isShareable(record, isOpen);
    return isOpen(record) && !isDisplaced(record);
  };
  const others = new Set(served.filter(belongsToOthers));
  const shared = new Set(Array.from(others, rrsetKey));
  // An update that adds to an RRset gives the whole RRset its TTL.
  return served.flatMap((record) => {
    if (others.has(record)) return [];
    const ttl = shared.has(rrsetKey(record)) ? wantedTtls.get(rrsetKey(record)) : undefined;
    return ttl === undefined ? record : { ...record, ttl };
  });
}

/** The records that others may keep, and that every one of the zones has. */
export function othersRecordsIn(zones: readonly SharedZone[]): DnsRecord[] {
  const [first = [], ...rest] = zones.map((zone) => {
    const own = new Set(withoutOthersRecords(zone).map(rdataKey));
    return zone.served.filter((record) => !own.has(rdataKey(record)));
  });
  const keys = rest.map((records) => new Set(records.map(rdataKey)));
  return first.filter((record) => keys.every((known) => known.has(rdataKey(record))));
}

/** Whether an alias keeps a record from standing beside the project's. */
function displacedBy(wanted: readonly DnsRecord[]): (rrset: RRsetId) => boolean {
  const ownersOf = (type: string): Set<string> =>
    new Set(wanted.flatMap((record) => (record.type === type ? record.owner : [])));
  const [cnames, dnames] = [ownersOf('CNAME'), ownersOf('DNAME')];
  const owners = new Set(wanted.map(({ owner }) => owner));
  return ({ owner, type }) =>
    (type === 'CNAME' ? owners : cnames).has(owner) ||
    (dnames.size > 0 && withAncestors(owner).some((name) => name !== owner && dnames.has(name)));
}

/** Those of the differences, from `withoutOthersRecords` to the project, that may undo what somebody else did. */
export function foreignChanges(
  { served, deployed, isOpen }: SharedZone,
  differences: readonly RRsetDifference[],
): RRsetDifference[] {
  if (differences.length === 0) return [];
  const now = new RRsets(served).byKey;
  if (deployed.length === 0) return differences.filter((rrset) => isOpen(rrset) && now.has(rrsetKey(rrset)));
  const states = deployed.map((records) => new RRsets(records).byKey);
  return differences.filter((difference) => {
    const { removed, added, oldTtl, newTtl } = difference;
    const key = rrsetKey(difference);
    const earlier = states.map((state) => state.get(key));
    const wasAdded = removed.some((data) => !earlier.some((rrset) => rrset?.rdata.has(rdataText(data))));
    const wasRemoved = earlier.every((rrset) =>
      [...(rrset?.rdata.keys() ?? [])].some((text) => !now.get(key)?.rdata.has(text)),
    );
    // A value that came and went leaves its TTL behind, which nobody meant to last.
    const wasRetimed =
      oldTtl !== undefined &&
      newTtl !== undefined &&
      oldTtl !== newTtl &&
      !isShareable(difference, isOpen) &&
      !earlier.some((rrset) => rrset?.ttl === oldTtl);
    return wasAdded || (wasRemoved && added.length > 0) || wasRetimed;
  });
}
