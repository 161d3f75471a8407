// Decides which of the claims on an RRset stand, and makes records of them.
import { groupBy } from '../../base/collections';
import { quote, series } from '../../base/diagnostics/wording';
import type { Name } from '../../dns/name';
import { isSpf, mapNames, rdataText, type Rdata } from '../../dns/rdata';
import { given, type Entry, type Value } from '../entries/entry';
import type { Inheritance } from '../entries/merger';
import type { GivenTtls } from '../model/content';
import type { Superseded, BuiltRecord } from '../model/record';
import { EVERY_TYPE, type Claim, type Draft } from '../sections/draft';
import { addressField } from '../sections/machine';
import { startsAsSpf } from '../sections/spf';

/** Between ancestors that are not related, the values of these types stand side by side. */
export const UNITED_TYPES = ['TXT', 'CAA'];

/** One value of a claim. */
interface ClaimedValue {
  readonly claim: Claim;
  readonly value: Value<Rdata>;
  /** It matters only where claims meet, and is false elsewhere. */
  readonly isSpf: boolean;
}

export function resolveClaims(
  draft: Draft,
  ttls: GivenTtls,
  defaultTtl: number,
  inheritance: Inheritance,
): { records: BuiltRecord[]; superseded: Superseded[] } {
  const superseded: Superseded[] = [];
  const noteLoss = ({ claim, value }: ClaimedValue, by: Claim): void => {
    const rdata = draft.scope.peek(value);
    if (rdata) superseded.push({ record: toRecord(draft, claim, value, rdata, defaultTtl), by: by.origin });
  };
  noteRemovals(draft, inheritance);
  const byOwner = groupBy(draft.claims, (claim) => claim.owner);
  const crowded = [...byOwner.values()].filter((claims) => claims.length > 1);

  const recordOf = (claim: Claim, value: Value<Rdata>, ttl: number): BuiltRecord | undefined => {
    const rdata = draft.scope.get(value);
    if (!rdata) draft.doubtful.add(claim.owner);
    return rdata && toRecord(draft, claim, value, rdata, ttl);
  };
  const givenTtl = ({ owner, type }: Claim): number | undefined => ttls.of(owner, type)?.seconds;

  // Most values are alone in their RRset, and have nothing to be weighed against.
  const weighed = new Map<Claim, BuiltRecord[]>();
  const weigh = (claims: readonly Claim[]): void => {
    const values = survivors(draft, claims, inheritance, noteLoss);
    for (const claim of claims) weighed.set(claim, []);
    if (!values[0]) return;
    const ttl = givenTtl(values[0].claim) ?? lowestMachineTtl(draft, values) ?? defaultTtl;
    const seen = new Set<string>();
    for (const { claim, value } of values) {
      const record = recordOf(claim, value, ttl);
      if (!record || seen.has(rdataText(record.data))) continue;
      seen.add(rdataText(record.data));
      weighed.get(claim)?.push(record);
    }
  };
  for (const claims of crowded.filter(isContested))
    for (const rrset of claimsByRRset(claims)) if (rrset.length > 1) weigh(rrset);

  const records: BuiltRecord[] = [];
  draft.claims.forEach((claim) => {
    const { values } = claim;
    if (values.length > 1 && !weighed.has(claim)) weigh([claim]);
    const won = weighed.get(claim);
    if (won) won.forEach((record) => records.push(record));
    else if (values[0]) {
      const record = recordOf(claim, values[0], givenTtl(claim) ?? machineTtl(draft, claim) ?? defaultTtl);
      if (record) records.push(record);
    }
  });
  checkMachinesAgree(draft, crowded, superseded);
  return { records, superseded };
}

/** Tells `Removals` of each `null` among the claims, so that one which removes nothing draws a warning. */
function noteRemovals(draft: Draft, { removals }: Inheritance): void {
  let byOwner: Map<Name, Claim[]> | undefined;
  for (const removal of draft.claims) {
    const { entry, section } = removal.origin;
    if (entry.kind !== 'removal') continue;
    byOwner ??= groupBy(draft.claims, (claim) => claim.owner);
    const rivals = section === 'records' && draft.isInherited(entry) ? byOwner.get(removal.owner) : [];
    removals.note(entry, rivals?.some((claim) => gaveAddressBefore(claim, removal, draft)) ?? false);
  }
}

/** An ancestor's `null` may have removed an address that a later zone's machines no longer give. */
function gaveAddressBefore(
  { machine, origin }: Claim,
  { type, origin: removal }: Claim,
  draft: Draft,
): boolean {
  if (!machine || !['A', 'AAAA', EVERY_TYPE].includes(type)) return false;
  const isEarlier = (entry: Entry<unknown>): boolean => draft.rankOf(entry) < removal.rank;
  for (let entry = origin.entry.overrode; entry; entry = entry.overrode) if (isEarlier(entry)) return true;
  const hadAddress = machine.history.some(
    (entry) =>
      entry.kind === 'given' &&
      (type === EVERY_TYPE || given(addressField(entry.value, type))) &&
      (origin.section !== 'machines' || isEarlier(entry)),
  );
  return hadAddress && (origin.section === 'machines' || origin.rank < removal.rank);
}

