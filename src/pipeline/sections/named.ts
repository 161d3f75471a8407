// `named`: statements of named.conf, written as YAML.
import type { Problem, Report } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { sortedBy } from '../../base/order';
import { Cursor, type Shape } from '../../syntax/named-conf/cursor';
import { SOURCE_OPTIONS, type Grammar } from '../../syntax/named-conf/grammar';
import { quotedValue, takesList, withQuotes } from '../../syntax/named-conf/options';
import { parsePhrase, placeOf } from '../../syntax/named-conf/phrase';
import { keywordOf, type ConfStatement, type ConfBlock, type ConfPart } from '../../syntax/named-conf/syntax';
import { pairsOf, type Node, type Pair } from '../../syntax/tree';
import type { Table, Value } from '../entries/entry';
import type { Merged } from '../entries/merger';
import type { Reader } from '../entries/reader';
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
      meant,
    };
  }
  return shapeProblem(statement, 1, option.shape);
}

/** What is wrong with the parts of a statement from `start` on, if anything. */
export function shapeProblem(statement: ConfStatement, start: number, shape: Shape): Problem | undefined {
  const fault = attempt((whole: ConfStatement) => {
    Cursor.check(whole, start, shape);
  }, statement);
  if (!(fault instanceof Invalid)) return undefined;
  const { at = statement, message, hint, meant } = fault;
  return { rule: 'invalid-value', at, message, hint, meant };
}

type NamedNode =
  | { readonly kind: 'text'; readonly at: Place; readonly text: Value<string> }
  | { readonly kind: 'list'; readonly at: Place; readonly items: readonly NamedNode[] }
  | { readonly kind: 'block'; readonly at: Place; readonly pairs: readonly NamedValue[] };

/** One statement. Its key is the keyword, with any arguments. */
export interface NamedValue {
  readonly key: Value<string>;
  readonly value: NamedNode;
}

/** What gives values their text, such as the scope of a domain. */
interface Resolver {
  get(value: Value<string>): string | undefined;
  readonly report: Report;
}

/** A statement of named.conf, with its places in the project. Undefined if any part is wrong, which has then been reported. */
export function statementOf(pair: NamedValue, resolver: Resolver): ConfStatement | undefined {
  const builder = new Builder(resolver);
  const statement = builder.statement(pair, '');
  return builder.isWhole ? statement : undefined;
}

/** `parent` is always the keyword of the statement whose block is being filled. */
class Builder {
  isWhole = true;

  constructor(private readonly resolver: Resolver) {}

  statement({ key, value }: NamedValue, parent: string): ConfStatement {
    const head = { ...placeOf(key.at), parts: this.words(key) };
    const keyword = keywordOf(head);
    const parts = [...head.parts, ...this.value(value, keyword === '!' ? parent : keyword, head)];
    return withQuotes({ ...head, parts }, parent);
  }

  private value(node: NamedNode, keyword: string, head: ConfStatement): ConfPart[] {
    if (node.kind !== 'text') return [block(node.at, this.body(node, keyword))];
    const parts = this.parsed(node.text, (text) => {
      const quoted = head.parts.length === 1 ? quotedValue(keyword, text, node.at) : undefined;
      return quoted ?? parsePhrase(text, node.at);
    });
    // Wherever a list is allowed, one item may stand alone.
    const item = { ...placeOf(node.at), parts };
    const hasList = [...head.parts, ...parts].some(({ kind }) => kind === 'block') && keywordOf(item) !== '!';
    const isLocal = keyword === 'update-policy' && keywordOf(item) === 'local';
    if (!takesList(keyword) || hasList || isLocal || parts.length === 0) return parts;
    return [block(node.at, [withQuotes(item, keyword)])];
  }

  private body(node: NamedNode, parent: string): ConfStatement[] {
    if (node.kind === 'text')
      return [withQuotes({ ...placeOf(node.at), parts: this.words(node.text) }, parent)];
    if (node.kind === 'list') {
      return node.items.flatMap((item) => {
        const statements = this.body(item, parent);
        return item.kind === 'list'
          ? [{ ...placeOf(item.at), parts: [block(item.at, statements)] }]
          : statements;
      });
    }
    if (takesList(parent) && node.pairs.length > 1) {
      const hint = 'write a list, with one key in each item';
      this.refuse(node.at, new Invalid(`the order of ${parent} counts, and a mapping has none`, hint));
    }
    const pairs = sortedBy(node.pairs, ({ key }) => this.resolver.get(key) ?? '');
    return pairs.map((pair) => this.statement(pair, parent));
  }

  /** A key or an item, which cannot be blank. */
  private words(value: Value<string>): ConfPart[] {
    return this.parsed(value, (text) => {
      const parts = parsePhrase(text, value.at);
      if (parts.length > 0) return parts;
      throw new Invalid('this text is empty', 'fill it in, or remove it');
    });
  }

  private parsed(value: Value<string>, parse: (text: string) => ConfPart[]): ConfPart[] {
    const text = this.resolver.get(value);
    if (text === undefined) this.isWhole = false;
    const result = text === undefined ? [] : attempt(parse, text);
    if (!(result instanceof Invalid)) return result;
    this.refuse(value.at, result);
    return [];
  }

  private refuse(at: Place, { message, hint }: Invalid): void {
    this.isWhole = false;
    this.resolver.report({ rule: 'invalid-value', at, message, hint });
  }
}

function block(at: Place, statements: readonly ConfStatement[]): ConfBlock {
  return { ...placeOf(at), kind: 'block', statements };
}
