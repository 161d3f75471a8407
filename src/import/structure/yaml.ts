// The outlines of zones as the text of a YAML file.
import { Document, isCollection, isMap, Pair, Scalar, YAMLMap, YAMLSeq, type Node } from 'yaml';
import { must } from '../../base/invariant';
import { SECTION_NAMES } from '../../pipeline/sections/table';
import { plainLine } from '../imported';
import { isList, item, type ZoneOutline, type CommentedValue, type Fact, type FactValue } from './fact';
import { commentOnLeftOut } from './left-out';

const KEY_ORDER: readonly string[] = ['inherits', 'domains', ...SECTION_NAMES];

/** A longer list or mapping gets a line for each of its entries. */
const LONGEST_INLINE = 72;
/** A policy is one record, which a search or a diff should show whole. */
const POLICIES = ['spf', 'dmarc'];
const LONGEST_POLICY = 160;

/** The facts of a definition, nested by their paths. */
type Branch = Map<string, Branch | Leaf>;
type Leaf = Pick<Fact, 'items' | 'above'>;

/** `top` is for the keys that stand beside `zones`. */
export function projectText(
  definitions: readonly ZoneOutline[],
  top: ReadonlyMap<string, FactValue>,
): string {
  const root = new YAMLMap();
  for (const [name, value] of top) {
    const [key, node] = [new Scalar(name), treeNode(value)];
    key.spaceBefore = root.items.length > 0;
    if (isCollection(node)) node.flow = false;
    root.items.push(new Pair(key, node));
  }
  const zones = new YAMLMap();
  for (const definition of definitions) {
    const key = keyNode(definition.name, definition.above);
    key.spaceBefore = zones.items.length > 0;
    const zone = branchNode(branchOf(definition), 0);
    if (definition.below?.length) zone.comment = commentLines(definition.below);
    if (definition.leftOut?.length && isMap(zone)) commentOnLeftOut(zone, definition.leftOut);
    zones.items.push(new Pair(key, zone));
  }
  const key = new Scalar('zones');
  key.spaceBefore = top.size > 0;
  if (definitions.length > 0) root.items.push(new Pair(key, zones));
  const document = new Document();
  document.contents = root;
  // To look for directives, it would walk the whole tree once more.
  return document.toString({
    directives: false,
    lineWidth: 0,
    flowCollectionPadding: false,
    blockQuote: false,
  });
}

function branchOf({ inherits, domains, facts }: ZoneOutline): Branch {
  const zone: Branch = new Map();
  const parents = inherits.map((name) => item(name));
  if (parents.length > 0) zone.set('inherits', { items: parents });
  if (domains.length > 0) zone.set('domains', { items: domains });
  for (const { path, items, above = [] } of facts) {
    let branch = zone;
    for (const key of path.slice(0, -1)) {
      const known = branch.get(key);
      const next: Branch = known instanceof Map ? known : new Map<string, Branch | Leaf>();
      branch.set(key, next);
      branch = next;
    }
    const key = must(path.at(-1), 'a key');
    const earlier = branch.get(key);
    const isFirst = !earlier || earlier instanceof Map;
    branch.set(
      key,
      isFirst
        ? { items, above }
        : { items: [...earlier.items, ...items], above: [...(earlier.above ?? []), ...above] },
    );
  }
  return new Map([...zone].sort(([a], [b]) => KEY_ORDER.indexOf(a) - KEY_ORDER.indexOf(b)));
}

/** The keys of a zone are at depth 0. */
function branchNode(branch: Branch, depth: number): Node {
  // An RRset of `records` that has no TTL of its own takes the short form.
  const values = depth === 3 && branch.size === 1 ? branch.get('values') : undefined;
  if (values && !(values instanceof Map)) return itemsNode(values.items);
  const map = new YAMLMap<Node, Node>();
  for (const [key, content] of branch) {
    const isDomains = key === 'domains' && depth === 0;
    const node =
      content instanceof Map
        ? key === 'generate' && depth === 0
          ? blocksNode(content)
          : branchNode(content, depth + 1)
        : itemsNode(content.items, isDomains);
    if (key === 'lifetimes' && depth === 0) inlineIfShort(node);
    if (POLICIES.includes(key) && depth === 0 && !hasComment(node)) inlineIfShort(node, LONGEST_POLICY);
    map.items.push(new Pair(keyNode(key, aboveEntry(content, depth, branch)), node));
  }
  return depth < 2 ? map : inlineIfShort(map);
}

