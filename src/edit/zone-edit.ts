// Sets or removes one key of a zone's definition, or one item of a list there, and proves that nothing else changed.
import { isDeepStrictEqual } from 'node:util';
import { isAlias, isMap, isSeq, type ParsedNode, type YAMLMap, type YAMLSeq } from 'yaml';
import { closest, quote, series } from '../base/diagnostics/wording';
import { attempt, Invalid } from '../base/errors';
import { SourceFile } from '../base/file';
import { must } from '../base/invariant';
import { itemsOf, pairOf, pairsOf, type Node } from '../syntax/tree';
import { isBlank, parseDocuments, parseYaml } from '../syntax/yaml/read';
import { listKeyIn, takesAdd, valuesIn } from './items';
import { asAddresses, asFields, isMachineField } from './short-machine';
import { Splicer, type MapPair, valueText, type NewValue } from './splices';

export interface Edit {
  readonly zone: string;
  readonly keys: readonly string[];
  /** Undefined to remove the key. */
  readonly value: NewValue | undefined;
  /** With it, the value is one item of the list at the key. */
  readonly item?: 'add' | 'remove' | undefined;
}

export interface Edited {
  readonly text: string;
  /** Where a value took the place of several, those that are gone. */
  readonly dropped: readonly string[];
}

/** A file's content, without its layout. */
type Data = string | null | undefined | readonly Data[] | ReadonlyMap<string, Data>;

/** `zones` and the zone's name. */
const ZONE_DEPTH = 2;

const MOST_ITEMS_NAMED = 5;

/** Edits a file that parses and defines the zone. Throws `Invalid`, with a place. */
export function editZone(file: SourceFile, edit: Edit): Edited {
  const root = treeOf(file);
  const whole = { zone: edit.zone, keys: edit.keys.slice(0, -1) };
  const short = isMachineField(edit.keys) ? nodeAt(root, whole) : undefined;
  const fields = asFields(short);
  if (!fields) return editEntry(file, root, edit);

  // A short machine is written out in a file of its own, edited, and made short again if it can be.
  const opening = ['zones', whole.zone, ...whole.keys].map((key) => `{${JSON.stringify(key)}: `);
  const long = new SourceFile(file.path, opening.join('') + fields.text + '}'.repeat(opening.length));
  const edited = attempt((wanted) => editEntry(long, treeOf(long), wanted), edit);
  if (edited instanceof Invalid) throw new Invalid(edited.message, edited.hint, edited.at && short);
  if (edited.text === long.text) return { ...edited, text: file.text };
  const machine = nodeAt(treeOf(new SourceFile('', edited.text)), whole);
  const value: NewValue | undefined =
    machine &&
    (asAddresses(machine) ?? { kind: 'yaml', text: edited.text.slice(machine.start, machine.end) });
  return { ...edited, text: editKey(file, root, { ...whole, value }) };
}

/** What a zone has at some keys. Throws `Invalid` where they cannot be followed. */
export function nodeAt(
  root: Node | undefined,
  { zone, keys }: Pick<Edit, 'zone' | 'keys'>,
): Node | undefined {
  const path = speltAsWritten(root, ['zones', zone, ...keys], true);
  return nodesAlong(root, path)[path.length];
}

function editEntry(file: SourceFile, root: Node | undefined, edit: Edit): Edited {
  const { value, item } = edit;
  if (value && item) return { text: editItem(file, root, edit, value), dropped: [] };
  const text = editKey(file, root, edit);
  const before = value ? valuesIn(nodeAt(root, edit)) : [];
  const after = new Set(value && valuesIn(nodeOf(value)));
  return { text, dropped: before.length > 1 ? before.filter((one) => !after.has(one)) : [] };
}

function editKey(file: SourceFile, root: Node | undefined, { zone, keys, value }: Edit): string {
  const path = speltAsWritten(root, ['zones', zone, ...keys], value !== undefined);
  const target = value ? path : highestEmptied(root, path);
  const wanted = changed(plainData(root), target, value && { data: plainData(nodeOf(value)) });
  return proven(splicedText(file.text, target, value), wanted, root, path);
}

