// What a zone's blocks give becomes a definition of its own, a layer, just before that zone in the lineage.
// From there on it is merged, checked and explained as a parent is.
import { append, groupBy, memoize, memoizeList } from '../../base/collections';
import { attempt, Invalid, type Parser } from '../../base/errors';
import type { Place } from '../../base/file';
import { must } from '../../base/invariant';
import { APEX, isAbsolute, isWildcard, type Name } from '../../dns/name';
import type { Node, Pair, Scalar } from '../../syntax/tree';
import {
  given,
  layerName,
  type Entry,
  type Given,
  type Named,
  type Table,
  type Value,
} from '../entries/entry';
import { mergeVariables } from '../entries/merge-variables';
import type { Merger } from '../entries/merger';
import { Reader } from '../entries/reader';
import type { Reusable, Scope } from '../entries/scope';
import type { Sparse } from '../entries/sparse';
import { readZone, type ZoneDefinition } from '../read/zone';
import { standing } from '../sections/draft';
import { BLOCK_SECTIONS, type Block, type BlockSection } from '../sections/generate';
import { addressCount, machineSieve, mergeMachines, type MergedMachine } from '../sections/machine';
import { sum } from '../sections/section';
import { ADDERS, addUp, type BlockValues } from './add-up';
import type { Allowance } from './allowance';
import type { Filters } from './filters';
import { isHiddenMachine, planBlock } from './passes';

/** What the blocks of a whole project are judged by. */
export interface Generating {
  readonly allowance: Allowance;
  readonly filters: Filters;
}

/** A layer that has hidden machines. Where it needs no variable, it is made once for all its heirs. */
interface Pool {
  readonly layer: ZoneDefinition;
  /** What it counts for in each further heir. */
  readonly size: number;
}

/** By the blocks that make it. */
const poolSlots = memoize<Merger['graph'], (blocks: readonly Block[]) => { pool?: Reusable<Pool> }>(() =>
  memoizeList(() => ({})),
);

export function withGenerated(
  lineage: readonly ZoneDefinition[],
  merger: Merger,
  { allowance, filters }: Generating,
): readonly ZoneDefinition[] {
  if (!lineage.some(({ generate }) => generate)) return lineage;
  const { scope } = merger;
  mergeVariables(
    lineage.map((zone) => zone.vars),
    merger,
  );
  const blocks = standing(merger.byKey(lineage.map((zone) => zone.generate)));
  const layers = new Map(blocks.map(({ zone }) => [zone, new Layer(layerName(zone), scope)]));
  const finished = new Map<string, ZoneDefinition>();
  const layered = (): ZoneDefinition[] =>
    lineage.flatMap((zone) => {
      const layer = finished.get(zone.name.text) ?? layers.get(zone.name.text)?.definition(zone.name);
      return layer ? [layer, zone] : zone;
    });
  const isRefused = (block: Scalar, values: number, records: number): boolean => {
    const refusal = allowance.spend(block, values, records);
    if (refusal) scope.report(refusal);
    scope.damaged ||= refusal !== undefined;
    return refusal !== undefined;
  };
  /** Returns how many of the values that it makes are not for hidden machines. */
  const expand = (some: readonly Given<Block>[], machines: readonly Name[]): number => {
    const plans = some.flatMap((block) => planBlock(block, scope, machines, filters) ?? []);
    scope.damaged ||= plans.length < some.length;
    if (plans.some(({ entry, size, hiddenSize }) => isRefused(entry.key, size, size - hiddenSize))) return 0;
    for (const plan of plans) plan.expand(must(layers.get(plan.entry.zone), 'the layer of a zone').take);
    return sum(plans, ({ size, hiddenSize }) => size - hiddenSize);
  };
  const mergedMachines = (): Sparse<MergedMachine> =>
    mergeMachines(
      layered().map((zone) => zone.machines),
      merger,
    );

  const [first] = blocks;
  if (!first || isRefused(first.key, 0, 0)) return lineage;
  const reused = new Set<string>();
  const byZone = groupBy(blocks, ({ zone }) => zone);
  for (const { name } of lineage) {
    const own = byZone.get(name.text) ?? [];
    if (own.some(isLate) || !own.some(({ value }) => value.entries.some(isHiddenMachine))) continue;
    const slot = poolSlots(merger.graph)(own.map(({ value }) => value));
    const make = (): Pool => {
      const size = expand(own, []);
      if (scope.damaged) scope.noteParticular();
      return { size, layer: must(layers.get(name.text), 'the layer of a zone').definition(name) };
    };
    const known = slot.pool && scope.canReuse(slot.pool) ? slot.pool.result : undefined;
    if (known && isRefused(first.key, known.size, known.size)) return lineage;
    if (known) reused.add(known.layer.name.text);
    finished.set(name.text, (known ?? scope.watch(make, (pool) => (slot.pool = pool))).layer);
  }
  const [early, late] = [
    blocks.filter((block) => !isLate(block) && !finished.has(block.zone)),
    blocks.filter(isLate),
  ];
  expand(early, []);
  if (late.length > 0) expand(late, publishedNames(mergedMachines(), scope));
  const result = layered();
  if (reused.size > 0 && isRefused(first.key, wokenMachines(result, reused, merger), 0)) return lineage;
  if (!result.some(({ names }) => names)) return result;
  return isRefused(first.key, 0, furtherAddresses(result, mergedMachines(), scope)) ? lineage : result;
}

