// A project's file, in either syntax, to a tree.
import type { Report, Problem } from '../base/diagnostics/problem';
import { firstStrayByte, SourceFile } from '../base/file';
import { LIMITS, MEGABYTE } from '../base/limits';
import { firstLookalike, lookalikeInValue } from '../base/lookalikes';
import type { Progress } from '../base/source';
import { parseCfg } from './cfg';
import type { Node, Scalar } from './tree';
import { TreeBuilder, type AliasCount } from './yaml/read';

/** The tree of a project's file, or undefined if it is too broken to have one. */
export function parseFile(
  file: SourceFile,
  report: Report,
  aliased: AliasCount,
  progress?: Progress,
): Node | undefined {
  if (!isReadable(file, report)) return undefined;
  const root = isCfg(file) ? parseCfg(file, report) : new TreeBuilder(report, aliased).build(file, progress);
  const mistakes = root ? invisibleMistakes(root) : [];
  mistakes.forEach(report);
  return mistakes.length === 0 ? root : undefined;
}

export function isCfg({ path }: SourceFile): boolean {
  return /\.cfg$/i.test(path);
}

export function isReadable(file: SourceFile, report: Report): boolean {
  if (file.text.length <= LIMITS.projectFileBytes) return isText(file, report);
  report({
    rule: 'limit',
    // No line of it is shown, so its lines need not be counted.
    at: new SourceFile(file.path, '').place(0),
    message: `this file is larger than ${LIMITS.projectFileBytes / MEGABYTE} MB`,
    hint: 'split it into several, and include their folder',
  });
  return false;
}

export function isText(file: SourceFile, report: Report): boolean {
  const refuse = (offset: number, message: string, hint: string): false => {
    report({ rule: 'encoding', at: file.place(offset, offset + 1), message, hint });
    return false;
  };
  const stray = firstStrayByte(file.text);
  if (stray >= 0)
    return refuse(stray, 'this file is not UTF-8; it may be Latin-1 or Windows-1252', 'save it as UTF-8');
  const control = file.text.search(/[^\t\n\r -\uffff]/);
  const hint = 'remove it, and check that this is the text file that you meant';
  return control < 0 || refuse(control, 'this is a control character', hint);
}

const TRAILING_BLANK = /[ \t](?=[\r\n]|$)/;

/** What an editor does not show is ordinary text to YAML, and would end up in a record unseen. */
function invisibleMistakes(root: Node): Problem[] {
  const { file } = root;
  if (!firstLookalike(file.place(0, file.text.length)) && !TRAILING_BLANK.test(file.text)) return [];
  const problems: Problem[] = [];
  // The loop also takes the nodes that it adds, and takes what aliases share once.
  const nodes = new Set([root]);
  for (const node of nodes) {
    if (node.kind === 'list') for (const item of node.items) nodes.add(item);
    if (node.kind === 'mapping') for (const { key, value } of node.pairs.values()) nodes.add(key).add(value);
    const problem = node.kind === 'scalar' ? (pasted(node) ?? trailingBlank(node)) : undefined;
    if (problem) problems.push(problem);
  }
  return problems;
}

function pasted(scalar: Scalar): Problem | undefined {
  const lookalike = lookalikeInValue(scalar);
  if (!lookalike) return undefined;
  const { at, name, mend } = lookalike;
  const escape = `\\u${at.file.text.charCodeAt(at.start).toString(16).padStart(4, '0')}`;
  const hint = `${mend}; if it is meant, YAML takes it as ${escape} inside double quotes`;
  return { rule: 'encoding', at, message: `this is ${name}`, hint };
}

/** Only in a block, after `|` or `>`, does YAML keep it. */
function trailingBlank({ file, start, end }: Scalar): Problem | undefined {
  const written = file.text.slice(start, end);
  const header = /^[|>].*[\r\n]/.exec(written)?.[0];
  const last = header && /\S[ \t]+(?=[\r\n]|$)/.exec(written.slice(header.length));
  if (!last) return undefined;
  const lastAt = start + header.length + last.index;
  return {
    rule: 'encoding',
    at: file.place(lastAt + 1, lastAt + last[0].length),
    message: 'this line has trailing spaces, which would become part of the value',
    hint: 'remove them; if they are meant, write the value in quotes',
  };
}