function editItem(file: SourceFile, root: Node | undefined, edit: Edit, value: NewValue): string {
  const { zone, keys } = edit;
  const isAdded = edit.item === 'add';
  const path = speltAsWritten(root, ['zones', zone, ...keys], isAdded);
  const node = nodesAlong(root, path)[path.length];
  const entry = quote(keys.join(' '));
  if (node?.kind === 'mapping') {
    const key = listKeyIn(node, keys, value.text);
    if (key !== undefined) return editItem(file, root, { ...edit, keys: [...keys, key] }, value);
    throw new Invalid(`${entry} is a mapping, not a list`, 'name one of its keys too', node);
  }
  const items = itemsOf(node).map(plainData);
  const data = plainData(nodeOf(value));
  const index = items.findIndex((other) => isDeepStrictEqual(other, data));
  const setTo = (whole: NewValue | undefined): string => editKey(file, root, { zone, keys, value: whole });
  const inList = (splice: ListSplice, wanted: Data): string =>
    proven(
      splicedList(file.text, path, splice),
      changed(plainData(root), path, { data: wanted }),
      root,
      path,
    );

  if (!isAdded) {
    if (index < 0) {
      const known = valuesIn(node);
      const hint = `it has ${series(known.map(quote), 'and', MOST_ITEMS_NAMED) || 'none of its own'}`;
      throw new Invalid(`${entry} has no item ${quote(value.text)}`, hint, node);
    }
    if (items.length === 1) return setTo(undefined);
    return inList((splicer, list) => splicer.removeItem(list, index), items.toSpliced(index, 1));
  }
  if (index >= 0) return file.text;
  if (node?.kind === 'list')
    return inList((splicer, list) => splicer.appendItem(list, value), [...items, data]);
  const written = valueText(value, true);
  if (node?.kind === 'scalar')
    return setTo({
      kind: 'yaml',
      text: `[${valueText({ kind: 'text', text: node.text }, true)}, ${written}]`,
    });
  const mayInherit =
    !node && takesAdd(keys) && ['inherits', 'generate'].some((key) => nodeAt(root, { zone, keys: [key] }));
  return setTo(mayInherit ? { kind: 'yaml', text: `{add: ${written}}` } : value);
}

/** The new text, if it reads as what is wanted. */
function proven(
  text: string | undefined,
  wanted: Data,
  root: Node | undefined,
  path: readonly string[],
): string {
  if (text !== undefined && isDeepStrictEqual(plainData(treeOf(new SourceFile('', text))), wanted))
    return text;
  throw new Invalid(
    `${quote(path.slice(ZONE_DEPTH).join(' '))} cannot be changed without changing something else: it may be shared through a YAML anchor`,
    'edit the file by hand, or write this part of the zone out',
    nodesAlong(root, path).at(-1),
  );
}

function nodeOf(value: NewValue): Node | undefined {
  return pairOf(treeOf(new SourceFile('', `value: ${valueText(value, false)}`)), 'value')?.value;
}

function treeOf(file: SourceFile): Node | undefined {
  return parseYaml(file, () => undefined);
}

function nodesAlong(root: Node | undefined, path: readonly string[]): Node[] {
  const nodes = root ? [root] : [];
  for (const key of path) {
    const next = pairOf(nodes.at(-1), key)?.value;
    if (!next) break;
    nodes.push(next);
  }
  return nodes;
}

