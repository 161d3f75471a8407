// The sections that give an owner the addresses of machines, and `aliases`, which shares its keys with `names`.
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { familyOf } from '../../dns/address';
import { APEX, type Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import type { RRsetId } from '../../dns/rrset';
import { parseName } from '../../dns/typed-name';
import { makeRdata } from '../../dns/types/parse';
import { given, type Entry, type Given, type Table, type Value } from '../entries/entry';
import type { Merged, Merger } from '../entries/merger';
import type { Sparse } from '../entries/sparse';
import { inKeyOrder, type Draft, type EntryOrigin } from './draft';
import {
  addressCount,
  lent,
  mergeMachines,
  readMachine,
  type MachineDefinition,
  type MergedMachine,
} from './machine';
import { keyedSection, tableOf, wholeSection, type Section, type WholeSection } from './section';

export interface NamesAndAliases {
  readonly names: Entry<Table<Value<Name>[]>> | undefined;
  readonly aliases: Entry<Table<Value<Rdata>>> | undefined;
}

const parseAlias = (text: string): Rdata => makeRdata('CNAME', [parseName(text)]);

export const machinesSection: Section<Table<MachineDefinition>, Sparse<MergedMachine>> = {
  title: 'Primary names',
  ...tableOf(readMachine, addressCount),
  merge: mergeMachines,
  records: {
    order: 40,
    table: (table) => table,
    rrsets: addressRRsets,
    expand: expandMachines,
  },
};

export const defaultSection = machineListSection(APEX, 'Primary name records for unqualified domain', 10);
export const wildcardSection = machineListSection('*', 'Wildcard', 70);

export const namesSection: Section<Table<Value<Name>[]>, Merged<Value<Name>[]>, NamesAndAliases> = {
  ...keyedSection({
    title: 'Extra names',
    order: 50,
    keySpace: 'names',
    read: (node, reader) => reader.values(node, parseName),
    size: (machines, measure) => measure.addresses(machines),
    rrsets: addressRRsets,
    expand(entry, origin, draft) {
      const owner = draft.ownerOf(entry);
      if (owner !== undefined) giveAddresses(draft, origin, owner, entry.value);
    },
  }),
  merge: (_, merger, lineage) => mergeNamesAndAliases(lineage, merger)[0],
  meetsOthers: hasNamesOrAliases,
};

export const aliasesSection: Section<Table<Value<Rdata>>, Merged<Value<Rdata>>, NamesAndAliases> = {
  ...keyedSection({
    title: 'Aliased names',
    order: 60,
    keySpace: 'names',
    read: (node, reader) => reader.value(node, parseAlias),
    size: () => 1,
    rrsets: (owner) => [{ owner, type: 'CNAME' }],
    expand(entry, origin, draft) {
      const owner = draft.ownerOf(entry);
      if (owner !== undefined) draft.claims.push({ owner, type: 'CNAME', origin, values: [entry.value] });
    },
  }),
  merge: (_, merger, lineage) => mergeNamesAndAliases(lineage, merger)[1],
  meetsOthers: hasNamesOrAliases,
};

function hasNamesOrAliases({ names, aliases }: NamesAndAliases): boolean {
  return (names ?? aliases) !== undefined;
}

type MergedPair = [Merged<Value<Name>[]>, Merged<Value<Rdata>>];

/** Two rows ask for the one merge. A merger serves one zone, and so can be its key. */
const mergedNames = new WeakMap<Merger, MergedPair>();

function mergeNamesAndAliases(lineage: readonly NamesAndAliases[], merger: Merger): MergedPair {
  const [names, aliases] = [lineage.map((zone) => zone.names), lineage.map((zone) => zone.aliases)];
  const pair = mergedNames.get(merger) ?? merger.byKeyAcross(names, aliases);
  mergedNames.set(merger, pair);
  return pair;
}

function machineListSection(owner: Name, title: string, order: number): WholeSection<Value<Name>[]> {
  return wholeSection({
    title,
    order,
    read: (node, reader) => reader.values(node, parseName),
    size: (machines, measure) => measure.addresses(machines),
    rrsets: addressRRsets(owner),
    expand(machines, origin, draft) {
      giveAddresses(draft, origin, owner, machines);
    },
  });
}

export function addressRRsets(owner: Name): RRsetId[] {
  return [
    { owner, type: 'A' },
    { owner, type: 'AAAA' },
  ];
}

function expandMachines(machines: Sparse<MergedMachine>, draft: Draft): void {
  for (const machine of inKeyOrder(machines.awake)) {
    if (draft.scope.get(given(machine.publish)?.value) === false) continue;
    const owner = draft.ownerOf(machine.entry);
    if (owner === undefined) continue;
    if (addressCount(machine) > 0) {
      claimMachine(draft, draft.originOf('machines', publishingEntry(machine)), owner, machine);
    } else if (isDamaged(machine)) {
      draft.doubtful.add(owner);
    } else {
      draft.scope.report({ ...withoutAddress(machine), rule: 'unused-machine', at: machine.entry.key });
    }
  }
}

/** The latest entry that changed what the machine's own name answers; a TTL alone does not. */
function publishingEntry({ history, entry }: MergedMachine): Entry<unknown> {
  const changesAnswer = ({ ipv4, ipv6, publish }: MachineDefinition): boolean =>
    [ipv4, ipv6, publish].some((field) => field?.kind === 'given');
  return history.findLast((earlier) => earlier.kind === 'given' && changesAnswer(earlier.value)) ?? entry;
}

export function giveAddresses(
  draft: Draft,
  origin: EntryOrigin,
  owner: Name,
  names: readonly Value<Name>[],
): void {
  for (const name of names) {
    const machine = findMachine(draft, name);
    if (machine) claimMachine(draft, origin, owner, machine);
    else draft.doubtful.add(owner);
  }
}

function claimMachine(draft: Draft, origin: EntryOrigin, owner: Name, machine: MergedMachine): void {
  const { ipv4, ipv6 } = machine;
  if (isFilled(ipv4)) draft.claims.push({ owner, type: 'A', origin, values: ipv4.value, machine });
  if (isFilled(ipv6)) draft.claims.push({ owner, type: 'AAAA', origin, values: ipv6.value, machine });
}

/** The machine that a value names, if it has an address. Otherwise the reason has been reported. */
export function findMachine(draft: Draft, value: Value<Name>): MergedMachine | undefined {
  const { scope } = draft;
  // Each heir may have machines of its own.
  scope.noteParticular();
  const name = scope.get(value);
  if (name === undefined) return undefined;
  const machine = machineNamed(draft, name);
  if (machine && addressCount(machine) > 0) return machine;
  if (machine && !isDamaged(machine)) {
    const notes = [{ at: machine.entry.key, message: 'it is defined here' }];
    scope.report({ ...withoutAddress(machine), rule: 'machine-without-address', at: value.at, notes });
  } else if (!machine && !scope.damaged) {
    scope.report({
      rule: 'unknown-machine',
      at: value.at,
      message: `no machine is named ${quote(name)}`,
      hint: familyOf(name)
        ? 'an address belongs to a machine: define one under machines, and name it here'
        : 'define it under machines, in this zone or in one that it inherits from',
      guess: () => closest(name, machineNames(draft)),
    });
  }
  return undefined;
}

/** A subdomain borrows a machine that it does not define. */
function machineNamed({ zone, scope, outer }: Draft, name: Name): MergedMachine | undefined {
  const own = zone.machines.get(scope.shorten(name));
  if (own || !outer) return own;
  const borrowed = machineNamed(outer, name);
  return borrowed && lent(borrowed, outer.scope);
}

function machineNames({ zone, outer }: Draft): string[] {
  return [...zone.machines.all().keys(), ...(outer ? machineNames(outer) : [])];
}

function withoutAddress({ entry }: MergedMachine): Pick<Problem, 'message' | 'hint'> {
  return {
    message: `the machine ${quote(entry.key.text)} has no address`,
    hint: 'give it ipv4 or ipv6, or check the spelling of its name',
  };
}

function isFilled(addresses: MergedMachine['ipv4']): addresses is Given<Value<Rdata>[]> {
  return addresses?.kind === 'given' && addresses.value.length > 0;
}

function isDamaged({ history }: MergedMachine): boolean {
  return history.some((entry) => entry.kind === 'given' && entry.value.damaged);
}
