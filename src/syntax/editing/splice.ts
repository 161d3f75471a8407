// Edits as changes to stretches of a text, which leave all the rest alone.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { SourceFile } from '../../base/file';

export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export function insertion(offset: number, text: string): Splice {
  return { start: offset, end: offset, text };
}

/** No two splices overlap. Insertions at one offset keep their order. */
export function spliced(file: SourceFile, splices: readonly Splice[]): SourceFile {
  const pieces: string[] = [];
  let copied = 0;
  for (const { start, end, text } of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    pieces.push(file.text.slice(copied, start), text);
    copied = end;
  }
  return new SourceFile(file.path, pieces.join('') + file.text.slice(copied));
}

export function lineEndingOf(text: string): string {
  return /\r?\n/.exec(text)?.[0] ?? '\n';
}

/** Whole lines, to go in at the start of a line or at the end of the text. */
export function linesAt(text: string, offset: number, lines: readonly string[]): Splice {
  const ending = lineEndingOf(text);
  const isOpenLine = offset === text.length && !/^\ufeff?$/.test(text) && !text.endsWith('\n');
  // A file that has no last line break stays so.
  return insertion(offset, lines.map((line) => (isOpenLine ? ending + line : line + ending)).join(''));
}

/** Where `pattern`, which is sticky, ends if it matches at `offset`. */
export function endOfMatch(pattern: RegExp, text: string, offset: number): number | undefined {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

export function commentText(text: string): string {
  if (!/[^\P{Cc}\t]/u.test(text)) return text;
  throw new Invalid(
    `the comment ${quote(text)} has a line break or a control character`,
    'keep it to one line',
  );
}
