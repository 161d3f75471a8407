// Statements, strings and paths as they are written in named.conf.
import type { ConfPart, ConfStatement } from './syntax';

export const INDENT = '    ';
const LONGEST_INLINE_BLOCK = 72;

/** `indent` is that of the line on which the statement starts. */
export function printStatement({ parts }: ConfStatement, indent = ''): string {
  const words = parts.map((part) => printPart(part, indent));
  return `${words.map((word, index) => (index === 0 || words[index - 1] === '!' ? word : ` ${word}`)).join('')};`;
}

function printPart(part: ConfPart, indent: string): string {
  if (part.kind !== 'block') return part.kind === 'word' ? part.text : `"${escapeConfString(part.text)}"`;
  const lines = part.statements.map((statement) => printStatement(statement, indent + INDENT));
  const inline = ['{', ...lines, '}'].join(' ');
  if (inline.length <= LONGEST_INLINE_BLOCK) return inline;
  return `{\n${lines.map((line) => `${indent}${INDENT}${line}\n`).join('')}${indent}}`;
}

export function oneLine(statement: ConfStatement): string {
  return printStatement(statement).replace(/\n */g, ' ');
}

/** What stands between the quotes of a string. BIND undoes `\"`, and no other escape. */
export function escapeConfString(text: string): string {
  return text.replaceAll('"', '\\"');
}

/** Whether a quoted string can hold the text: a backslash before a quote has no spelling. */
export function fitsConfString(text: string): boolean {
  return !/\p{Cc}|\\(?:"|$)/u.test(text);
}

/** `include` takes a pattern, so the characters of a pattern are escaped to stand for themselves. */
export function escapeIncludePath(path: string): string {
  return escapeConfString(path.replace(/[\\*?[\]]/g, '\\$&'));
}
