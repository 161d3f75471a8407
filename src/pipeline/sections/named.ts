// `named`: statements of named.conf, written as YAML.
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { Cursor } from '../../syntax/named-conf/cursor';
import { SOURCE_OPTIONS, type Grammar } from '../../syntax/named-conf/grammar';
import { keywordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { pairsOf, type Node, type Pair } from '../../syntax/tree';
import type { Table, Value } from '../entries/entry';
import type { Merged } from '../entries/merger';
import type { Reader } from '../entries/reader';
import { statementOf, type NamedNode, type NamedValue, type Resolver } from './named-statement';
import type { Section } from './section';

/** By keyword: a zone has each option once, whatever its arguments. */
export const namedSection: Section<Table<NamedValue>, Merged<NamedValue>> = {
  read: readNamed,
  mayBeBlank: true,
  countsLength: true,
  inCatalog: true,
  merge: (history, merger) => merger.byKey(history),
};

function readNamed(node: Node, reader: Reader): Table<NamedValue> {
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
    (value, name) => ({ key: keys.get(name.at) ?? name, value: readNode(value, reader) }),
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

/** An entry of a zone's `named`, as a statement that named takes there. If it is not, that is reported. */
export function zoneOption(
  pair: NamedValue,
  grammar: Grammar,
  resolver: Resolver,
): ConfStatement | undefined {
  const statement = statementOf(pair, resolver);
  const problem = statement && problemOf(statement, grammar);
  if (problem) resolver.report(problem);
  return problem ? undefined : statement;
}

function problemOf(statement: ConfStatement, { title, zoneOptions }: Grammar): Problem | undefined {
  const keyword = keywordOf(statement);
  if (SOURCE_OPTIONS.includes(keyword)) {
    return {
      rule: 'server-option',
      at: statement,
      message: `${quote(keyword)} says where the zone's data comes from, and nozone writes that itself`,
      hint: 'remove it: --datadir says where the files live, and --master makes a secondary',
    };
  }
  const option = zoneOptions.get(keyword);
  if (!option || statement.parts[0]?.kind !== 'word') {
    const meant = closest(keyword, zoneOptions.keys());
    return {
      rule: 'unknown-key',
      at: statement,
      message: `${title} has no option ${quote(keyword)} for a primary or a secondary zone`,
      hint:
        meant === undefined
          ? 'remove it; an option of the whole server belongs in its named.conf'
          : `did you mean ${quote(meant)}?`,
    };
  }
  const fault = attempt((whole: ConfStatement) => {
    Cursor.check(whole, 1, option.shape);
  }, statement);
  if (!(fault instanceof Invalid)) return undefined;
  return { rule: 'invalid-value', at: fault.at ?? statement, message: fault.message, hint: fault.hint };
}
