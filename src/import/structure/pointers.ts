// Settles who gives each PTR record of a listed network: a machine if it can, and else an entry set by hand.
// What a machine gives follows from the ranking in pipeline/derive/reverse.ts.
import { append, groupBy } from '../../base/collections';
import { absolute, relative, type Name } from '../../dns/name';
import { targetName } from '../../dns/rdata';
import { addressNamed, classlessTargets, isReverseName, reverseName } from '../../dns/reverse';
import type { ImportedRecord } from '../imported';
import { addressesOfMachine, type FoundMachine } from './machines';
import { isDelegated, type Listing, type ViewOfZones } from './networks';
import type { ZoneRRsets } from './rrsets';
import { FEWEST_IN_SERIES } from './runs';

/** An address in one view, whose PTR is up to `reverse`. */
interface Slot {
  readonly address: string;
  readonly view: ViewOfZones;
  readonly listing: Listing;
  /** The machines that have the address, in any view. */
  readonly machines: readonly FoundMachine[];
  readonly records: readonly ImportedRecord[];
  /** The targets of those records. */
  readonly wanted: readonly Name[];
}

/** Sets the `ptr` of machines and the exceptions of listings. Gives the records that need not be written. */
export function settlePointers(
  zones: readonly ZoneRRsets[],
  machines: readonly FoundMachine[],
  listings: readonly Listing[],
  views: readonly ViewOfZones[],
): ImportedRecord[] {
  if (listings.length === 0) return [];
  const holders = new Map<string, FoundMachine[]>();
  for (const machine of machines)
    for (const address of addressesOfMachine(machine)) append(holders, address, machine);
  for (const { source } of zones.filter(({ domain }) => isReverseName(domain))) {
    for (const address of source.records.flatMap(({ owner }) => addressNamed(owner) ?? []))
      if (!holders.has(address)) holders.set(address, []);
  }
  const slots = views.flatMap((view) => slotsIn(view, holders, listings));

  const slotsOf = new Map<FoundMachine, Slot[]>();
  for (const slot of slots) for (const machine of present(slot)) append(slotsOf, machine, slot);
  for (const [machine, own] of slotsOf) machine.ptr = pointerOf(machine, own);
  // A machine that would tie with another, or with itself in another zone, has to name its target.
  for (const slot of slots.filter((one) => !isGiven(one))) {
    const machine = present(slot).find((one) => one.ptr === undefined && wantsOwnName(slot, one));
    if (machine) machine.ptr = slot.wanted[0];
  }

  // An entry set by hand has one target, so several stay under `records`.
  const exceptions = slots.filter((slot) => !isGiven(slot));
  const kept = new Set([
    ...inSeries(exceptions.flatMap(({ records }) => (records.length === 1 ? records : []))),
    ...exceptions.flatMap(({ records }) => (records.length > 1 ? records : [])),
  ]);
  const isKept = ({ records }: Slot): boolean => records.some((record) => kept.has(record));
  for (const { listing, address, records } of exceptions.filter((slot) => !isKept(slot)))
    listing.exceptions.set(address, records[0]);
  const derived = slots.filter((slot) => !isKept(slot));
  for (const slot of derived.filter(({ listing, address }) => !listing.exceptions.has(address))) {
    present(slot)
      .find(({ ptr }) => ptr !== false)
      ?.pointed.push(...slot.records);
  }
  return derived.flatMap(({ records }) => records);
}

