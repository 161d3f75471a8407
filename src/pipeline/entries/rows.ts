// The rows of a table, or of JSON or YAML, and their columns by name.
import { memoize, remembering } from '../../base/collections';
import type { Problem, Report } from '../../base/diagnostics/problem';
import { closest, quote, series } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { isReadable } from '../../syntax/parse';
import { cellOf, HEADER_FIRST, parseTable, type TextTable } from '../../syntax/table';
import { pairsOf, requiredItemsOf, type Mapping, type Node, type Pair, type Scalar } from '../../syntax/tree';
import { parseYaml } from '../../syntax/yaml/read';

/** Undefined if it is empty. Its text is trimmed. Only JSON and YAML have lists and mappings. */
export type Cell = Node | undefined;

export interface Rows {
  readonly places: readonly Place[];
  /** A cell for each row, or why the name is no column. */
  readonly column: (name: string) => readonly Cell[] | Invalid;
}

const MOST_NAMES_SHOWN = 12;

/** Many blocks may read one file. */
const contentOf = memoize((file: SourceFile) => {
  const problems: Problem[] = [];
  const report: Report = (problem) => problems.push(problem);
  const parse = /\.(?:json|ya?ml)$/i.test(file.path) ? parseYaml : parseTable;
  const content = isReadable(file, report) ? parse(file, report) : undefined;
  return { content: problems.length === 0 ? content : undefined, problems };
});

/** `path` is the `at` that leads to them. Undefined if there is a mistake, which has then been reported. */
export function readRows(file: SourceFile, path: Scalar | undefined, report: Report): Rows | undefined {
  const { content, problems } = contentOf(file);
  problems.forEach(report);
  if (!content) return undefined;
  if ('header' in content) {
    if (!path) return tableRows(content);
    const message = 'at leads into JSON or YAML, and this file is a table';
    report({ rule: 'conflicting-keys', at: path, message, hint: 'leave it out' });
    return undefined;
  }
  const node = path ? follow(content, path, report) : content;
  if (!node) return undefined;
  if (node.kind === 'list' || node.kind === 'mapping') return treeRows(node);
  report({
    rule: 'wrong-shape',
    at: node,
    message:
      node.kind === 'scalar' ? 'this is a single value, and has no rows' : 'this is empty, and has no rows',
    hint: 'rows are a list or a mapping; write [] for none, or check that the file was saved whole',
  });
  return undefined;
}

/** The one spelling of a column's name. */
function columnName(written: string): string {
  return written
    .normalize()
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, '_')
    .replace(/^_|_$/g, '');
}

function tableRows({ header, rows }: TextTable): Rows {
  const names = header.cells.map(columnName);
  return {
    places: rows,
    column: remembering((written: string) => {
      const name = columnName(written);
      const index = names.indexOf(name);
      if (index < 0) return noColumn(written, header.file, names, HEADER_FIRST);
      if (index !== names.lastIndexOf(name)) return twoColumns(name, header.file);
      return rows.map((row) => (row.cells[index] ? cellOf(row, index) : undefined));
    }),
  };
}

function treeRows(node: Node): Rows {
  const rows =
    node.kind === 'list'
      ? node.items.map((item) => (item.kind === 'mapping' ? item : rowOf(item, { value: item })))
      : Array.from(pairsOf(node), ({ key, value }) => rowOf(key, { key, value }));
  const advice = node.kind === 'list' ? 'dots reach nested fields' : 'at leads to rows that lie further in';
  return {
    places: rows,
    column: remembering((written: string) => {
      const steps = written.split('.').map(columnName);
      const search: Search = { steps, isFound: rows.length === 0, isAmbiguous: false };
      const cells = rows.map((row) => fieldOf(row, 0, search));
      if (search.isAmbiguous) return twoColumns(written, node.file);
      return search.isFound ? cells : noColumn(written, node.file, fieldNames(rows, steps), advice);
    }),
  };
}

function rowOf({ file, start, end }: Place, fields: Record<string, Node>): Mapping {
  const pairs = Object.entries(fields).map(([text, value]): [string, Pair] => [
    text,
    { key: { kind: 'scalar', file, start, end, text }, value },
  ]);
  return { kind: 'mapping', file, start, end, pairs: new Map(pairs) };
}

/** A path of fields, and what became of it over all the rows. */
interface Search {
  readonly steps: readonly string[];
  isFound: boolean;
  isAmbiguous: boolean;
}

/** Through a list, a path gives the list of what it gives in each item. */
function fieldOf(node: Node, depth: number, search: Search): Cell {
  const step = search.steps[depth];
  search.isFound ||= step === undefined;
  if (node.kind === 'list') {
    const items = node.items.flatMap((item) => {
      const cell = fieldOf(item, depth, search);
      return cell ? requiredItemsOf(cell) : [];
    });
    return items.length > 0 ? { ...node, items } : undefined;
  }
  if (step !== undefined) {
    const [pair, rival] = pairsNamed(node, step);
    search.isAmbiguous ||= rival !== undefined;
    return pair && fieldOf(pair.value, depth + 1, search);
  }
  if (node.kind !== 'scalar') return node.kind === 'mapping' ? node : undefined;
  const text = node.text.trim();
  return text === '' ? undefined : { ...node, text };
}

function pairsNamed(node: Node, name: string): Pair[] {
  return [...pairsOf(node)].filter(({ key }) => columnName(key.text) === name);
}

/** The columns that the rows have, as far along a path as there are any. */
function fieldNames(nodes: readonly Node[], [step = '', ...rest]: readonly string[]): string[] {
  const inner = nodes.flatMap((node) =>
    pairsNamed(node, step).flatMap(({ value }) => requiredItemsOf(value)),
  );
  const further = rest.length > 0 ? fieldNames(inner, rest).map((name) => `${step}.${name}`) : [];
  if (further.length > 0) return further;
  return nodes.flatMap((node) => Array.from(pairsOf(node), ({ key }) => columnName(key.text)));
}

function follow(root: Node, path: Scalar, report: Report): Node | undefined {
  let node = root;
  for (const step of path.text.split('.')) {
    const pair =
      node.kind === 'mapping' ? (node.pairs.get(step) ?? pairsNamed(node, columnName(step))[0]) : undefined;
    if (!pair) {
      const keys = Array.from(pairsOf(node), ({ key }) => key.text);
      report({
        rule: 'invalid-value',
        at: path,
        message: `${root.file.path} has no key ${quote(step)} there`,
        hint:
          keys.length > 0
            ? `the keys are ${series(keys, 'and', MOST_NAMES_SHOWN)}`
            : 'end the path before it',
        notes: [{ at: node, message: 'it is looked for here' }],
        guess: () => closest(step, keys),
      });
      return undefined;
    }
    node = pair.value;
  }
  return node;
}

function noColumn(written: string, file: SourceFile, all: readonly string[], advice: string): Invalid {
  const names = [...new Set(all)].filter(Boolean);
  const meant = closest(written, names);
  return new Invalid(
    `no row of ${file.path} has the column ${quote(written)}`,
    meant === undefined
      ? `it has ${series(names.map(quote), 'and', MOST_NAMES_SHOWN) || 'none'}; ${advice}`
      : `did you mean ${quote(meant)}?`,
    undefined,
    meant,
  );
}

function twoColumns(name: string, file: SourceFile): Invalid {
  return new Invalid(
    `two columns of ${file.path} have the name ${quote(name)}`,
    'rename one: case and punctuation do not tell columns apart',
  );
}
