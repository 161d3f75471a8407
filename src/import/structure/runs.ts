// Finds rows of numbers that go up in step, and the sums of `generate` that give them.
import { commonest, groupBy } from '../../base/collections';
import { must } from '../../base/invariant';

/** Fewer hosts than this are easier to read, and to change, on lines of their own. */
export const FEWEST_IN_SERIES = 10;
/** Rows of one shape may hold series with several strides. */
const MOST_STRIDES = 3;
/** A series with more gaps than one to this many members is none. */
const MEMBERS_PER_RANGE = 4;
const FEWEST_WRAPPED = 3;

export interface Row {
  readonly numbers: readonly number[];
}

export interface Series<R extends Row> {
  readonly rows: readonly R[];
  /** The ranges of each variable. */
  readonly variables: ReadonlyMap<string, readonly string[]>;
  /** For each column, its sum; undefined where all rows have one number. */
  readonly sums: readonly (string | undefined)[];
}

/** Each column is `stride * n + start`. */
interface Run<R extends Row> {
  readonly rows: readonly R[];
  /** The values of `n`, ascending. */
  readonly counts: readonly number[];
  readonly starts: readonly number[];
}

/** The first `keyColumns` numbers of a row are those of its name. `isEnough` says whether rows make a series. */
export function findSeries<R extends Row>(
  rows: readonly R[],
  keyColumns: number,
  isEnough: (rows: readonly R[]) => boolean,
): Series<R>[] {
  const found: Series<R>[] = [];
  let left = rows.toSorted((a, b) => minus(a.numbers, b.numbers).find(Boolean) ?? 0);
  for (let round = 0; round < MOST_STRIDES && left.length > 1; round++) {
    const steps = left
      .slice(1)
      .map((row, index) => minus(row.numbers, must(left[index], 'a row').numbers).join());
    const strides = must(commonest(steps), 'a step').split(',').map(Number);
    const key = strides.slice(0, keyColumns).findIndex((stride) => stride > 0);
    if (key < 0) break;
    const runs = runsOf(left, strides, key).filter(({ counts }) => isDense(counts));
    const series = chainsOf(runs)
      .flatMap((chain) => seriesOf(chain, strides))
      .filter((one) => isEnough(one.rows));
    const taken = new Set(series.flatMap((one) => one.rows));
    if (taken.size === 0) break;
    for (const one of series) found.push(one);
    left = left.filter((row) => !taken.has(row));
  }
  return found;
}

function minus(a: readonly number[], b: readonly number[]): number[] {
  return a.map((value, index) => value - (b[index] ?? 0));
}

function runsOf<R extends Row>(rows: readonly R[], strides: readonly number[], key: number): Run<R>[] {
  const countOf = ({ numbers }: R): number => Math.floor((numbers[key] ?? 0) / (strides[key] ?? 1));
  const startsOf = (row: R): number[] =>
    minus(
      row.numbers,
      strides.map((stride) => stride * countOf(row)),
    );
  return Array.from(groupBy(rows, (row) => startsOf(row).join()).values(), (same) => ({
    rows: same,
    counts: same.map(countOf),
    starts: startsOf(must(same[0], 'a row')),
  }));
}

function isDense(counts: readonly number[]): boolean {
  return counts.length > 1 && (rangesOf(counts).length - 1) * MEMBERS_PER_RANGE <= counts.length;
}

function rangesOf(counts: readonly number[]): string[] {
  const ranges: [number, number][] = [];
  for (const count of counts) {
    const last = ranges.at(-1);
    if (last?.[1] === count - 1) last[1] = count;
    else ranges.push([count, count]);
  }
  return ranges.map(([from, to]) => (from === to ? String(from) : `${from}..${to}`));
}

/** Runs that follow each other at one distance, as from each /24 to the next. */
function chainsOf<R extends Row>(runs: readonly Run<R>[]): Run<R>[][] {
  const chains: Run<R>[][] = [];
  const distance = (a: Run<R>, b: Run<R>): string => minus(b.starts, a.starts).join();
  for (const run of runs) {
    const chain = chains.at(-1) ?? [];
    const [first, second] = chain;
    const last = chain.at(-1);
    const fits = first && last && (!second || distance(first, second) === distance(last, run));
    if (fits && (isSameCounts(first, run) ? isSameCounts(first, last) : isAfter(last, run))) chain.push(run);
    else chains.push([run]);
  }
  return chains;
}

