// The sections that give a name the addresses of machines.
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote, series } from '../../base/diagnostics/wording';
import { familyOf } from '../../dns/address';
import { APEX, type Name } from '../../dns/name';
import { rdataText, type Rdata } from '../../dns/rdata';
import { given, type Entry, type Given, type Value } from '../entries/entry';
import type { Machine } from '../merge/merge';
import type { Superseded } from '../model/record';
import { inKeyOrder, standing, type Claim, type Draft } from '../sections/draft';

export function expandDefault(draft: Draft): void {
  const entry = given(draft.zone.default);
  if (entry) giveAddresses(draft, draft.originOf('default', entry), APEX, entry.value);
}

export function expandWildcard(draft: Draft): void {
  const entry = given(draft.zone.wildcard);
  if (entry) giveAddresses(draft, draft.originOf('wildcard', entry), '*', entry.value);
}

export function expandNames(draft: Draft): void {
  for (const entry of standing(draft.zone.names)) {
    const owner = draft.ownerOf(entry);
    if (owner !== undefined) giveAddresses(draft, draft.originOf('names', entry), owner, entry.value);
  }
}

export function expandMachines(draft: Draft): void {
  for (const machine of inKeyOrder(draft.zone.machines)) {
    if (draft.scope.get(given(machine.publish)?.value) === false) continue;
    const owner = draft.ownerOf(machine.entry);
    if (owner === undefined) continue;
    if (hasAddress(machine)) {
      claimMachine(draft, draft.originOf('machines', publishingEntry(machine)), owner, machine);
    } else if (isDamaged(machine)) {
      draft.doubtful.add(owner);
    } else {
      draft.scope.report({ ...withoutAddress(machine), rule: 'unused-machine', at: machine.entry.key });
    }
  }
}

/** The latest entry that changed what the machine's own name answers; a TTL alone does not. */
function publishingEntry({ history, entry }: Machine): Entry<unknown> {
  const changesAnswer = ({ ipv4, ipv6, publish }: Machine['entry']['value']): boolean =>
    [ipv4, ipv6, publish].some((field) => field?.kind === 'given');
  return history.findLast((earlier) => earlier.kind === 'given' && changesAnswer(earlier.value)) ?? entry;
}

export function giveAddresses(
  draft: Draft,
  origin: Claim['origin'],
  owner: Name,
  names: readonly Value<Name>[],
): void {
  for (const name of names) {
    const machine = findMachine(draft, name);
    if (machine) claimMachine(draft, origin, owner, machine);
    else draft.doubtful.add(owner);
  }
}

function claimMachine(draft: Draft, origin: Claim['origin'], owner: Name, machine: Machine): void {
  const { ipv4, ipv6 } = machine;
  if (isFilled(ipv4)) draft.claims.push({ owner, type: 'A', origin, values: ipv4.value, machine });
  if (isFilled(ipv6)) draft.claims.push({ owner, type: 'AAAA', origin, values: ipv6.value, machine });
}

/** The machine that a value names, if it has an address. Otherwise the reason has been reported. */
export function findMachine({ zone, scope, damaged }: Draft, value: Value<Name>): Machine | undefined {
  const name = scope.get(value);
  if (name === undefined) return undefined;
  const machine = zone.machines.get(scope.shorten(name));
  if (machine && hasAddress(machine)) return machine;
  if (machine && !isDamaged(machine)) {
    const notes = [{ at: machine.entry.key, message: 'it is defined here' }];
    scope.report({ ...withoutAddress(machine), rule: 'machine-without-address', at: value.at, notes });
  } else if (!machine && !damaged) {
    scope.report({
      rule: 'unknown-machine',
      at: value.at,
      message: `no machine is named ${quote(name)}`,
      hint: familyOf(name)
        ? 'an address belongs to a machine: define one under machines, and name it here'
        : 'define it under machines, in this zone or in one that it inherits from',
      guess: () => closest(name, zone.machines.keys()),
    });
  }
  return undefined;
}

function withoutAddress({ entry }: Machine): Pick<Problem, 'message' | 'hint'> {
  return {
    message: `the machine ${quote(entry.key.text)} has no address`,
    hint: 'give it ipv4 or ipv6, or check the spelling of its name',
  };
}

function isFilled(addresses: Machine['ipv4']): addresses is Given<Value<Rdata>[]> {
  return addresses?.kind === 'given' && addresses.value.length > 0;
}

function hasAddress({ ipv4, ipv6 }: Machine): boolean {
  return isFilled(ipv4) || isFilled(ipv6);
}

function isDamaged({ history }: Machine): boolean {
  return history.some((entry) => entry.kind === 'given' && entry.value.damaged);
}

/** Two sections may give a name the same addresses, but pooling different ones is never meant. */
export function checkMachinesAgree(draft: Draft, superseded: readonly Superseded[]): void {
  const { scope, doubtful } = draft;
  const replaced = new Set(superseded.map(({ record }) => record.origin));
  const standsForMachine = ({ machine, origin }: Claim): boolean =>
    machine !== undefined && !replaced.has(origin);
  for (const claims of draft.claimsByOwner()) {
    const one = claims.find(standsForMachine);
    if (!one || one.origin === claims.findLast(standsForMachine)?.origin || doubtful.has(one.owner)) continue;
    const { owner } = one;
    const group = claims.filter(standsForMachine);
    const sides = [...new Set(group.map(({ origin }) => origin))]
      .sort((a, b) => a.rank - b.rank || a.at.start - b.at.start)
      .map((origin) => {
        const own = group.filter((claim) => claim.origin === origin);
        const addresses = own.flatMap(({ values }) => values.flatMap((value) => scope.get(value) ?? []));
        const machines = new Set(own.map(({ machine }) => quote(machine?.entry.key.text ?? '')));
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
