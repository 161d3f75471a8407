import type { Problem } from '../../base/diagnostics/problem';
import { quote, series } from '../../base/diagnostics/wording';
import { requiredItemsOf } from '../../syntax/tree';
import type { Cell } from '../entries/rows';
import type { Condition } from '../sections/generate';

const MOST_VALUES_NAMED = 5;

interface Miss {
  readonly zone: string;
  /** The one that took the last rows away. */
  readonly condition: Condition;
  /** What those rows had in its column. */
  readonly cells: readonly Cell[];
}

/** Tells which `where` kept no row. Each is judged over all its domains: one may share a table out among them. */
export class Filters {
  private readonly misses = new Map<readonly Condition[], Miss | undefined>();

  /** Without `miss`, it kept a row. */
  note(where: readonly Condition[], miss: Miss | undefined): void {
    if (!miss || !this.misses.has(where)) this.misses.set(where, miss);
  }

  idle(): { readonly zone: string; readonly problem: Problem }[] {
    return [...this.misses.values()].flatMap((miss) =>
      miss ? { zone: miss.zone, problem: noRows(miss) } : [],
    );
  }
}

function noRows({ condition: { column }, cells }: Miss): Problem {
  const items = cells.flatMap((cell) => (cell ? requiredItemsOf(cell) : []));
  const texts = new Set(items.flatMap((item) => (item.kind === 'scalar' ? item.text : [])));
  const values = series(Array.from(texts, quote), 'and', MOST_VALUES_NAMED);
  return {
    rule: 'no-rows',
    at: column,
    message: `this test of ${quote(column.text)} leaves no row, so the block makes nothing`,
    hint: `correct its value: the rows that it drops have ${values || 'nothing'} there`,
  };
}
