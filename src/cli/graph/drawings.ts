// The graph as a tree of text, and in the languages of Graphviz and Mermaid.
import { append, groupBy } from '../../base/collections';
import { series } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import type { GraphNode } from '../../inspect/graph/outline';
import { printable } from '../common/terminal';

const MOST_CHILDREN_NAMED = 3;

/** A zone stands once, under its first parent. */
export function graphTree(nodes: readonly GraphNode[]): string[] {
  const children = new Map<GraphNode | undefined, GraphNode[]>();
  const otherChildren = new Map<GraphNode, GraphNode[]>();
  for (const node of nodes) {
    const [first, ...others] = node.parents;
    append(children, first, node);
    for (const parent of others) append(otherChildren, parent, node);
  }
  const lines: string[] = [];
  // It does not recurse, since a long chain of parents would overflow the stack.
  const pending = (children.get(undefined) ?? []).map((node) => ({ node, lead: '', indent: '' })).reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, lead, indent } = next;
    lines.push(lead + treeLabel(node, otherChildren.get(node) ?? []));
    for (const [index, child] of (children.get(node) ?? []).toReversed().entries()) {
      const [branch, below] = index === 0 ? ['└─ ', '   '] : ['├─ ', '│  '];
      pending.push({ node: child, lead: indent + branch, indent: indent + below });
    }
  }
  return lines;
}

function treeLabel(
  { title, domains, parents, subdomains }: GraphNode,
  otherChildren: readonly GraphNode[],
): string {
  const titles = (nodes: readonly GraphNode[]): string[] => nodes.map((node) => node.title);
  const placed = Array.from(
    groupBy(subdomains, ({ owner }) => owner),
    ([owner, zones]) => `${owner} = ${zones.map(({ node }) => node.title).join(' + ')}`,
  );
  return [
    title,
    parents.length > 1 ? ` (+ ${titles(parents.slice(1)).join(', ')})` : '',
    domains.length > 0 ? `: ${domains.join(', ')}` : '',
    subdomains.length > 0 ? ` (subdomains: ${placed.join(', ')})` : '',
    otherChildren.length > 0
      ? ` (mixed into ${series(titles(otherChildren), 'and', MOST_CHILDREN_NAMED)})`
      : '',
  ].join('');
}

export function graphDot(nodes: readonly GraphNode[]): string[] {
  // Graphviz reads backslashes and HTML entities in a label, and takes only short strings.
  const line = (text: string): string =>
    (printable(text).match(/.{1,1000}/gu) ?? [''])
      .map((part) => `"${part.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`)
      .join(' + ');
  const boxes = nodes.map(({ title, domains, isCrowd }, index) => {
    const style = isCrowd ? 'dashed' : domains.length > 0 ? 'solid' : 'rounded';
    return `  z${index} [label=${[title, ...domains].map(line).join(' + "\\n" + ')}, style=${style}];`;
  });
  const arrows = edgesOf(nodes).map(
    ([from, to, owner]) =>
      `  z${from} -> z${to}${owner === undefined ? '' : ` [style=dashed, label=${line(owner)}]`};`,
  );
  return ['digraph nozone {', '  rankdir=LR;', '  node [shape=box];', ...boxes, ...arrows, '}'];
}

export function graphMermaid(nodes: readonly GraphNode[]): string[] {
  // Mermaid reads HTML and Markdown in a label, but turns #CODE; into that character.
  const line = (text: string): string =>
    printable(text).replace(
      /[^\p{L}\p{N} ./-]/gu,
      (character) => `#${must(character.codePointAt(0), 'a code point')};`,
    ) || ' ';
  const boxes = nodes.map(({ title, domains }, index) => {
    const label = `"${[title, ...domains].map(line).join('<br/>')}"`;
    return domains.length > 0 ? `  z${index}[${label}]` : `  z${index}(${label})`;
  });
  const arrows = edgesOf(nodes).map(
    ([from, to, owner]) => `  z${from} ${owner === undefined ? '-->' : `-.->|"${line(owner)}"|`} z${to}`,
  );
  return ['flowchart LR', ...boxes, ...arrows];
}

type Edge = readonly [from: number, to: number, owner?: string];

/** By the places of the nodes in their list, since a name may be no identifier. That of a subdomain has its owner. */
function edgesOf(nodes: readonly GraphNode[]): Edge[] {
  const indexOf = new Map(nodes.map((node, index) => [node, index]));
  const from = (node: GraphNode): number => must(indexOf.get(node), 'the place of a node');
  return nodes.flatMap(({ parents, subdomains }, to) => [
    ...parents.map((parent): Edge => [from(parent), to]),
    ...subdomains.map(({ owner, node }): Edge => [from(node), to, owner]),
  ]);
}
