import type { Problem } from '../base/diagnostics/problem';
import { firstLookalike, lookalikeInValue } from '../base/lookalikes';
import type { Node, Scalar } from './tree';

const TRAILING_BLANK = /[ \t](?=[\r\n]|$)/;

/** What an editor does not show is ordinary text to YAML, and would end up in a record unseen. */
export function invisibleMistakes(root: Node): Problem[] {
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
