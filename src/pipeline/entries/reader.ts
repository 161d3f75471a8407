import type { Problem, Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid, type Parser } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import {
  itemsOf,
  keyWrittenTwice,
  pairOf,
  pairsOf,
  requiredItemsOf,
  type Node,
  type Pair,
  type Scalar,
} from '../../syntax/tree';
import type { Entry, Named, Pending, Table, Value } from './entry';
import type { NamedFiles } from './named-files';
import { parsePath } from './parsers';
import { isLiteralText, piecesOf, unfilledSpelling } from './variables';

type Read<T> = (node: Node) => T;

/** An alias brings the same wrong value again and again, and to throw is slow. */
const refusals = new WeakMap<Node, { readonly parse: Parser<unknown>; readonly invalid: Invalid }>();

/**
 * Turns the tree of one definition into typed entries, and reports the values that are wrong.
 * A node of the wrong shape is passed over in silence: the schema has reported it.
 */
export class Reader {
  /** Whether a whole section could not be read, so that what it defines is not known. */
  damaged = false;
  /** Every key and value so far that has variables. */
  readonly pending: Pending<unknown>[] = [];

  constructor(
    readonly zone: string,
    readonly report: Report,
    private readonly takesVariables = true,
    private readonly files?: NamedFiles,
  ) {}

  /** For what stands outside the zones, where there are no variables. */
  static topLevel(report: Report): Reader {
    return new Reader('', report, false);
  }

  value<T>(node: Node, parse: Parser<T>): Value<T> {
    if (node.kind === 'empty') this.reportEmpty(node);
    if (node.kind !== 'scalar') return { at: node, parsed: undefined };
    if (node.text.includes('${'))
      return this.combined(node, [node], ([text]) => parse(must(text, 'the text of a scalar')));
    const refusal = refusals.get(node);
    if (refusal?.parse === parse) return this.checked<T>(node, refusal.invalid);
    const result = attempt(parse, node.text);
    if (result instanceof Invalid) refusals.set(node, { parse, invalid: result });
    return this.checked(node, result);
  }

  /** A value that is needed before any domain is known, and so takes no variables. */
  fixed<T>(node: Node, parse: Parser<T>): Value<T> {
    return this.withoutVariables(this.value(node, parse));
  }

  /** The file whose path a node has, relative to the node's own file. If undefined, the reason has been reported. */
  openFile(node: Node): SourceFile | undefined {
    const written = this.fixed(node, parsePath).parsed;
    if (written === undefined || !this.files) return undefined;
    const file = this.files.open(written, node);
    if (!file) this.report(this.files.missing(written, node));
    return file;
  }

  /** One value that is made from several scalars. */
  combined<T>(at: Place, scalars: readonly Scalar[], parse: (texts: readonly string[]) => T): Value<T> {
    const texts = attempt((all) => all.map(piecesOf), scalars);
    if (texts instanceof Invalid) return this.checked<T>(at, texts);
    if (texts.every((pieces) => pieces.every(isLiteralText))) {
      const literals = texts.map((pieces) => pieces.join(''));
      return this.checked(at, attempt(parse, literals));
    }
    const value = { at, parsed: undefined, pending: { texts, parse } };
    this.pending.push(value.pending);
    return this.takesVariables ? value : this.withoutVariables(value);
  }

  values<T>(node: Node, parse: Parser<T>): Value<T>[] {
    return requiredItemsOf(node).map((item) => this.value(item, parse));
  }

  /** A part of something that is inherited whole. */
  part<T>(parent: Node, key: string, parse: Parser<T>): Value<T> | undefined {
    const pair = pairOf(parent, key);
    return pair && this.value(pair.value, parse);
  }

  parts<T>(parent: Node, key: string, parse: Parser<T>): Value<T>[] {
    const pair = pairOf(parent, key);
    return pair ? this.values(pair.value, parse) : [];
  }

  /** A key that is inherited by itself, and so can be `null`. */
  entry<T>(parent: Node, key: string, read: Read<T>): Entry<T> | undefined {
    const pair = pairOf(parent, key);
    return pair && this.entryOf(pair, read);
  }

  field<T>(parent: Node, key: string, parse: Parser<T>): Entry<Value<T>> | undefined {
    return this.entry(parent, key, (node) => this.value(node, parse));
  }