function isLate({ value }: Given<Block>): boolean {
  return value.loops.some(({ kind }) => kind === 'machines');
}

/** Hidden machines that were not counted, and have to be merged all the same. */
function wokenMachines(
  lineage: readonly ZoneDefinition[],
  layers: ReadonlySet<string>,
  { graph }: Merger,
): number {
  const tables = machineSieve(graph).awakeIn(lineage.map((zone) => zone.machines));
  const entries = tables.flatMap((table) =>
    table?.kind === 'given' && layers.has(table.zone) ? [...table.value.entries.values()] : [],
  );
  return entries.filter((entry) => given(given(entry)?.value.publish)?.value.parsed === false).length;
}

function publishedNames(machines: Sparse<MergedMachine>, scope: Scope): Name[] {
  const isPublished = (machine: MergedMachine): boolean =>
    addressCount(machine) > 0 && scope.get(given(machine.publish)?.value) !== false;
  return [...machines.awake.values()]
    .filter(isPublished)
    .map(({ name }) => name)
    .filter((name) => name !== APEX && !isWildcard(name) && !isAbsolute(name))
    .sort();
}

/** A value under `names` has been counted once, and gives a record for each address of its machine. */
function furtherAddresses(
  lineage: readonly ZoneDefinition[],
  machines: Sparse<MergedMachine>,
  scope: Scope,
): number {
  const entries = lineage.flatMap(({ names }) => [...(given(names)?.value.entries.values() ?? [])]);
  return sum(
    entries.flatMap((entry) => given(entry)?.value ?? []),
    (value) => {
      const name = scope.peek(value);
      const machine = name === undefined ? undefined : machines.get(scope.shorten(name));
      return machine ? Math.max(addressCount(machine) - 1, 0) : 0;
    },
  );
}

/** Its text is filled in already, so a `${` in it came from a cell, and means nothing. */
class FilledReader extends Reader {
  override value<T>(node: Node, parse: Parser<T>): Value<T> {
    if (node.kind !== 'list' || !node.template || !('text' in node.template)) return super.value(node, parse);
    return this.checked<T>(
      node,
      new Invalid('this is a list, where one value is wanted', 'give this row one'),
    );
  }

  override combined<T>(
    at: Place,
    scalars: readonly Scalar[],
    parse: (texts: readonly string[]) => T,
  ): Value<T> {
    const texts = scalars.map(({ text }) => text);
    return this.checked(at, attempt(parse, texts));
  }
}

const READERS: {
  readonly [Key in BlockSection]: { readonly read: (node: Node, reader: Reader) => Table<BlockValues[Key]> };
} = BLOCK_SECTIONS;

/** The entries that the blocks of one zone have given so far. */
class Layer {
  private readonly reader: Reader;
  private readonly byKey: { [Key in BlockSection]: Map<string, Named<Entry<BlockValues[Key]>>[]> } = {
    machines: new Map(),
    names: new Map(),
    aliases: new Map(),
    txt: new Map(),
    records: new Map(),
  };

  constructor(
    name: string,
    private readonly scope: Scope,
  ) {
    this.reader = new FilledReader(name, scope.report);
  }

  readonly take = (section: BlockSection, pair: Pair): void => {
    const { file, start, end } = pair.key;
    const pairs = new Map<string, Pair>().set('', pair);
    const { entries } = READERS[section].read({ kind: 'mapping', file, start, end, pairs }, this.reader);
    const table: Map<string, Named<Entry<BlockValues[BlockSection]>>[]> = this.byKey[section];
    for (const [spelling, entry] of entries) append(table, this.scope.shorten(spelling), entry);
  };

  definition(at: Scalar): ZoneDefinition {
    const key = { ...at, text: this.reader.zone };
    const { file, start, end } = at;
    const empty = readZone(
      { key, value: { kind: 'mapping', file, start, end, pairs: new Map() } },
      this.scope.report,
    );
    return {
      ...empty,
      machines: this.table('machines', at),
      names: this.table('names', at),
      aliases: this.table('aliases', at),
      txt: this.table('txt', at),
      records: this.table('records', at),
    };
  }

  private table<Key extends BlockSection>(
    section: Key,
    at: Scalar,
  ): Entry<Table<BlockValues[Key]>> | undefined {
    const table: Map<string, Named<Entry<BlockValues[Key]>>[]> = this.byKey[section];
    if (table.size === 0) return undefined;
    const entries = new Map<string, Named<Entry<BlockValues[Key]>>>();
    const { report } = this.scope;
    table.forEach((all, name) => {
      const entry =
        all.length === 1
          ? all[0]
          : addUp<BlockValues[Key], (typeof all)[number]>(all, ADDERS[section], {
              path: `${section}.${name}`,
              report,
            });
      if (entry) entries.set(name, entry);
    });
    return {
      kind: 'given',
      zone: this.reader.zone,
      key: { ...at, text: section },
      value: { entries, replaces: false },
    };
  }
}
