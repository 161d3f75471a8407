// Gives each address in a reverse zone its one PTR record.
import { append } from '../../base/collections';
import { addressValue } from '../../dns/address';
import { relative, withAncestors, withoutFinalDot, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { reverseName } from '../../dns/reverse';
import { cutAbove, type Namespace } from '../model/namespace';
import type { BuiltRecord } from '../model/record';
import type { Pointer, ReverseNetwork, Zone } from '../model/zone';
import { withAbsoluteNames, type Additions } from './additions';

/** A network, and the first domain of the zone that lists it. */
export interface ListedNetwork extends ReverseNetwork {
  readonly zone: Zone;
}

export interface Coverage {
  readonly byDomain: ReadonlyMap<Name, readonly ListedNetwork[]>;
  /** For an address in a classless network, from its usual name to the one that has the PTR. */
  readonly aliases: ReadonlyMap<Name, Name>;
}

/** A name that could be the target of an address's PTR record, and the zone that has it. */
interface Candidate extends Pointer {
  readonly zone: Zone;
}

export function addPointers(
  namespace: Namespace,
  forwardZones: readonly Zone[],
  { byDomain, aliases }: Coverage,
  additions: Additions,
): void {
  const candidates = new Map<string, Candidate[]>();
  for (const zone of forwardZones) {
    for (const pointer of [...zone.reverse.flatMap(({ pointers }) => pointers), ...zone.pointers]) {
      append(candidates, pointer.address, { ...pointer, zone });
    }
  }
  const listers = new Map(
    Array.from(byDomain, ([domain, requests]) => [domain, new Set(requests.map(({ zone }) => zone))]),
  );
  const byAddress = Array.from(candidates, ([address, rivals]) => ({
    address,
    rivals,
    value: addressValue(address),
  }));
  for (const { address, rivals } of byAddress.sort((a, b) => Number(a.value - b.value))) {
    const asked = reverseName(address);
    const owner = aliases.get(asked) ?? asked;
    const [listing] = withAncestors(owner).flatMap((name) => listers.get(name) ?? []);
    const home = listing && namespace.zoneOf(owner);
    if (!home) continue;
    const best = preferred(rivals, listing);
    if (isTaken(home, owner, best)) continue;
    const record = agreedRecord(best);
    if (record) additions.add(home, { ...record, owner, ttl: home.content.defaultTtl });
  }
}

/** Entries set by hand; then the machines of the zone that lists the network; and of those, any with a `ptr`. */
function preferred(candidates: readonly Candidate[], listing: ReadonlySet<Zone>): readonly Candidate[] {
  const preferences: ((candidate: Candidate) => boolean)[] = [
    ({ choice }) => choice === 'by-hand',
    ({ zone }) => listing.has(zone),
    ({ choice }) => choice === 'ptr',
  ];
  const narrowing = candidates.some(({ choice }) => choice === 'by-hand')
    ? preferences.slice(0, 1)
    : preferences;
  return narrowing.reduce((left, prefers) => (left.some(prefers) ? left.filter(prefers) : left), candidates);
}

/** A reverse zone's own records and delegations come before those of machines. */
function isTaken(home: Zone, name: Name, [candidate]: readonly Candidate[]): boolean {
  const owner = relative(name, home.domain);
  const own =
    cutAbove(home.content, owner)?.records ??
    home.content.at(owner).filter(({ type }) => type === 'PTR' || type === 'CNAME');
  const [first] = own;
  if (
    first &&
    candidate?.choice === 'by-hand' &&
    !own.some((record) => rdataText(withAbsoluteNames(record, home).data) === targetOf(candidate))
  ) {
    candidate.zone.report({
      rule: 'ptr-conflict',
      at: candidate.record.origin.at,
      message: `${withoutFinalDot(home.domain)} has its own ${first.type} record for ${candidate.address}`,
      hint: 'keep one of the two',
      notes: [{ at: first.origin.at, message: 'it is here' }],
    });
  }
  return first !== undefined;
}

function agreedRecord([first, ...others]: readonly Candidate[]): BuiltRecord | undefined {
  if (!first) return undefined;
  const rival = others.find((other) => targetOf(other) !== targetOf(first));
  if (!rival) return withAbsoluteNames(first.record, first.zone);
  const isOneMachine = rival.record.at === first.record.at;
  rival.zone.report({
    rule: 'ptr-conflict',
    at: rival.record.at,
    message: `${first.address} could lead back to ${targetOf(first)} or to ${targetOf(rival)}`,
    hint:
      first.choice === 'by-hand'
        ? 'keep one of the two'
        : isOneMachine
          ? 'several zones inherit this machine: give it ptr: with the whole name that is meant, or ptr: false'
          : 'give one of the machines ptr: false, or name the one target with ptr',
    notes: isOneMachine ? [] : [{ at: first.record.at, message: 'the other is here' }],
  });
  return undefined;
}

function targetOf({ record, zone }: Candidate): Name {
  return rdataText(withAbsoluteNames(record, zone).data);
}
