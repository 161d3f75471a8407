// Turns what `named` holds into statements of named.conf, whose places are those in the project.
import type { Report } from '../../base/diagnostics/problem';
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { sortedBy } from '../../base/order';
import { quotedValue, takesList, withQuotes } from '../../syntax/named-conf/options';
import { parsePhrase, placeOf } from '../../syntax/named-conf/phrase';
import { keywordOf, type ConfBlock, type ConfPart, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { Value } from '../entries/entry';

export type NamedNode =
  | { readonly kind: 'text'; readonly at: Place; readonly text: Value<string> }
  | { readonly kind: 'list'; readonly at: Place; readonly items: readonly NamedNode[] }
  | { readonly kind: 'block'; readonly at: Place; readonly pairs: readonly NamedValue[] };

/** One statement. Its key is the keyword, with any arguments. */
export interface NamedValue {
  readonly key: Value<string>;
  readonly value: NamedNode;
}

/** What gives values their text, such as the scope of a domain. */
export interface Resolver {
  get(value: Value<string>): string | undefined;
  readonly report: Report;
}

/** Undefined if any part of it is wrong, which has then been reported. */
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
