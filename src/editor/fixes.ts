// The quick fixes of a problem: the word that was meant, and a comment that accepts a warning.
import { isOneVariable } from '../base/diagnostics/passes';
import type { Problem } from '../base/diagnostics/problem';
import { RULES } from '../base/diagnostics/rules';
import { closest, quote } from '../base/diagnostics/wording';
import { attempt } from '../base/errors';
import type { Place, SourceFile } from '../base/file';
import { parseName } from '../dns/typed-name';
import { readAllowComments } from '../pipeline/read/allow-comments';
import { lineEndingOf } from '../syntax/editing/splice';
import { parseFile } from '../syntax/parse';
import { textLength, type Node } from '../syntax/tree';
import { edited, replacing, type PlacedEdit } from './edits';
import { spotAt, type Outline } from './outline';

export interface Fix {
  readonly title: string;
  readonly edit: PlacedEdit;
}

export function fixesOf(problem: Problem, outline: Outline): Fix[] {
  const meant = [...new Set([problem.guess?.(), problem.meant])];
  return [
    ...meant.flatMap((word) =>
      word === undefined ? [] : (correction(problem, word) ?? dotAfterVariables(problem, word) ?? []),
    ),
    ...acceptance(problem, outline),
  ];
}

/** A problem may stand at a whole value, of which a word is wrong, or a part of a word. The longer comes first. */
const WORDS = [/(?<=^["']?)[^"'].*?(?=["']?$)/g, /[^\s"',[\]{}()]+/g, /[\w.-]+/g, /\w[\w-]*/g];

/** The last variable of a word, and the rest of that word. */
const LAST_VARIABLE = /\$\{([^}]*)\}([\w.-]*)(?=[\s"']|$)/g;

function correction({ rule, at }: Problem, meant: string): Fix | undefined {
  const written = at.file.text.slice(at.start, at.end);
  // What was meant is the filled-in text, which says nothing of how to write its parts.
  const template = at.template ? at.template.file.text.slice(at.template.start, at.template.end) : written;
  const isOneCell = template !== written && isOneVariable(template);
  const hasVariables = rule !== 'unknown-variable' && template.includes('${');
  if (hasVariables && template !== written && !isOneCell) return undefined;
  const searched = hasVariables
    ? written.replace(/[^\s"']*\$\{[^}]*\}[^\s"']*/g, ({ length }) => ' '.repeat(length))
    : written;

  for (const pattern of WORDS.slice(
    searched.includes('${') || /\s/.test(searched) !== /\s/.test(meant) ? 1 : 0,
  )) {
    const words = Array.from(searched.matchAll(pattern), ({ 0: text, index }) => ({
      text,
      place: at.file.place(at.start + index, at.start + index + text.length),
    }));
    const short = words.find(
      ({ text }) => meant.endsWith('.') && attempt(parseName, text) === meant.slice(0, -1),
    );
    if (short) return finalDot(at.file.place(short.place.end));
    const [typo, rival] = words.filter(({ text }) => text !== meant && closest(text, [meant]) !== undefined);
    if (rival) return undefined;
    if (typo)
      return {
        title: `Change to ${quote(meant)}`,
        edit: isOneCell ? { at: typo.place, text: meant } : replacing(typo.place, meant, at),
      };
  }
  return undefined;
}

/** A name that is made with variables lacks its dot whatever they hold, if its end is written out or is the domain. */
function dotAfterVariables({ at }: Problem, meant: string): Fix | undefined {
  const { file, start, end } = at.template ?? at;
  const [name, rival] = [...file.text.slice(start, end).matchAll(LAST_VARIABLE)].filter(
    ([, variable, rest = '']) =>
      (rest !== '' || variable === 'domain') && meant.endsWith(`${rest.toLowerCase()}.`),
  );
  return name && !rival ? finalDot(file.place(start + name.index + name[0].length)) : undefined;
}

function finalDot(at: Place): Fix {
  return { title: 'Add the final dot', edit: { at, text: '.' } };
}

/** Not every line can take a comment, so each way to write it is tried until the file reads as it should. */
function acceptance({ rule, at, isFatal }: Problem, outline: Outline): Fix[] {
  const { file, start } = at.template ?? at;
  const root = outline.files.find((one) => one.file === file)?.root;
  if (!root || isFatal || RULES[rule] !== 'warning' || rule === 'unused-allow') return [];
  const comment = `# nozone: allow ${rule}`;
  const line = lineAt(file, start);
  const above = (offset: number): PlacedEdit => {
    const { at: place, text } = lineAt(file, offset);
    const indentation = text.slice(0, text.length - text.trimStart().length);
    return { at: file.place(place.start), text: indentation + comment + lineEndingOf(file.text) };
  };
  const beside = readAllowComments(root).findLast(
    (other) => line.at.start <= other.at.start && other.at.end <= line.at.end,
  );
  const length = textLength(treeOf(file));
  const edit = [
    beside
      ? { at: file.place(beside.at.end), text: `, ${rule}` }
      : { at: file.place(line.at.end), text: ` ${comment}` },
    above(start),
    ...(spotAt(root, start)?.path ?? []).map(({ key }) => above(key.start)).reverse(),
  ].find((candidate) => {
    const after = treeOf(edited(file, [candidate]));
    const moved = candidate.at.start <= start ? start + candidate.text.length : start;
    if (!after || textLength(after) !== length) return false;
    return readAllowComments(after).some(
      ({ word, spans }) => word === rule && spans.some((span) => span.start <= moved && moved < span.end),
    );
  });
  return edit ? [{ title: `Accept this ${rule} warning`, edit }] : [];
}

function treeOf(file: SourceFile): Node | undefined {
  return parseFile(file, () => undefined, { values: 0 });
}

function lineAt(file: SourceFile, offset: number): { at: Place; text: string } {
  const { line, column } = file.position(offset);
  const [start, text] = [offset - column + 1, file.line(line)];
  return { at: file.place(start, start + text.length), text };
}
