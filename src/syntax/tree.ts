// What YAML and .cfg files both become. Every node is its own place.
import type { Problem, Report } from '../base/diagnostics/problem';
import { quote } from '../base/diagnostics/wording';
import type { Place } from '../base/file';
import { LIMITS } from '../base/limits';

/** Text as it was typed: `010` and `no` are not a number and a boolean until a field says so. */
export interface Scalar extends Place {
  readonly kind: 'scalar';
  readonly text: string;
}

export interface List extends Place {
  readonly kind: 'list';
  readonly items: readonly Node[];
}

export interface Pair {
  readonly key: Scalar;
  readonly value: Node;
}

export interface Mapping extends Place {
  readonly kind: 'mapping';
  readonly pairs: Map<string, Pair>;
}

/** `null` is written out; `empty` is nothing at all after a colon, and has its key's place. */
export interface Nothing extends Place {
  readonly kind: 'null' | 'empty';
}

export type Node = Scalar | List | Mapping | Nothing;

export function tooDeep(at: Place): Problem {
  return {
    rule: 'limit',
    at,
    message: `this is nested more than ${LIMITS.nesting} levels deep`,
    hint: 'no part of a project is that deep; look for brackets that are never closed',
  };
}

export function keyWrittenTwice(key: Scalar, first: Scalar): Problem {
  return {
    rule: 'duplicate-key',
    at: key,
    message:
      key.text === first.text
        ? `${quote(key.text)} is written twice`
        : `${quote(key.text)} is the same name as ${quote(first.text)}`,
    hint: 'keep one of the two, or join them into one entry',
    notes: [{ at: first, message: 'it is first written here' }],
  };
}

export function addPair(pairs: Map<string, Pair>, pair: Pair, report: Report): void {
  const first = pairs.get(pair.key.text);
  if (first) report(keyWrittenTwice(pair.key, first.key));
  else pairs.set(pair.key.text, pair);
}

export function pairOf(node: Node | undefined, key: string): Pair | undefined {
  return node?.kind === 'mapping' ? node.pairs.get(key) : undefined;
}

export function pairsOf(node: Node | undefined): Iterable<Pair> {
  return node?.kind === 'mapping' ? node.pairs.values() : [];
}

/** Like `itemsOf`, but a missing value stays, to be reported. */
export function requiredItemsOf(node: Node): readonly Node[] {
  return node.kind === 'list' ? node.items : [node];
}

/** Wherever a list is allowed, one item may stand alone. */
export function itemsOf(node: Node | undefined): readonly Node[] {
  if (node === undefined || node.kind === 'null' || node.kind === 'empty') return [];
  return node.kind === 'list' ? node.items : [node];
}

/** Of all the keys and values in a node, each with one to part it from the next. */
export function textLength(node: Node | undefined): number {
  if (node?.kind === 'scalar') return node.text.length + 1;
  let length = 0;
  if (node?.kind === 'list') for (const item of node.items) length += textLength(item);
  for (const { key, value } of pairsOf(node)) length += textLength(key) + textLength(value);
  return length;
}
