// A machine, as it is read and merged. addresses.ts gives its addresses to owners.
import { memoize } from '../../base/collections';
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { parseTtl } from '../../dns/duration';
import type { Name } from '../../dns/name';
import { rdataText, type Rdata } from '../../dns/rdata';
import { parseName } from '../../dns/typed-name';
import { makeRdata } from '../../dns/types/parse';
import type { Node } from '../../syntax/tree';
import { Sieve } from '../entries/dormant';
import { given, type Entry, type Given, type Named, type Table, type Value } from '../entries/entry';
import { fieldOf, type History, type Inheritance, type Merger } from '../entries/merger';
import { parseFlag } from '../entries/parsers';
import type { Reader } from '../entries/reader';
import type { Scope } from '../entries/scope';
import type { Sparse } from '../entries/sparse';

interface MachineFields {
  readonly ipv4: Entry<Value<Rdata>[]> | undefined;
  readonly ipv6: Entry<Value<Rdata>[]> | undefined;
  readonly publish: Entry<Value<boolean>> | undefined;
  readonly ttl: Entry<Value<number>> | undefined;
  readonly ptr: Entry<PointerWish> | undefined;
}

/** What `ptr` says: targets, or whether the machine's own name is wanted. */
export interface PointerWish {
  readonly targets: readonly Value<Name | boolean>[];
  /** A list may stand beside the lists of other machines that have the address. */
  readonly isList: boolean;
}

export interface MachineDefinition extends MachineFields {
  /** Whether it had a mistake that may have hidden its addresses. */
  readonly damaged: boolean;
  /** Set if it is a list of addresses with variables. They all wait under `ipv4` until their families are known. */
  readonly isUnsorted?: true;
}

export interface MergedMachine extends MachineFields {
  readonly name: Name;
  /** The latest entry that speaks of it. */
  readonly entry: Named<Given<MachineDefinition>>;
  readonly history: readonly Named<Entry<MachineDefinition>>[];
  /** Set where a subdomain borrows it: how many levels further out the zone that has it is. */
  readonly lentOver?: number;
}

const parseA = (text: string): Rdata => makeRdata('A', [text]);
const parseAaaa = (text: string): Rdata => makeRdata('AAAA', [text]);
const parseEither = (text: string): Rdata => (text.includes(':') ? parseAaaa(text) : parseShortA(text));

export function readMachine(node: Node, reader: Reader): MachineDefinition {
  if (node.kind === 'scalar' || node.kind === 'list') return readShortMachine(node, reader);
  const ipv4 = reader.listField(node, 'ipv4', parseA);
  const ipv6 = reader.listField(node, 'ipv6', parseAaaa);
  const publish = reader.field(node, 'publish', parseFlag);
  const ttl = reader.field(node, 'ttl', parseTtl);
  const ptr = reader.entry(node, 'ptr', (value) => readPointerWish(value, reader));
  const known = [ipv4, ipv6, publish, ttl, ptr].filter((field) => field !== undefined).length;
  return { ipv4, ipv6, publish, ttl, ptr, damaged: node.kind !== 'mapping' || node.pairs.size > known };
}

/** An address, or a list of them, stands for `ipv4` and `ipv6`. */
function readShortMachine(node: Node, reader: Reader): MachineDefinition {
  const values = reader.values(node, parseEither);
  const isUnsorted = values.some(({ pending }) => pending);
  const machine = byFamily(values, reader.zone, ({ parsed }) => (isUnsorted ? undefined : parsed));
  return isUnsorted ? { ...machine, isUnsorted } : machine;
}

function parseShortA(text: string): Rdata {
  if (!/[a-z]/i.test(text)) return parseA(text);
  throw new Invalid(
    `${quote(text)} is not an address`,
    'a machine is an address or a list of them; a further name for one goes under names or aliases',
  );
}

/** An address that is not known counts as IPv4. Each field's key is placed at its first address. */
function byFamily(
  values: readonly Value<Rdata>[],
  zone: string,
  rdataOf: (value: Value<Rdata>) => Rdata | undefined,
): MachineDefinition {
  const families: Record<'ipv4' | 'ipv6', Value<Rdata>[]> = { ipv4: [], ipv6: [] };
  for (const value of values) {
    const rdata = rdataOf(value);
    families[rdata && rdataText(rdata).includes(':') ? 'ipv6' : 'ipv4'].push(value);
  }
  const field = (text: 'ipv4' | 'ipv6'): MachineFields['ipv4'] => {
    const value = families[text];
    const at = value[0]?.at;
    return (
      at && {
        kind: 'given',
        zone,
        key: { kind: 'scalar', text, file: at.file, start: at.start, end: at.end },
        value,
      }
    );
  };
  const damaged = values.length === 0;
  return {
    ipv4: field('ipv4'),
    ipv6: field('ipv6'),
    publish: undefined,
    ttl: undefined,
    ptr: undefined,
    damaged,
  };
}

function sorted(entry: Named<Entry<MachineDefinition>>, scope: Scope): Named<Entry<MachineDefinition>> {
  if (entry.kind !== 'given' || !entry.value.isUnsorted) return entry;
  return { ...entry, value: byFamily(addressValues(entry.value), entry.zone, (value) => scope.peek(value)) };
}

