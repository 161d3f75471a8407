// Sets or removes one key of a zone's definition, and proves that nothing else changed.
import { isDeepStrictEqual } from 'node:util';
import { isAlias, isMap, type YAMLMap } from 'yaml';
import { closest, quote } from '../base/diagnostics/wording';
import { attempt, Invalid } from '../base/errors';
import { SourceFile } from '../base/file';
import { must } from '../base/invariant';
import { pairOf, pairsOf, type Node } from '../syntax/tree';
import { isBlank, parseDocuments, parseYaml } from '../syntax/yaml/read';
import { asAddresses, asFields, isMachineField } from './short-machine';
import { Splicer, type MapPair, valueText, type NewValue } from './splices';

export interface Edit {
  readonly zone: string;
  readonly keys: readonly string[];
  /** Undefined to remove the key. */
  readonly value: NewValue | undefined;
}

/** A file's content, without its layout. */
type Data = string | null | undefined | readonly Data[] | ReadonlyMap<string, Data>;

/** `zones` and the zone's name. */
const ZONE_DEPTH = 2;

/** The new text of a file that parses and defines the zone. Throws `Invalid`, with a place. */
export function editZone(file: SourceFile, edit: Edit): string {
  const root = treeOf(file);
  const whole = { zone: edit.zone, keys: edit.keys.slice(0, -1) };
  const short = isMachineField(edit.keys) ? nodeAt(root, whole) : undefined;
  const fields = asFields(short);
  if (!fields) return editKey(file, root, edit);

  // A short machine is written out, edited, and made short again if it can be.
  const long = new SourceFile(file.path, editKey(file, root, { ...whole, value: fields }));
  const text = attempt((wanted) => editKey(long, treeOf(long), wanted), edit);
  if (text instanceof Invalid) throw new Invalid(text.message, text.hint, text.at && short);
  if (text === long.text) return file.text;
  const edited = new SourceFile(file.path, text);
  const editedRoot = treeOf(edited);
  const value = asAddresses(nodeAt(editedRoot, whole));
  return value ? editKey(edited, editedRoot, { ...whole, value }) : text;
}

function nodeAt(root: Node | undefined, { zone, keys }: Omit<Edit, 'value'>): Node | undefined {
  const path = speltAsWritten(root, ['zones', zone, ...keys], true);
  return nodesAlong(root, path)[path.length];
}

function editKey(file: SourceFile, root: Node | undefined, { zone, keys, value }: Edit): string {
  const path = speltAsWritten(root, ['zones', zone, ...keys], value !== undefined);
  const target = value ? path : highestEmptied(root, path);
  const text = splicedText(file.text, target, value);

  const written =
    value &&
    plainData(pairOf(treeOf(new SourceFile('', `value: ${valueText(value, false)}`)), 'value')?.value);
  const wanted = changed(plainData(root), target, value && { data: written });
  if (text !== undefined && isDeepStrictEqual(plainData(treeOf(new SourceFile('', text))), wanted))
    return text;
  throw new Invalid(
    `${quote(keys.join(' '))} cannot be changed without changing something else: it may be shared through a YAML anchor`,
    'edit the file by hand, or write this part of the zone out',
    nodesAlong(root, path).at(-1),
  );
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
      throw new Invalid(
        `${holder} has no ${quote(key)} of its own`,
        meant === undefined
          ? 'to remove what is inherited, set it to null with --yaml'
          : `did you mean ${quote(meant)}?`,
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

function splicedText(text: string, path: readonly string[], value: NewValue | undefined): string | undefined {
  const steps: { readonly map: YAMLMap.Parsed; readonly pair: MapPair }[] = [];
  let node = parseDocuments(text).find(({ contents }) => !isBlank(contents))?.contents ?? null;
  for (const key of path) {
    const pair = isMap(node) ? node.items.find((item) => item.key.toString() === key) : undefined;
    if (!isMap(node) || !pair) break;
    steps.push({ map: node, pair });
    node = pair.value;
  }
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