/** A block of `generate` is laid out as a zone is. */
function blocksNode(blocks: Branch): Node {
  const map = new YAMLMap<Node, Node>();
  for (const [name, block] of blocks) {
    const node = block instanceof Map ? branchNode(block, 0) : itemsNode(block.items);
    map.items.push(new Pair(new Scalar(name), node));
  }
  return map;
}

/** Under `records`, the comments of a name's first set stand above the name, and the others' above their types. */
function aboveEntry(content: Branch | Leaf, depth: number, parent: Branch): readonly string[] {
  if (depth === 0) return content instanceof Map ? [] : allAbove(content);
  if (depth === 1) return allAbove(content instanceof Map ? firstSet(content) : content);
  return depth === 2 && content !== firstSet(parent) ? allAbove(content) : [];
}

function firstSet(owner: Branch): Branch | Leaf | undefined {
  for (const [key, content] of owner) if (key !== 'ttl') return content;
  return undefined;
}

function allAbove(content: Branch | Leaf | undefined): readonly string[] {
  return content instanceof Map ? [...content.values()].flatMap(allAbove) : (content?.above ?? []);
}

function keyNode(text: string, above: readonly string[] = []): Scalar {
  const key = new Scalar(text);
  if (above.length > 0) key.commentBefore = commentLines(above);
  return key;
}

function commentLines(comments: readonly string[]): string {
  return comments.flatMap((comment) => comment.split('\n').map(commentLine)).join('\n');
}

function commentLine(text: string): string {
  return ` ${plainLine(text)}`;
}

function itemsNode(items: readonly CommentedValue[], isAlwaysList = false): Node {
  const nodes = items.map(({ value, comments }) => withComments(treeNode(value), comments));
  const [only] = nodes;
  return only && nodes.length === 1 && !isAlwaysList ? only : listNode(nodes);
}

function treeNode(tree: FactValue): Node {
  if (typeof tree !== 'object' || tree === null) return new Scalar(tree);
  if (isList(tree)) return listNode(tree.map(treeNode));
  const map = new YAMLMap();
  for (const [key, value] of tree) map.items.push(new Pair(new Scalar(key), treeNode(value)));
  return inlineIfShort(map);
}

function listNode(nodes: Node[]): Node {
  const list = new YAMLSeq();
  list.items = nodes;
  return inlineIfShort(list);
}

function withComments(node: Node, comments: readonly string[]): Node {
  if (comments.length === 0) return node;
  const lines = comments.map(commentLine);
  const joined = lines.join(';');
  if (isCollection(node) && !node.flow) node.commentBefore = lines.join('\n');
  else if (lines.length > 1 && joined.length > LONGEST_INLINE) node.commentBefore = lines.join('\n');
  else node.comment = joined;
  return node;
}

/** Puts a list or mapping on one line if it is short, and has no comment inside. */
function inlineIfShort(node: Node, longest = LONGEST_INLINE): Node {
  if (isCollection(node)) node.flow = innerWidth(node.items) <= longest;
  return node;
}

function innerWidth(parts: readonly unknown[]): number {
  let width = 0;
  for (const part of parts) {
    if (part instanceof Pair) width += innerWidth([part.key, part.value]);
    else if (isCollection(part))
      width += part.flow && !hasComment(part) ? innerWidth(part.items) + 2 : Infinity;
    else if (part instanceof Scalar) width += hasComment(part) ? Infinity : String(part.value).length + 2;
  }
  return width;
}

function hasComment({ comment, commentBefore }: Node): boolean {
  return Boolean(comment ?? commentBefore);
}
