// A machine, as it is read and merged. addresses.ts gives its addresses to owners.
import { parseTtl } from '../../dns/duration';
import type { Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import { parseName } from '../../dns/typed-name';
import { makeRdata } from '../../dns/types/parse';
import type { Node } from '../../syntax/tree';
import { given, type Entry, type Given, type Named, type Table, type Value } from '../entries/entry';
import { fieldOf, type History, type Merger } from '../entries/merger';
import { parseFlag } from '../entries/parsers';
import type { Reader } from '../entries/reader';

interface MachineFields {
  readonly ipv4: Entry<Value<Rdata>[]> | undefined;
  readonly ipv6: Entry<Value<Rdata>[]> | undefined;
  readonly publish: Entry<Value<boolean>> | undefined;
  readonly ttl: Entry<Value<number>> | undefined;
  readonly ptr: Entry<Value<Name | boolean>> | undefined;
}

export interface MachineDefinition extends MachineFields {
  /** Whether it had a mistake that may have hidden its addresses. */
  readonly damaged: boolean;
}

export interface MergedMachine extends MachineFields {
  readonly name: Name;
  /** The latest entry that speaks of it. */
  readonly entry: Named<Given<MachineDefinition>>;
  readonly history: readonly Named<Entry<MachineDefinition>>[];
}

const parseA = (text: string): Rdata => makeRdata('A', [text]);
const parseAaaa = (text: string): Rdata => makeRdata('AAAA', [text]);

export function readMachine(node: Node, reader: Reader): MachineDefinition {
  const ipv4 = reader.listField(node, 'ipv4', parseA);
  const ipv6 = reader.listField(node, 'ipv6', parseAaaa);
  const publish = reader.field(node, 'publish', parseFlag);
  const ttl = reader.field(node, 'ttl', parseTtl);
  const ptr = reader.field(node, 'ptr', parsePointer);
  const known = [ipv4, ipv6, publish, ttl, ptr].filter((field) => field !== undefined).length;
  return { ipv4, ipv6, publish, ttl, ptr, damaged: node.kind !== 'mapping' || node.pairs.size > known };
}

/** A target; or whether the machine's own name is wanted. */
function parsePointer(text: string): Name | boolean {
  return /^(?:true|false|yes|no)$/i.test(text) ? parseFlag(text) : parseName(text);
}

export function mergeMachines(
  tables: History<Table<MachineDefinition>>,
  merger: Merger,
): Map<string, MergedMachine> {
  const machines = new Map<string, MergedMachine>();
  for (const [name, history] of merger.histories(tables)) {
    const entry = merger.whole(history) && history.at(-1);
    if (entry?.kind !== 'given') continue;
    const [ipv4, ipv6] = merger.together(
      fieldOf(history, (machine) => machine.ipv4),
      fieldOf(history, (machine) => machine.ipv6),
    );
    const publish = merger.whole(fieldOf(history, (machine) => machine.publish));
    const ttl = merger.whole(fieldOf(history, (machine) => machine.ttl));
    const ptr = merger.whole(fieldOf(history, (machine) => machine.ptr));
    machines.set(name, { name, entry, ipv4, ipv6, publish, ttl, ptr, history });
  }
  return machines;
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