function slotsIn(
  view: ViewOfZones,
  holders: ReadonlyMap<string, readonly FoundMachine[]>,
  all: readonly Listing[],
): Slot[] {
  const own = all.filter(({ zone }) => view.has(zone));
  const listings = new Map(own.map((listing) => [listing.zone, listing]));
  const aliases = classlessTargets(own.map(({ network }) => network));
  return (own.length === 0 ? [] : [...holders]).flatMap(([address, machines]) => {
    const asked = reverseName(address);
    const name = aliases.get(asked) ?? asked;
    const around = view.around(name);
    const [home] = around;
    const [listing] = around.flatMap((zone) => listings.get(zone) ?? []);
    if (!home || !listing || isDelegated(home, name)) return [];
    const owner = relative(name, home.domain);
    const records = home.find(owner, 'PTR')?.records ?? [];
    // It stays under `records`, where it comes before any machine.
    if (home.find(owner, 'CNAME')) return [];
    return { address, view, listing, machines, records, wanted: records.map(({ data }) => targetName(data)) };
  });
}

function present({ machines, view }: Slot): FoundMachine[] {
  return machines.filter(({ hosts }) => hosts.some(({ zone }) => view.has(zone)));
}

function wantsOwnName({ wanted }: Slot, { name, homes }: FoundMachine): boolean {
  return wanted.length === 1 && [...homes].some(({ domain }) => absolute(name, domain) === wanted[0]);
}

function isNameOf({ hosts }: FoundMachine, target: Name): boolean {
  return hosts.some(
    ({ zone, owner, machines }) => machines.length === 1 && absolute(owner, zone.domain) === target,
  );
}

/** Undefined where its own name will do, or it has none to give. */
function pointerOf(machine: FoundMachine, slots: readonly Slot[]): FoundMachine['ptr'] {
  if (slots.some((slot) => wantsOwnName(slot, machine))) return undefined;
  // A target that is no machine's name goes with the first machine at its address.
  const claims = (slot: Slot): Name[] =>
    slot.wanted.filter(
      (target) =>
        isNameOf(machine, target) ||
        (present(slot)[0] === machine && !slot.machines.some((other) => isNameOf(other, target))),
    );
  const claimed =
    slots.find(({ wanted }) => wanted.some((target) => isNameOf(machine, target))) ??
    slots.find((slot) => claims(slot).length > 0);
  if (!claimed) return machine.homes.size > 0 ? false : undefined;
  return claimed.wanted.length > 1 ? claims(claimed) : claimed.wanted[0];
}

function namedTargets({ ptr }: FoundMachine): Name[] {
  return ptr === undefined || ptr === false ? [] : [ptr].flat();
}

/** Whether the machines give just what is wanted, however the zones come to be grouped. */
function isGiven(slot: Slot): boolean {
  const { machines, view, listing, wanted } = slot;
  // An unpublished machine may stand in a base that zones of other views have too.
  if (machines.flatMap(namedTargets).some((target) => !wanted.includes(target))) return false;
  const isSeveral = wanted.length > 1;
  if (isSeveral && machines.some(({ ptr }) => typeof ptr === 'string')) return false;
  const targetsIn = (counts: (zone: ZoneRRsets) => boolean): Name[] => {
    const there = machines.filter(({ hosts }) => hosts.some(({ zone }) => counts(zone)));
    const named = there.flatMap(namedTargets);
    if (named.length > 0) return named;
    const own = there.flatMap(({ ptr, name, homes }) =>
      ptr === false ? [] : [...homes].filter(counts).map(({ domain }) => absolute(name, domain)),
    );
    // Only lists add up.
    return isSeveral ? own.slice(0, 1) : own;
  };
  const listers = targetsIn((zone) => zone === listing.lister);
  const targets = new Set(listers.length > 0 ? listers : targetsIn((zone) => view.has(zone)));
  return targets.size === wanted.length && wanted.every((target) => targets.has(target));
}

/** Numbered records without machines are shorter as a series in their zone. */
function inSeries(records: readonly ImportedRecord[]): ImportedRecord[] {
  const numbered = [...new Set(records)].filter(({ data }) => /\d/.test(targetName(data)));
  const alike = groupBy(numbered, ({ data }) => targetName(data).replace(/\d+/g, '0'));
  return [...alike.values()].filter(({ length }) => length >= FEWEST_IN_SERIES).flat();
}