function isContested(ofOwner: readonly Claim[]): boolean {
  return ofOwner.some(
    ({ type }, index) => type === EVERY_TYPE || ofOwner.findIndex((other) => other.type === type) < index,
  );
}

/** Each in the order of the lineage, with the removals of the whole owner among them. */
function claimsByRRset(ofOwner: readonly Claim[]): Claim[][] {
  const byType = groupBy(ofOwner, (claim) => claim.type);
  const ownerRemovals = byType.get(EVERY_TYPE) ?? [];
  byType.delete(EVERY_TYPE);
  return [...byType.values()].map((own) =>
    own.length + ownerRemovals.length > 1
      ? own.concat(ownerRemovals).sort((a, b) => a.origin.rank - b.origin.rank)
      : own,
  );
}

function survivors(
  draft: Draft,
  claims: readonly Claim[],
  inheritance: Inheritance,
  noteLoss: (loser: ClaimedValue, by: Claim) => void,
): ClaimedValue[] {
  let standing: ClaimedValue[] = [];
  for (const claim of claims) {
    const own = claim.values.map((value) => ({
      claim,
      value,
      isSpf: claims.length > 1 && holdsSpf(draft, claim, value),
    }));
    if (standing.length === 0) {
      standing = own;
      continue;
    }
    const gives = { spf: own.some((value) => value.isSpf), other: own.some((value) => !value.isSpf) };
    const kept: ClaimedValue[] = [];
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
  const rdata = scope.peek(value);
  return rdata ? isSpf(rdata) : startsAsSpf(value);
}

/** Whether a later claim takes the place of an earlier value. Otherwise the two combine. */
function displaces(
  { origin: later, type, adds }: Claim,
  gives: { readonly spf: boolean; readonly other: boolean },
  claimed: ClaimedValue,
  { graph }: Inheritance,
): boolean {
  const earlier = claimed.claim.origin;
  if (later.rank === earlier.rank || adds) return false;
  const sections = [earlier.section, later.section];
  const meet = sections.includes('records') || sections.every((section) => section === 'txt');
  if (later.entry.kind === 'removal') return later.section === 'spf' ? claimed.isSpf : meet;
  if (!UNITED_TYPES.includes(type)) return meet;
  const replaces = claimed.isSpf ? gives.spf : gives.other && meet;
  return replaces && graph.inheritsFrom(later.entry.zone, earlier.entry.zone);
}

function machineTtl({ scope }: Draft, { machine }: Claim): number | undefined {
  return machine?.ttl && scope.get(given(machine.ttl)?.value);
}

function lowestMachineTtl(draft: Draft, values: readonly ClaimedValue[]): number | undefined {
  let lowest: number | undefined;
  for (const { claim } of values) {
    const ttl = machineTtl(draft, claim);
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
): BuiltRecord {
  const { owner, type, origin, machine } = claim;
  return { owner, type, ttl, data: mapNames(written, scope.shorten), written, at, origin, machine };
}

/** Two sections may give an owner the same addresses, but pooling different ones is never meant. */
function checkMachinesAgree(
  draft: Draft,
  byOwner: readonly (readonly Claim[])[],
  superseded: readonly Superseded[],
): void {
  const { scope, doubtful } = draft;
  const replaced = new Set(superseded.map(({ record }) => record.origin));
  const standsForMachine = ({ machine, origin }: Claim): boolean =>
    machine !== undefined && !replaced.has(origin);
  for (const claims of byOwner) {
    const one = claims.find(standsForMachine);
    if (!one || one.origin === claims.findLast(standsForMachine)?.origin || doubtful.has(one.owner)) continue;
    const { owner } = one;
    const group = claims.filter(standsForMachine);
    const sides = [...new Set(group.map(({ origin }) => origin))]
      .sort((a, b) => a.rank - b.rank || a.at.start - b.at.start)
      .map((origin) => {
        const own = group.filter((claim) => claim.origin === origin);
        const addresses = own.flatMap(({ values }) => values.flatMap((value) => scope.get(value) ?? []));
        const machines = new Set(
          own.flatMap(({ machine }) => (machine ? quote(machine.entry.key.text) : [])),
        );
        return {
          origin,
          addresses: [...new Set(addresses.map(rdataText))].sort().join(),
          machines: series([...machines], 'and'),
        };
      });
    const [first] = sides;
    const later = sides.findLast(({ addresses }) => addresses !== first?.addresses);
    if (!first || !later) continue;
    const published = [first, later].some(({ origin }) => origin.section === 'machines');
    scope.report({
      rule: 'machine-conflict',
      at: later.origin.at,
      message: `${later.origin.section} gives ${quote(owner)} the machine ${later.machines}, but ${first.origin.section} gives it ${first.machines}`,
      hint: published
        ? `rename one of the two, or give the machine ${quote(owner)} publish: false`
        : `make the change in ${first.origin.section}, or remove one of the two (with null, if it is inherited)`,
      notes: [{ at: first.origin.at, message: `${first.origin.section} gives it here` }],
    });
  }
}