  listField<T>(parent: Node, key: string, parse: Parser<T>): Entry<Value<T>[]> | undefined {
    return this.entry(parent, key, (node) => this.values(node, parse));
  }

  /** A mapping whose keys are the user's own. */
  table<T, Key extends string>(
    node: Node,
    parseKey: Parser<Key>,
    read: (node: Node, name: Value<Key>) => T,
    keys: 'fixed' | 'with-variables' = 'with-variables',
  ): Table<T, Key> {
    if (node.kind !== 'mapping') this.damaged = true;
    const entries = new Map<string, Named<Entry<T>, Key>>();
    for (const { key, value } of pairsOf(node)) {
      if (value.kind === 'empty') this.reportEmpty(value);
      const name = keys === 'fixed' ? this.fixed(key, parseKey) : this.value(key, parseKey);
      const { zone } = this;
      this.enter(
        entries,
        value.kind === 'null'
          ? { kind: 'removal', zone, key, name }
          : { kind: 'given', zone, key, name, value: read(value, name) },
      );
    }
    return { entries, replaces: false };
  }

  /** A table written as a list, where each item holds its own key. */
  listTable<T>(node: Node, read: (item: Scalar) => { name: Value<string>; value: T }): Table<T> {
    const entries = new Map<string, Named<Entry<T>>>();
    const texts = new Set<string>();
    for (const key of itemsOf(node)) {
      if (key.kind !== 'scalar') this.damaged = true;
      if (key.kind !== 'scalar' || texts.has(key.text)) continue;
      texts.add(key.text);
      this.enter(entries, { kind: 'given', zone: this.zone, key, ...read(key) });
    }
    return { entries, replaces: true };
  }

  private enter<E extends Named<{ readonly key: Scalar }>>(entries: Map<string, E>, entry: E): void {
    const { parsed, pending } = entry.name;
    const spelling = parsed ?? pending?.texts.map(unfilledSpelling).join(' ') ?? entry.key.text;
    const first = entries.get(spelling);
    if (first) this.report(keyWrittenTwice(entry.key, first.key));
    else entries.set(spelling, entry);
  }

  entryOf<T>({ key, value }: Pair, read: Read<T>): Entry<T> {
    const { zone } = this;
    return value.kind === 'null'
      ? { kind: 'removal', zone, key }
      : { kind: 'given', zone, key, value: read(value) };
  }

  checked<T>(at: Place, result: T | Invalid): Value<T> {
    if (!(result instanceof Invalid)) return { at, parsed: result };
    this.report(invalidValue(at, result));
    return { at, parsed: undefined };
  }

  private withoutVariables<T>(value: Value<T>): Value<T> {
    if (!value.pending) return value;
    const hint = 'write it out, or write $${ for a literal ${';
    return this.checked<T>(value.at, new Invalid('this takes no variables', hint));
  }

  private reportEmpty(node: Node): void {
    this.report(missingValue(node, 'give it a value, or write null to remove what was inherited'));
  }
}

export function missingValue(at: Node, hint: string): Problem {
  const before = at.file.text.slice(Math.max(at.start - 80, 0), at.start);
  const after = at.file.text.slice(at.end, at.end + 80);
  const cutAtComma = /,\s*$/.test(before) && /^\s*[,}]/.test(after);
  return {
    rule: 'missing-value',
    at,
    message:
      at.end > at.start
        ? `${quote(at.file.text.slice(at.start, at.end))} has no value`
        : 'this item is empty',
    hint: cutAtComma
      ? 'inside { }, a comma ends a value: quote text that has one, and put a space after each colon'
      : /^\s*:\s+#\S/.test(after)
        ? 'a "#" after a space starts a comment: quote a value that begins with one'
        : hint,
  };
}

export function invalidValue(place: Place, { message, hint, at = place, meant }: Invalid): Problem {
  const hasComment = at.file.path.endsWith('.cfg') && /^[^"]*\s#/.test(at.file.text.slice(at.start, at.end));
  return {
    rule: 'invalid-value',
    at,
    message,
    hint: hasComment ? 'in a .cfg file a comment needs a line of its own, or quotes around the value' : hint,
    meant,
  };
}
