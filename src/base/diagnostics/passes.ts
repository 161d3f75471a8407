// Where a mistake in what `generate` made is shown: at its row, or once at the block if every row has it.
import { groupBy } from '../collections';
import { describePlace, type Binding, type Pass, type Place } from '../file';
import type { Note, Problem } from './problem';
import { quote } from './wording';

/** "n is 7", or "host is hosts.csv:4". */
export function describeValues({ bindings }: Pass): string {
  return bindings.map((binding) => `${binding.variable.text} is ${describeValue(binding)}`).join(', ');
}

export function describeValue({ row, text }: Binding): string {
  return row ? describePlace(row) : text;
}

function rowBinding(pass: Pass | undefined): Binding | undefined {
  return pass?.bindings.find(({ row }) => row);
}

/** A place that has no cell in it stands in the block, though it was made for one row. */
function rowOf(at: Place): Place {
  const row = at.template?.file === at.file && at.template.start === at.start && rowBinding(at.pass)?.row;
  return row ? { file: row.file, start: row.start, end: row.end, template: at.template, pass: at.pass } : at;
}

export function atItsRow(problem: Problem): Problem {
  const at = rowOf(problem.at);
  return at === problem.at ? problem : { ...problem, at };
}

export function onceForBlock<T extends { readonly problem: Problem }>(all: readonly T[]): T[] {
  const atRows = all.filter(({ problem }) => rowBinding(problem.at.pass));
  const replaced = new Map<T, T[]>();
  for (const [template, ofTemplate] of groupBy(atRows, ({ problem }) => problem.at.template)) {
    for (const group of groupBy(ofTemplate, ({ problem }) => problem.rule).values()) {
      const [first] = group;
      const problems = group.map(({ problem }) => problem);
      if (!template || !first || !isMistakeOfBlock(template, problems)) continue;
      const { at, notes = [] } = first.problem;
      const note = { at, message: `${group.length} rows have this mistake; this is the first` };
      for (const one of group) replaced.set(one, []);
      replaced.set(first, [
        { ...first, problem: { ...first.problem, at: template, notes: [note, ...notes] } },
      ]);
    }
  }
  return all.flatMap((one) => replaced.get(one) ?? one);
}

/** With so few rows, each may well have a wrong cell of its own. */
const FEW_ROWS = 2;

/** The block is at fault if every row that filled in the template has the mistake, or if no cell has a part in it. */
function isMistakeOfBlock(template: Place, problems: readonly Problem[]): boolean {
  const text = template.file.text.slice(template.start, template.end);
  const [first] = problems;
  const pass = first?.at.pass;
  const isOneCell = isOneVariable(text);
  if (!pass || problems.length <= (isOneCell ? FEW_ROWS : 1)) return false;
  if (!text.includes('${') && problems.every(({ message }) => message === first.message)) return true;
  const without = [...pass.leftOut]
    .filter(([{ start, end }]) => start <= template.start && template.end <= end)
    .flatMap(([, passes]) => passes);
  const rows = new Set([...problems.map(({ at }) => at.pass), ...without].map((one) => rowBinding(one)?.row));
  return rows.size === rowBinding(pass)?.count;
}

/** The problem's own notes, after one that says which pass made its place. */
export function notesWithPass({ at, notes = [] }: Problem): Note[] {
  const own = notes.map((note) =>
    note.at.pass && !rowBinding(note.at.pass)
      ? { ...note, message: `${note.message}, where ${describeValues(note.at.pass)}` }
      : { ...note, at: rowOf(note.at) },
  );
  const { pass, template } = at;
  const [first] = pass?.bindings ?? [];
  if (!pass || !first || !template) return own;
  const message = `the block ${quote(pass.block)} makes it where ${describeValues(pass)}`;
  return [{ at: rowBinding(at.pass) ? template : first.variable, message }, ...own];
}

/** Whether a value is written as one `${…}` and nothing else. */
export function isOneVariable(written: string): boolean {
  return /^["']?\$\{[^}]*\}["']?$/.test(written);
}
