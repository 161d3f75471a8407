// Works a block out for one domain: first how much it would make, and then, if that is allowed, its entries.
import { attempt, Invalid } from '../../base/errors';
import type { Binding, Pass, Place } from '../../base/file';
import { must } from '../../base/invariant';
import type { Name } from '../../dns/name';
import { pairOf, type Pair } from '../../syntax/tree';
import type { Given } from '../entries/entry';
import { parseFlag } from '../entries/parsers';
import { invalidValue } from '../entries/reader';
import type { Scope } from '../entries/scope';
import type { Block, BlockSection, Loop } from '../sections/generate';
import { sum } from '../sections/section';
import type { Filters } from './filters';
import { Templates, type LoopVariable } from './template';
import { cellTest, parseRun, wordRun, type Run } from './values';

export interface PlannedBlock {
  readonly entry: Given<Block>;
  /** How many values it makes, a long one counting as several. */
  readonly size: number;
  /** The part of `size` that is for hidden machines, which give no record. */
  readonly hiddenSize: number;
  readonly expand: (take: (section: BlockSection, pair: Pair) => void) => void;
}

interface Variable extends LoopVariable {
  readonly count: number;
  readonly bindings: () => Binding[];
}

/** A larger one counts in full, since a name that takes its addresses is counted as a usual one. */
const USUAL_MACHINE_SIZE = 6;

/** Whether an entry of a block gives machines that are not published, in every pass. */
export function isHiddenMachine({ section, value }: Block['entries'][number]): boolean {
  const publish = section === 'machines' ? pairOf(value, 'publish')?.value : undefined;
  return publish?.kind === 'scalar' && attempt(parseFlag, publish.text) === false;
}

/** `machines` are those that the zone publishes. Undefined if the block has a mistake, which has then been reported. */
export function planBlock(
  entry: Given<Block>,
  scope: Scope,
  machines: readonly Name[],
  filters: Filters,
): PlannedBlock | undefined {
  const { loops, entries, damaged } = entry.value;
  if (damaged) return undefined;
  const variables = loops.flatMap(
    (loop) => variableOf(loop, scope, machines, { filters, zone: entry.zone }) ?? [],
  );
  if (variables.length < loops.length) return undefined;
  const templates = new Templates(scope, variables);
  const compiled = entries.map(({ section, ...pair }) => ({
    section,
    isHidden: isHiddenMachine({ section, ...pair }),
    ...templates.entry(pair, section === 'machines' ? 'machine' : 'other'),
  }));
  if (templates.failed) return undefined;
  const isEmpty = variables.some(({ count }) => count === 0);
  const passes = isEmpty ? 0 : variables.reduce((product, { count }) => product * count, 1);
  return {
    entry,
    size: passes * (sum(compiled, ({ size }) => size) || 1),
    hiddenSize:
      passes * sum(compiled, ({ size, isHidden }) => (isHidden && size <= USUAL_MACHINE_SIZE ? size : 0)),
    expand(take) {
      for (const pass of isEmpty ? [] : combinations(entry.key.text, variables)) {
        for (const { section, run } of compiled) {
          const pair = attempt(run, pass);
          if (pair instanceof Invalid) {
            scope.report(invalidValue(entry.key, pair));
            scope.damaged = true;
          } else if (pair) {
            take(section, pair);
          }
        }
      }
    },
  };
}

/** The last variable changes fastest. */
function* combinations(block: string, variables: readonly Variable[]): Generator<Pass> {
  const lists = variables.map(({ bindings }) => bindings());
  const leftOut = new Map<Place, Pass[]>();
  let total = 1;
  const wheels = lists
    .toReversed()
    .map((list) => ({ list, period: (total *= list.length) / list.length }))
    .reverse();
  for (let number = 0; number < total; number++) {
    const bindings = wheels.map(({ list, period }) =>
      must(list[Math.floor(number / period) % list.length], 'a value'),
    );
    yield { block, bindings, leftOut };
  }
}

/** Where to note what a `where` of this zone keeps. */
interface Noting {
  readonly filters: Filters;
  readonly zone: string;
}

function variableOf(
  loop: Loop,
  scope: Scope,
  machines: readonly Name[],
  noting: Noting,
): Variable | undefined {
  if (loop.kind === 'machines') return fromRuns(loop, machines.map(wordRun));
  const templates = new Templates(scope);
  let at = loop.key;
  try {
    if (loop.kind === 'rows') return fromRows(loop, templates, noting);
    const runs = loop.items.map((item) => {
      at = item;
      const text = templates.fixedText(item);
      return templates.failed ? wordRun(text) : parseRun(text, loop.takesWords);
    });
    return templates.failed ? undefined : fromRuns(loop, runs);
  } catch (error) {
    if (!(error instanceof Invalid)) throw error;
    scope.report(invalidValue(at, error));
    return undefined;
  }
}

function fromRuns({ key }: Loop, runs: readonly Run[]): Variable {
  const count = sum(runs, (run) => run.count);
  return {
    key,
    count,
    width: sum(runs, (run) => run.width * run.count) / (count || 1),
    bindings: () =>
      runs.flatMap((run) =>
        Array.from({ length: run.count }, (_, index) => ({
          variable: key,
          text: run.textAt(index),
          index,
          count,
        })),
      ),
  };
}

function fromRows(
  { key, rows, where }: Loop & { kind: 'rows' },
  templates: Templates,
  { filters, zone }: Noting,
): Variable | undefined {
  let kept = [...rows.places.keys()];
  for (const condition of where) {
    const { column, patterns } = condition;
    const cells = rows.column(column.text);
    if (cells instanceof Invalid) throw cells;
    const test = cellTest(patterns.map((pattern) => templates.fixedText(pattern)));
    const before = kept;
    kept = kept.filter((index) => test(cells[index]));
    if (kept.length === 0 && before.length > 0 && !templates.failed)
      filters.note(where, { zone, condition, cells: before.map((index) => cells[index]) });
  }
  if (templates.failed) return undefined;
  const count = kept.length;
  if (count > 0) filters.note(where, undefined);
  return {
    key,
    count,
    width: 0,
    table: { rows, kept },
    bindings: () => kept.map((index) => ({ variable: key, text: '', row: rows.places[index], index, count })),
  };
}