function readPointerWish(node: Node, reader: Reader): PointerWish {
  return node.kind === 'list'
    ? { targets: reader.values(node, parseListedPointer), isList: true }
    : { targets: [reader.value(node, parsePointer)], isList: false };
}

function parsePointer(text: string): Name | boolean {
  return /^(?:true|false|yes|no)$/i.test(text) ? parseFlag(text) : parseName(text);
}

function parseListedPointer(text: string): Name {
  const target = parsePointer(text);
  if (typeof target === 'string') return target;
  throw new Invalid(
    `${quote(text)} is not a name`,
    'a list under ptr holds names; write out the one that is meant',
  );
}

/** Whether merging has no `null` to judge in it, and no address to sort. */
function isPlain({ ipv4, ipv6, publish, ttl, ptr, isUnsorted }: MachineDefinition): boolean {
  return !isUnsorted && ![ipv4, ipv6, publish, ttl, ptr].some((field) => field?.kind === 'removal');
}

/** Such a machine gives nothing until it is named. */
function isHidden(history: readonly MachineDefinition[]): boolean {
  const publish = given(history.findLast((machine) => machine.publish)?.publish)?.value;
  const targets = given(history.findLast((machine) => machine.ptr)?.ptr)?.value.targets ?? [];
  return (
    publish?.parsed === false && targets.every(({ parsed }) => parsed === false) && history.every(isPlain)
  );
}

export const machineSieve = memoize(
  (graph: Inheritance['graph']) =>
    new Sieve<MachineDefinition>(graph, {
      mayRest: ({ publish }) => given(publish)?.value.parsed === false,
      rests: isHidden,
    }),
);

export function mergeMachines(
  tables: History<Table<MachineDefinition>>,
  merger: Merger,
): Sparse<MergedMachine> {
  const mergeAwake = (awake: typeof tables): Map<string, MergedMachine> => {
    const machines = new Map<string, MergedMachine>();
    merger.histories(awake).forEach((written, name) => {
      const machine = mergeMachine(name, written, merger);
      if (machine) machines.set(name, machine);
    });
    return machines;
  };
  return machineSieve(merger.graph).merge(tables, merger.scope, mergeAwake, (name, written) =>
    mergeMachine(name, written, merger),
  );
}

function mergeMachine(
  name: Name,
  written: MergedMachine['history'],
  merger: Merger,
): MergedMachine | undefined {
  const only = written.length === 1 ? written[0] : undefined;
  // Most machines are written once, and have nothing to merge.
  if (only?.kind === 'given' && isPlain(only.value)) {
    const { ipv4, ipv6, publish, ttl, ptr } = only.value;
    return { name, entry: only, ipv4, ipv6, publish, ttl, ptr, history: written };
  }
  const history = written.map((earlier) => sorted(earlier, merger.scope));
  const entry = merger.whole(history) && history.at(-1);
  if (entry?.kind !== 'given') return undefined;
  const [ipv4, ipv6] = merger.together(
    fieldOf(history, (machine) => machine.ipv4),
    fieldOf(history, (machine) => machine.ipv6),
  );
  const publish = merger.whole(fieldOf(history, (machine) => machine.publish));
  const ttl = merger.whole(fieldOf(history, (machine) => machine.ttl));
  const ptr = merger.whole(fieldOf(history, (machine) => machine.ptr));
  return { name, entry, ipv4, ipv6, publish, ttl, ptr, history };
}

/** A machine as a subdomain sees it. Its values are filled in by `scope`, which is the lender's. */
export function lent(machine: MergedMachine, scope: Scope): MergedMachine {
  const filled = <T>(value: Value<T>): Value<T> => ({ at: value.at, parsed: scope.get(value) });
  const addresses = (field: MachineFields['ipv4']): MachineFields['ipv4'] =>
    field?.kind === 'given' ? { ...field, value: field.value.map(filled) } : field;
  const { ipv4, ipv6, ttl, lentOver = 0 } = machine;
  return {
    ...machine,
    ipv4: addresses(ipv4),
    ipv6: addresses(ipv6),
    ttl: ttl?.kind === 'given' ? { ...ttl, value: filled(ttl.value) } : ttl,
    lentOver: lentOver + 1,
  };
}

export function addressCount({ ipv4, ipv6 }: MachineFields): number {
  return (given(ipv4)?.value.length ?? 0) + (given(ipv6)?.value.length ?? 0);
}

export function addressValues({ ipv4, ipv6 }: MachineFields): Value<Rdata>[] {
  return [ipv4, ipv6].flatMap((entry) => given(entry)?.value ?? []);
}

export const MACHINES_PATH = 'machines';

/** The path of the key that its fields stand under. */
export function machinePath({ entry }: MergedMachine): string {
  return `${MACHINES_PATH}.${entry.key.text}`;
}

/** The field that gives its A, or else its AAAA records. */
export function addressField({ ipv4, ipv6 }: MachineFields, type: string): MachineFields['ipv4'] {
  return type === 'A' ? ipv4 : ipv6;
}

/** Merging keeps no trace of a machine that was removed. */
export function latestMachineEntry(
  lineage: readonly { readonly machines: Entry<Table<MachineDefinition>> | undefined }[],
  name: Name,
): Entry<unknown> | undefined {
  return lineage.flatMap(({ machines }) => given(machines)?.value.entries.get(name) ?? []).at(-1);
}