function isSameCounts(a: Run<Row>, b: Run<Row>): boolean {
  return a.counts.length === b.counts.length && a.counts.every((count, index) => count === b.counts[index]);
}

function isAfter(a: Run<Row>, b: Run<Row>): boolean {
  return (a.counts.at(-1) ?? 0) < (b.counts[0] ?? 0);
}

/** One series for the whole chain if there is a sum for it, and else one for each run. */
function seriesOf<R extends Row>(chain: readonly Run<R>[], strides: readonly number[]): Series<R>[] {
  const [first, second] = chain;
  const jumps = first && second ? minus(second.starts, first.starts) : undefined;
  const whole =
    first && jumps && (asGrid(first, chain, strides, jumps) ?? asWrapped(first, chain, strides, jumps));
  if (whole) return [{ ...whole, rows: chain.flatMap(({ rows }) => rows) }];
  return chain.map(({ rows, counts, starts }) => ({
    rows,
    variables: new Map([['n', rangesOf(counts)]]),
    sums: strides.map((stride, column) => sumOf([[stride, 'n']], starts[column])),
  }));
}

type Sums = Omit<Series<Row>, 'rows'>;

/** The same numbers in each of several racks or networks. */
function asGrid(
  first: Run<Row>,
  chain: readonly Run<Row>[],
  strides: readonly number[],
  jumps: readonly number[],
): Sums | undefined {
  const outer = jumps.findIndex((jump, column) => jump === 1 && strides[column] === 0);
  if (outer < 0 || !chain.every((run) => isSameCounts(first, run))) return undefined;
  const from = first.starts[outer] ?? 0;
  return {
    variables: new Map([
      ['k', [`${from}..${from + chain.length - 1}`]],
      ['n', rangesOf(first.counts)],
    ]),
    sums: jumps.map((jump, column) =>
      sumOf(
        [
          [jump, 'k'],
          [strides[column] ?? 0, 'n'],
        ],
        (first.starts[column] ?? 0) - jump * from,
      ),
    ),
  };
}

/** One count, whose addresses start again in each further network. */
function asWrapped(
  first: Run<Row>,
  chain: readonly Run<Row>[],
  strides: readonly number[],
  jumps: readonly number[],
): Sums | undefined {
  const wrapping = strides.findIndex((stride, column) => stride !== 0 && jumps[column] !== 0);
  const period = -(jumps[wrapping] ?? 0) / (strides[wrapping] ?? 1);
  const isCarried = strides.some((stride, column) => stride === 0 && jumps[column] !== 0);
  // Any two runs have such a sum, which would only hide them.
  if (chain.length < FEWEST_WRAPPED || !isCarried || !Number.isInteger(period) || period < 2)
    return undefined;
  const places = chain.flatMap(({ counts }, index) => counts.map((count) => count - index * period));
  const origin = places.reduce((least, place) => Math.min(least, place));
  if (places.some((place) => place >= origin + period)) return undefined;
  const count = origin === 0 ? 'n' : `(n${origin > 0 ? '-' : '+'}${Math.abs(origin)})`;
  return {
    variables: new Map([['n', rangesOf(chain.flatMap(({ counts }) => counts))]]),
    sums: strides.map((stride, column) => {
      const [jump = 0, start = 0] = [jumps[column], first.starts[column]];
      return jump === -stride * period
        ? sumOf([[stride, `${count}%${period}`]], start + stride * origin)
        : sumOf(
            [
              [stride, 'n'],
              [jump, `${count}/${period}`],
            ],
            start,
          );
    }),
  };
}

/** Undefined for a constant. What is added comes first, since no sum may start with a minus. */
function sumOf(terms: readonly (readonly [number, string])[], constant = 0): string | undefined {
  const varying = terms.filter(([factor]) => factor !== 0);
  if (varying.length === 0) return undefined;
  const parts = varying.map(([factor, term]) => ({
    isAdded: factor > 0,
    text: Math.abs(factor) === 1 ? term : `${term}*${Math.abs(factor)}`,
  }));
  if (constant !== 0) parts.push({ isAdded: constant > 0, text: String(Math.abs(constant)) });
  const texts = (isAdded: boolean): string[] =>
    parts.flatMap((part) => (part.isAdded === isAdded ? part.text : []));
  return [texts(true).join('+') || '0', ...texts(false)].join('-');
}
