// Decides which of the claims on a name and type stand, and makes records of them.
import type { Name } from '../../dns/name';
import { rdataText, mapNames, type Rdata, isSpf } from '../../dns/rdata';
import { given, type Value } from '../entries/entry';
import type { Inheritance } from '../entries/merger';
import { startsAsSpf } from '../merge/spf-text';
import { append } from '../model/content';
import type { Superseded, ZoneRecord } from '../model/record';
import type { GivenTtls } from '../model/ttls';
import { EVERY_TYPE, type Claim, type Draft } from '../sections/draft';

/** Between ancestors that are not related, the values of these types stand side by side. */
const UNITED_TYPES = ['TXT', 'CAA'];

/** One value of a claim. */
interface Candidate {
  readonly claim: Claim;
  readonly value: Value<Rdata>;
  readonly isSpf: boolean;
}

export interface Settled {
  readonly records: ZoneRecord[];
  readonly superseded: Superseded[];
}

export function settle(draft: Draft, ttls: GivenTtls, defaultTtl: number, inheritance: Inheritance): Settled {
  const superseded: Superseded[] = [];
  const noteLoss = ({ claim, value }: Candidate, by: Claim): void => {
    const data = draft.scope.peek(value);
    if (data) superseded.push({ record: toRecord(draft, claim, value, data, defaultTtl), by: by.origin });
  };
  noteRemovals(draft, inheritance);
  const byOwner = draft.claimsByOwner();

  const settleSet = (claims: readonly Claim[], keep: (record: ZoneRecord, claim: Claim) => void): void => {
    const candidates = survivors(draft, claims, inheritance, noteLoss);
    const first = candidates[0]?.claim;
    if (!first) return;
    const ttl =
      ttls.of(first.owner, first.type)?.seconds ?? lowestMachineTtl(draft, candidates) ?? defaultTtl;
    const seen = candidates.length > 1 ? new Set<string>() : undefined;
    for (const { claim, value } of candidates) {
      const data = draft.scope.get(value);
      if (!data) draft.doubtful.add(first.owner);
      const record = data && toRecord(draft, claim, value, data, ttl);
      if (!record || seen?.has(rdataText(record.data))) continue;
      seen?.add(rdataText(record.data));
      keep(record, claim);
    }
  };

  // Most claims are alone in their set, and need not wait to be put back in the order of the file.
  const contested = new Map<Claim, ZoneRecord[]>();
  for (const claims of byOwner.filter(hasRivals)) {
    for (const claim of claims) contested.set(claim, []);
    for (const set of claimsBySet(claims))
      settleSet(set, (record, claim) => contested.get(claim)?.push(record));
  }
  const records: ZoneRecord[] = [];
  const keep = (record: ZoneRecord): number => records.push(record);
  for (const claim of draft.claims) {
    const won = contested.get(claim);
    if (won) won.forEach(keep);
    else settleSet([claim], keep);
  }
  return { records, superseded };
}

function noteRemovals(draft: Draft, { removals }: Inheritance): void {
  let withMachines: Set<Name> | undefined;
  for (const { owner, origin } of draft.claims) {
    if (origin.entry.kind !== 'removal') continue;
    // An ancestor's null may have removed an address that this zone's own machines no longer give.
    withMachines ??= new Set(draft.claims.filter(({ machine }) => machine).map((claim) => claim.owner));
    const isAboutMachine = origin.section === 'records' && withMachines.has(owner);
    removals.note(origin.entry, isAboutMachine && draft.isInherited(origin.entry));
  }
}

function hasRivals(ofName: readonly Claim[]): boolean {
  return ofName.some(
    ({ type }, index) => type === EVERY_TYPE || ofName.findIndex((other) => other.type === type) < index,
  );
}

/** Each in the order of the lineage, with the removals of the whole name among them. */
function claimsBySet(ofName: readonly Claim[]): Claim[][] {
  const byType = new Map<string, Claim[]>();
  for (const claim of ofName) append(byType, claim.type, claim);
  const nameRemovals = byType.get(EVERY_TYPE) ?? [];
  byType.delete(EVERY_TYPE);
  return Array.from(byType.values(), (own) =>
    own.concat(nameRemovals).sort((a, b) => a.origin.rank - b.origin.rank),
  );
}

function survivors(
  draft: Draft,
  claims: readonly Claim[],
  inheritance: Inheritance,
  noteLoss: (loser: Candidate, by: Claim) => void,
): Candidate[] {
  let standing: Candidate[] = [];
  for (const claim of claims) {
    const own = claim.values.map((value) => ({ claim, value, isSpf: holdsSpf(draft, claim, value) }));
    if (standing.length === 0) {
      standing = own;
      continue;
    }
    const gives = { spf: own.some((value) => value.isSpf), other: own.some((value) => !value.isSpf) };
    const kept: Candidate[] = [];
    for (const earlier of standing) {
      if (displaces(claim, gives, earlier, inheritance)) noteLoss(earlier, claim);
      else kept.push(earlier);
    }
    const { entry } = claim.origin;
    if (entry.kind === 'removal') inheritance.removals.note(entry, kept.length < standing.length);
    standing = kept.concat(own);
  }
  return standing;
}

function holdsSpf({ scope }: Draft, { type }: Claim, value: Value<Rdata>): boolean {
  if (type !== 'TXT') return false;
  const data = scope.peek(value);
  return data ? isSpf(data) : startsAsSpf(value);
}

/** Whether a later claim takes the place of an earlier value. Otherwise the two combine. */
function displaces(
  { origin: later, type, adds }: Claim,
  gives: { readonly spf: boolean; readonly other: boolean },
  candidate: Candidate,
  { graph }: Inheritance,
): boolean {
  const earlier = candidate.claim.origin;
  if (later.rank === earlier.rank || adds) return false;
  const sections = [earlier.section, later.section];
  const meet = sections.includes('records') || sections.every((section) => section === 'txt');
  if (later.entry.kind === 'removal') return later.section === 'spf' ? candidate.isSpf : meet;
  if (!UNITED_TYPES.includes(type)) return meet;
  const replaces = candidate.isSpf ? gives.spf : gives.other && meet;
  return replaces && graph.inheritsFrom(later.entry.zone, earlier.entry.zone);
}

function lowestMachineTtl({ scope }: Draft, candidates: readonly Candidate[]): number | undefined {
  let lowest: number | undefined;
  for (const { claim } of candidates) {
    const ttl = scope.get(given(claim.machine?.ttl)?.value);
    if (ttl !== undefined) lowest = Math.min(ttl, lowest ?? ttl);
  }
  return lowest;
}

function toRecord(
  { scope }: Draft,
  claim: Claim,
  { at }: Value<Rdata>,
  written: Rdata,
  ttl: number,
): ZoneRecord {
  const { owner, type, origin, machine } = claim;
  return { owner, type, ttl, data: mapNames(written, scope.shorten), written, at, origin, machine };
}
