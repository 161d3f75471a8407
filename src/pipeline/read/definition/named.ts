// `named`: statements of named.conf, written as YAML.
import type { Place } from '../../../base/file';
import { pairsOf, type Node, type Pair } from '../../../syntax/tree';
import type { Table, Value } from './entry';
import type { NamedNode, NamedValue } from './named-statement';
import type { Reader } from './reader';
import { zoneOption } from './zone-option';

export type { NamedValue };

/** By keyword: a zone has each option once, whatever its arguments. */
export type NamedOptions = Table<NamedValue>;

export function readNamed(node: Node, reader: Reader): NamedOptions {
  // The table sees only keywords, so that a variable among a key's arguments does not make it another key.
  const pairs = new Map<string, Pair>();
  const keys = new Map<Place, Value<string>>();
  for (const { key, value } of pairsOf(node)) {
    const keyword = { ...key, text: firstWord(key.text) };
    pairs.set(key.text, { key: keyword, value });
    keys.set(keyword, reader.value(key, String));
  }
  const byKeyword = node.kind === 'mapping' ? { ...node, pairs } : node;
  return reader.table(
    byKeyword,
    (key) => firstWord(key).toLowerCase(),
    (value, name) => {
      const option = { key: keys.get(name.at) ?? name, value: readNode(value, reader) };
      // What needs no variable is checked here, so that a base that nothing inherits is checked too.
      zoneOption(option, { get: ({ parsed }) => parsed, report: reader.report });
      return option;
    },
  );
}

/** Any statement of named.conf; `statementOf` takes it further. */
export function readStatement({ key, value }: Pair, reader: Reader): NamedValue {
  return { key: reader.value(key, String), value: readNode(value, reader) };
}

function firstWord(key: string): string {
  return key.trim().replace(/\s[^]*/, '');
}

function readNode(at: Node, reader: Reader): NamedNode {
  if (at.kind === 'list') return { kind: 'list', at, items: at.items.map((item) => readNode(item, reader)) };
  if (at.kind === 'mapping')
    return { kind: 'block', at, pairs: [...pairsOf(at)].map((pair) => readStatement(pair, reader)) };
  if (at.kind === 'null') {
    reader.report({
      rule: 'wrong-shape',
      at,
      message: 'null removes a whole option, and not a part of one',
      hint: 'leave this out; for BIND\'s own word, write "null" in quotes',
    });
  }
  return { kind: 'text', at, text: reader.value(at, String) };
}