/** Names and types ignore case, so `srv` finds `SRV`. It also checks that the path can be followed. */
function speltAsWritten(root: Node | undefined, path: readonly string[], mayCreate: boolean): string[] {
  let node = root;
  return path.map((key, depth) => {
    const holder = depth === 0 ? 'the file' : quote(must(path[depth - 1], 'the key above'));
    if (node && node.kind !== 'mapping' && node.kind !== 'empty') {
      const what = { scalar: 'a single value', list: 'a list', null: 'null' }[node.kind];
      throw new Invalid(
        `${holder} is ${what}, so it has no key ${quote(key)}`,
        `set all of ${holder}, with --yaml for a list or a mapping`,
        node,
      );
    }
    const pairs = [...pairsOf(node)];
    const ignoresCase = depth > ZONE_DEPTH && path[ZONE_DEPTH] !== 'vars';
    const pair =
      pairOf(node, key) ??
      pairs.find((other) => ignoresCase && other.key.text.toLowerCase() === key.toLowerCase());
    if (!pair && !mayCreate) {
      const known = pairs.map((other) => other.key.text);
      const meant = closest(key, known);
      // The names of a series are all close to one another, so a guess alone would mislead.
      const byNull = 'to remove what is inherited or generated, set it to null with --yaml';
      throw new Invalid(
        `${holder} has no ${quote(key)} of its own`,
        meant === undefined ? byNull : `did you mean ${quote(meant)}? Or, ${byNull}`,
        node,
      );
    }
    node = pair?.value;
    return pair?.key.text ?? key;
  });
}

/** A mapping that loses its only key is removed too. The zone stays, and so does a network under `reverse`. */
function highestEmptied(root: Node | undefined, path: readonly string[]): readonly string[] {
  const nodes = nodesAlong(root, path);
  let { length } = path;
  const isOnlyKey = (): boolean => [...pairsOf(nodes[length - 1])].length === 1;
  const isInNetwork = (): boolean => path[ZONE_DEPTH] === 'reverse' && length === ZONE_DEPTH + 3;
  while (length > ZONE_DEPTH + 1 && isOnlyKey() && !isInNetwork()) length--;
  return path.slice(0, length);
}

interface Step {
  readonly map: YAMLMap.Parsed;
  readonly pair: MapPair;
}

/** As far as the text itself has the path, and the node at which that ends. */
function follow(text: string, path: readonly string[]): { steps: Step[]; node: ParsedNode | null } {
  const steps: Step[] = [];
  let node = parseDocuments(text).find(({ contents }) => !isBlank(contents))?.contents ?? null;
  for (const key of path) {
    const pair = isMap(node) ? node.items.find((item) => item.key.toString() === key) : undefined;
    if (!isMap(node) || !pair) break;
    steps.push({ map: node, pair });
    node = pair.value;
  }
  return { steps, node };
}

type ListSplice = (splicer: Splicer, list: YAMLSeq.Parsed) => string;

function splicedList(text: string, path: readonly string[], splice: ListSplice): string | undefined {
  const { steps, node } = follow(text, path);
  return steps.length === path.length && isSeq(node) ? splice(new Splicer(text), node) : undefined;
}

function splicedText(text: string, path: readonly string[], value: NewValue | undefined): string | undefined {
  const { steps, node } = follow(text, path);
  const [last, parent] = [steps.at(-1), steps.at(-2)];
  if (!last) return undefined;
  const splicer = new Splicer(text);
  const rest = path.slice(steps.length);
  if (!value)
    return rest.length === 0 && parent ? splicer.remove(last.map, last.pair, parent.pair) : undefined;
  if (rest.length === 0) return splicer.replaceValue(last.map, last.pair, value);
  if (isMap(node)) return splicer.append(node, rest, value);
  return isAlias(node) || isBlank(node) ? splicer.open(last.map, last.pair, rest, value) : undefined;
}

function plainData(node: Node | undefined): Data {
  if (node?.kind === 'scalar') return node.text;
  if (node?.kind === 'list') return node.items.map(plainData);
  if (node?.kind !== 'mapping') return node?.kind === 'null' ? null : undefined;
  return new Map(Array.from(node.pairs, ([key, { value }]) => [key, plainData(value)]));
}

function changed(
  data: Data,
  [key, ...rest]: readonly string[],
  value: { readonly data: Data } | undefined,
): Data {
  if (key === undefined) return value?.data;
  const entries = new Map<string, Data>(data instanceof Map ? data : []);
  if (rest.length === 0 && !value) entries.delete(key);
  else entries.set(key, changed(entries.get(key), rest, value));
  return entries;
}
