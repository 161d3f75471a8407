// Changes one entry of a YAML mapping, or one item of a list, by cutting and pasting text, which leaves all else as it was.
import {
  isAlias,
  isCollection,
  isMap,
  isScalar,
  type Pair,
  type ParsedNode,
  type YAMLMap,
  type YAMLSeq,
  isNode,
  parseDocument,
  Scalar,
  stringify,
  visit,
} from 'yaml';
import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';
import { must } from '../base/invariant';
import { isBlank } from '../syntax/yaml/read';

export type MapPair = Pair<ParsedNode, ParsedNode | null>;

export class Splicer {
  private readonly lineEnd: string;
  /** The indentation of one level. */
  private readonly step: number;

  constructor(private readonly text: string) {
    this.step = /^( +)[^\s#-]/m.exec(text)?.[1]?.length ?? 2;
    this.lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  }

  replaceValue(map: YAMLMap.Parsed, pair: MapPair, value: NewValue): string {
    const old = pair.value;
    const written = valueText(value, map.flow === true, isScalar(old) ? old.type : undefined);
    const afterColon = this.afterColon(pair);
    if (!old || isBlank(old)) return this.splice(afterColon, afterColon, ` ${written}`);
    const [start, end] = [old.range[0], this.endOf(old)];
    if (!isCollection(old) || old.flow) return this.splice(start, end, written);
    // A block stands on the lines below its key, whose own line may end in a comment.
    const restOfKeyLine = this.text.slice(afterColon, this.lineStop(afterColon));
    return this.splice(afterColon, this.lineStop(end), ` ${written}${restOfKeyLine}`);
  }

  /** Adds `keys`, each inside the one before, at the end of a mapping. */
  append(map: YAMLMap.Parsed, keys: readonly string[], value: NewValue): string {
    const last = map.items.at(-1);
    if (!last) return this.splice(map.range[0] + 1, map.range[0] + 1, flowEntry(keys, value));
    const end = this.endOfPair(last);
    if (map.flow) return this.splice(end, end, `, ${flowEntry(keys, value)}`);
    return this.addLines(end, this.columnOf(last.key.range[0]), keys, value);
  }

  /** Like `append`, under a key that has nothing yet, or only an alias. */
  open(map: YAMLMap.Parsed, pair: MapPair, keys: readonly string[], value: NewValue): string {
    const { key, value: old } = pair;
    if (isAlias(old))
      return this.splice(old.range[0], old.range[1], `{<<: *${old.source}, ${flowEntry(keys, value)}}`);
    const afterColon = this.afterColon(pair);
    if (map.flow) return this.splice(afterColon, afterColon, ` {${flowEntry(keys, value)}}`);
    return this.addLines(afterColon, this.columnOf(key.range[0]) + this.step, keys, value);
  }

  /** `holder` is the pair whose value the mapping is. */
  remove(map: YAMLMap.Parsed, pair: MapPair, holder: MapPair): string {
    const [start, end] = [pair.key.range[0], this.endOfPair(pair)];
    const previous = map.items[map.items.indexOf(pair) - 1];
    if (map.flow) return this.removeFromFlow(start, end, previous && this.endOfPair(previous));
    const without = this.removeLines(start, end);
    if (map.items.length > 1) return without;
    const afterColon = this.afterColon(holder);
    return `${without.slice(0, afterColon)} {}${without.slice(afterColon)}`;
  }

  appendItem(list: YAMLSeq.Parsed, value: NewValue): string {
    const last = list.items.at(-1);
    const written = valueText(value, list.flow === true, isScalar(last) ? last.type : undefined);
    if (!last) return this.splice(list.range[0] + 1, list.range[0] + 1, written);
    const end = this.endOf(last);
    if (list.flow) return this.splice(end, end, `, ${written}`);
    const at = this.lineStop(end);
    return this.splice(at, at, `${this.lineEnd}${' '.repeat(this.columnOf(list.range[0]))}- ${written}`);
  }

  /** The list has other items too. */
  removeItem(list: YAMLSeq.Parsed, index: number): string {
    const item = must(list.items[index], 'an item of the list');
    const [start, end, previous] = [item.range[0], this.endOf(item), list.items[index - 1]];
    if (list.flow) return this.removeFromFlow(start, end, previous && this.endOf(previous));
    return this.removeLines(start, end);
  }

  private removeLines(start: number, end: number): string {
    return this.splice(this.lineStart(start) - this.lineEnd.length, this.lineStop(end), '');
  }

  private removeFromFlow(start: number, end: number, previousEnd: number | undefined): string {
    const comma = /^[ \t]*,[ \t]*/.exec(this.text.slice(end, this.lineStop(end)))?.[0] ?? '';
    const after = end + comma.length;
    const startsLine = this.text.slice(this.lineStart(start), start).trim() === '';
    if (startsLine && /^\s*(?:#|$)/.test(this.text.slice(after, this.lineStop(end)))) {
      return this.removeLines(start, end);
    }
    if (comma !== '' || previousEnd === undefined || startsLine) return this.splice(start, after, '');
    return this.splice(previousEnd, end, '');
  }

  private addLines(after: number, column: number, keys: readonly string[], value: NewValue): string {
    const lines = keys.map(
      (key, depth) => `${' '.repeat(column + depth * this.step)}${scalarText(key, false)}:`,
    );
    const at = this.lineStop(after);
    return this.splice(at, at, `${this.lineEnd}${lines.join(this.lineEnd)} ${valueText(value, false)}`);
  }

  /** The end of a node's own text: a block's range takes in the comments and blank lines after it. */
  private endOf(node: ParsedNode): number {
    if (isCollection(node) && !node.flow) {
      const lastPair = isMap(node) ? node.items.at(-1) : undefined;
      const lastItem = isMap(node) ? undefined : node.items.at(-1);
      if (lastPair) return this.endOfPair(lastPair);
      if (lastItem) return this.endOf(lastItem);
    }
    const [start, end] = node.range;
    return start + this.text.slice(start, end).trimEnd().length;
  }

  private endOfPair(pair: MapPair): number {
    return pair.value && !isBlank(pair.value) ? this.endOf(pair.value) : this.afterColon(pair);
  }

  private afterColon({ key }: MapPair): number {
    const keyEnd = key.range[1];
    return keyEnd + (/^[ \t]*:/.exec(this.text.slice(keyEnd, this.lineStop(keyEnd)))?.[0].length ?? 0);
  }

  private columnOf(offset: number): number {
    return offset - this.lineStart(offset);
  }

  private lineStart(offset: number): number {
    return this.text.lastIndexOf(this.lineEnd.slice(-1), offset - 1) + 1;
  }

  private lineStop(offset: number): number {
    const length = this.text.slice(offset).search(/[\r\n]/);
    return length < 0 ? this.text.length : offset + length;
  }

  private splice(start: number, end: number, inserted: string): string {
    return this.text.slice(0, start) + inserted + this.text.slice(end);
  }
}

function flowEntry(keys: readonly string[], value: NewValue): string {
  const opening = keys.map((key) => `${scalarText(key, true)}: `).join('{');
  return opening + valueText(value, true) + '}'.repeat(keys.length - 1);
}

/** What `set` writes: text that stands for itself, or a piece of YAML. */
export interface NewValue {
  readonly kind: 'text' | 'yaml';
  readonly text: string;
}

const ONE_LINE = { lineWidth: 0, collectionStyle: 'flow', flowCollectionPadding: false } as const;

/** `style` is that of the scalar that it replaces, whose quotes it keeps. */
function scalarText(text: string, inFlow: boolean, style?: Scalar.Type): string {
  if (/[^ -~\u00a1-\u2027]/.test(text.replace(/\p{L}/gu, '')) || /^(?:null|~|<<|)$/i.test(text)) {
    return JSON.stringify(text);
  }
  const scalar = new Scalar(text);
  if (style === Scalar.QUOTE_DOUBLE || style === Scalar.QUOTE_SINGLE) scalar.type = style;
  const options = { ...ONE_LINE, schema: 'failsafe', blockQuote: false };
  return inFlow ? stringify([scalar], options).trim().slice(1, -1) : stringify(scalar, options).trim();
}

export function valueText({ kind, text }: NewValue, inFlow: boolean, style?: Scalar.Type): string {
  if (kind === 'text') return scalarText(text, inFlow, style);
  const document = parseDocument(text, { schema: 'failsafe' });
  const { contents, errors } = document;
  let isPlainData = errors.length === 0 && contents !== null;
  visit(document, (_, node) => {
    if (isNode(node)) isPlainData &&= !isAlias(node) && !node.anchor && !node.comment && !node.commentBefore;
  });
  const list = isPlainData ? stringify([contents], { ...ONE_LINE, schema: 'failsafe' }) : '';
  const line = list.trim().slice(1, -1);
  if (line !== '' && !line.includes('\n')) return line;
  throw new Invalid(
    `${quote(text)} is not a YAML value that fits on a line`,
    'write it as in [one, two], {key: value} or null, without comments or anchors',
  );
}
