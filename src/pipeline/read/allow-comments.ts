// Finds a file's `# nozone: allow` comments, and the entries that each speaks for.
import type { Acceptance } from '../../base/diagnostics/accepted';
import type { Place } from '../../base/file';
import { pairOf, pairsOf, type Node } from '../../syntax/tree';

const COMMENT = /(?<![^\s])(#+[ \t]*nozone[ \t]*:[ \t]*allow(?![\w-]):?)(.*)/gi;
const REASON = /(?:^|\s)(?:--|[–—#])(?:\s.*)?$/;

/** A key with its value, or an item of a list. */
interface WrittenEntry {
  readonly start: number;
  readonly end: number;
  readonly value: Node;
  readonly zone: string | undefined;
  readonly parent: WrittenEntry | undefined;
}

export function readAllowComments(root: Node): Acceptance[] {
  const { file } = root;
  const comments = /nozone[ \t]*:/i.test(file.text) ? [...file.text.matchAll(COMMENT)] : [];
  if (comments.length === 0) return [];
  const entries = entriesOf(root);
  let next = 0;
  return comments.flatMap(({ index: start, 0: whole, 1: opening = '', 2: rest = '' }) => {
    while ((entries[next]?.start ?? Infinity) < start) next++;
    const lineStart = start - file.position(start).column + 1;
    const before = file.text.slice(lineStart, start).trim();
    // A line that is commented out takes its own comment with it.
    if (before.startsWith('#') || isInText(start, entries[next - 1]?.value)) return [];
    const meant = before === '' ? entries.slice(next, next + 1) : onLine(entries, next, lineStart);
    const comment = file.place(start, start + whole.length);
    const spans = [comment, ...meant.flatMap(spansOf)];
    const zone = meant[0]?.zone;
    const words = [...rest.replace(REASON, '').matchAll(/[^\s,]+/g)];
    if (words.length === 0) return { word: '', at: comment, spans, zone };
    return words.map(({ index, 0: word }) => {
      const from = start + opening.length + index;
      return { word: word.toLowerCase(), at: file.place(from, from + word.length), spans, zone };
    });
  });
}

/** In the order of the text, an entry before those under it. What an alias repeats counts where it is written. */
function entriesOf(root: Node): WrittenEntry[] {
  const entries: WrittenEntry[] = [];
  const zones = pairOf(root, 'zones')?.value;
  const visit = (node: Node, parent: WrittenEntry | undefined): void => {
    const take = (head: Place, value: Node, zone = parent?.zone): void => {
      if (head.start < node.start) return;
      const entry = { start: head.start, end: Math.max(head.end, value.end), value, zone, parent };
      entries.push(entry);
      if (value.start >= head.start) visit(value, entry);
    };
    if (node.kind === 'list') for (const item of node.items) take(item, item);
    for (const { key, value } of pairsOf(node)) take(key, value, node === zones ? key.text : undefined);
  };
  visit(root, undefined);
  return entries.sort((a, b) => a.start - b.start);
}

/** In quotes or in a block of text, `#` starts no comment. After the block's `|` or `>` it does. */
function isInText(offset: number, value: Node | undefined): boolean {
  if (value?.kind !== 'scalar' || offset < value.start || offset >= value.end) return false;
  return !/^[|>].*$/.test(value.file.text.slice(value.start, offset));
}

/** The entries before `next` that start on the line, or else the innermost that reaches it. */
function onLine(entries: readonly WrittenEntry[], next: number, lineStart: number): WrittenEntry[] {
  let first = next;
  while ((entries[first - 1]?.start ?? -1) >= lineStart) first--;
  if (first < next) return entries.slice(first, next);
  let open = entries[next - 1];
  while (open && open.end <= lineStart) open = open.parent;
  return open ? [open] : [];
}

/** The entry's own text, and that of the anchors which it repeats, since their warnings point there. */
function spansOf({ start, end, value }: WrittenEntry): Place[] {
  const spans = [value.file.place(start, end)];
  // The loop also takes the nodes that it adds.
  const nodes = new Set([value]);
  for (const node of nodes) {
    if (node.start < start && (node.kind === 'scalar' || node.kind === 'null')) spans.push(node);
    if (node.kind === 'list') for (const item of node.items) nodes.add(item);
    for (const pair of pairsOf(node)) nodes.add(pair.key).add(pair.value);
  }
  return spans;
}
