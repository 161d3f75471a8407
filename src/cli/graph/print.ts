// Each format gives lines.
import { series } from '../../base/diagnostics/wording';
import type { GraphNode } from '../../inspect/graph/outline';
import { append } from '../../pipeline/model/content';
import { printable } from '../common/terminal';

const MOST_HEIRS = 3;

/** A zone stands once, under its first parent. */
export function graphTree(nodes: readonly GraphNode[]): string[] {
  const children = new Map<GraphNode | undefined, GraphNode[]>();
  const otherHeirs = new Map<GraphNode, GraphNode[]>();
  for (const node of nodes) {
    const [first, ...others] = node.parents;
    append(children, first, node);
    for (const parent of others) append(otherHeirs, parent, node);
  }
  const lines: string[] = [];
  // Its own stack, since a chain may be long.
  const pending = (children.get(undefined) ?? []).map((node) => ({ node, lead: '', indent: '' })).reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, lead, indent } = next;
    lines.push(lead + treeLabel(node, otherHeirs.get(node) ?? []));
    for (const [index, child] of (children.get(node) ?? []).toReversed().entries()) {
      const [branch, below] = index === 0 ? ['└─ ', '   '] : ['├─ ', '│  '];
      pending.push({ node: child, lead: indent + branch, indent: indent + below });
    }
  }
  return lines;
}

function treeLabel({ title, domains, parents }: GraphNode, otherHeirs: readonly GraphNode[]): string {
  const titles = (nodes: readonly GraphNode[]): string[] => nodes.map((node) => node.title);
  return [
    title,
    parents.length > 1 ? ` (+ ${titles(parents.slice(1)).join(', ')})` : '',
    domains.length > 0 ? `: ${domains.join(', ')}` : '',
    otherHeirs.length > 0 ? ` (mixed into ${series(titles(otherHeirs), 'and', MOST_HEIRS)})` : '',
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
  const arrows = edgesOf(nodes).map(([parent, heir]) => `  z${parent} -> z${heir};`);
  return ['digraph nozone {', '  rankdir=LR;', '  node [shape=box];', ...boxes, ...arrows, '}'];
}

export function graphMermaid(nodes: readonly GraphNode[]): string[] {
  // Mermaid reads HTML and Markdown in a label, but turns #CODE; into that character.
  const line = (text: string): string =>
    printable(text).replace(/[^\p{L}\p{N} ./-]/gu, (character) => `#${character.codePointAt(0) ?? 0};`) ||
    ' ';
  const boxes = nodes.map(({ title, domains }, index) => {
    const label = `"${[title, ...domains].map(line).join('<br/>')}"`;
    return domains.length > 0 ? `  z${index}[${label}]` : `  z${index}(${label})`;
  });
  return ['flowchart LR', ...boxes, ...edgesOf(nodes).map(([parent, heir]) => `  z${parent} --> z${heir}`)];
}

/** By the places of the nodes in their list, since a name may be no identifier. */
function edgesOf(nodes: readonly GraphNode[]): [number, number][] {
  const indexOf = new Map(nodes.map((node, index) => [node, index]));
  return nodes.flatMap(({ parents }, heir) =>
    parents.map((parent): [number, number] => [indexOf.get(parent) ?? heir, heir]),
  );
}
