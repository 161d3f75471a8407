// One record under `records`: zone-file text, literal text, `{raw}`, or a mapping of its fields.
import { closest, quote, series } from '../../base/diagnostics/wording';
import { attempt, Invalid, type Parser } from '../../base/errors';
import { must } from '../../base/invariant';
import { toByteString } from '../../base/file';
import { quoteBytes } from '../../dns/escapes';
import type { Rdata } from '../../dns/rdata';
import { parseName } from '../../dns/typed-name';
import type { Field } from '../../dns/types/builder';
import { parseRdata, type Word } from '../../dns/types/parse';
import type { RecordType } from '../../dns/types/table';
import {
  itemsOf,
  pairsOf,
  requiredItemsOf,
  type Mapping,
  type Node,
  type Pair,
  type Scalar,
} from '../../syntax/tree';
import { dataWords, parseDataText } from '../../syntax/zone-file/words';
import type { Value } from '../entries/entry';
import { parseFlag, parseText } from '../entries/parsers';
import type { Reader } from '../entries/reader';

/** The keys of an RRset's long form, which no record has as fields. */
export const RRSET_KEYS = ['ttl', 'values', 'add'];

const scalarParsers = new Map<string, Parser<Rdata>>();

/** A stretch of a record's words, made from these scalars once their variables are filled in. */
interface Part {
  readonly scalars: readonly Scalar[];
  readonly words: (texts: readonly string[]) => Word[];
}

/** `typeKey` is the type as it was written: under `TYPE16`, unlike `TXT`, text is not literal. */
export function readRecordValue(node: Node, type: RecordType, typeKey: string, reader: Reader): Value<Rdata> {
  if (node.kind !== 'mapping') return reader.value(node, scalarParser(type, typeKey));
  const raw = node.pairs.get('raw');
  const fields = raw || type.name === 'TXT' ? [] : type.fields;
  if (!hasOnlyKnownKeys(node, type, fields, reader)) return { at: node, parsed: undefined };
  if (raw) return reader.value(raw.value, (text) => parseDataText(type, text, parseName));

  const parts = rdataParts(node, type, reader);
  if (!parts) return { at: node, parsed: undefined };
  const scalars = parts.flatMap((part) => part.scalars);
  return reader.combined(node, scalars, (texts) => {
    const left = [...texts];
    const words = parts.flatMap((part) => part.words(left.splice(0, part.scalars.length)));
    return parseRdata(type, words, parseName);
  });
}

/** The same function each time, by which the reader knows a value that it has refused before. */
function scalarParser(type: RecordType, typeKey: string): Parser<Rdata> {
  const known = scalarParsers.get(typeKey);
  if (known) return known;
  const spelt = typeKey.toUpperCase();
  // Unquoted, an SPF record would fall apart into one string for each term.
  const isLiteral = (text: string): boolean => spelt === 'TXT' || (spelt === 'SPF' && !text.startsWith('"'));
  const parse = (text: string): Rdata =>
    isLiteral(text) ? parseText(text) : parseDataText(type, text, parseName);
  scalarParsers.set(typeKey, parse);
  return parse;
}

function hasOnlyKnownKeys(
  node: Mapping,
  type: RecordType,
  fields: readonly Field[],
  reader: Reader,
): boolean {
  const known = fields.length > 0 ? fields.map(({ name }) => name) : ['raw'];
  const unknown = [...node.pairs.values()].filter(({ key }) => !known.includes(key.text));
  for (const { key } of unknown) {
    reader.report({
      rule: 'unknown-key',
      at: key,
      message: `unknown key ${quote(key.text)} in this ${type.name} record`,
      hint: RRSET_KEYS.includes(key.text)
        ? `${key.text} belongs to the whole set, as in ${type.name}: {ttl: 5M, values: [...]}`
        : type.name === 'TXT' && !node.pairs.has('raw')
          ? 'quote text that has ": " in it; a set takes ttl, values and add'
          : `the keys here are ${series(known, 'and')}`,
      guess: () => closest(key.text, [...known, ...RRSET_KEYS.filter((rrsetKey) => rrsetKey !== key.text)]),
    });
  }
  return unknown.length === 0;
}

function rdataParts(node: Mapping, type: RecordType, reader: Reader): Part[] | undefined {
  const lastGiven = type.fields.findLastIndex(({ name }) => node.pairs.has(name));
  const missing = type.fields.filter(
    ({ name, optional }, index) => !node.pairs.has(name) && (!optional || index < lastGiven),
  );
  if (missing.length > 0) {
    const lacking = missing.map(({ name }) => quote(name));
    const all = type.fields.map(({ name }) => name);
    const message = `this ${type.name} record has no ${series(lacking, 'or')}`;
    const hint = `give it ${series(all, 'and')}, all indented alike`;
    reader.report({ rule: 'missing-key', at: node, message, hint });
    return undefined;
  }
  const parts = type.fields.flatMap((field, index) => {
    const value = node.pairs.get(field.name)?.value;
    // A value of two words must not spill into the next field.
    const takesSeveral = index === type.fields.length - 1 || type.name === 'LOC';
    return value ? fieldParts(field, value, takesSeveral, reader) : [];
  });
  return parts.every((part) => part !== undefined) ? parts : undefined;
}

function fieldParts(field: Field, node: Node, takesSeveral: boolean, reader: Reader): (Part | undefined)[] {
  if (node.kind === 'mapping' && field.name === 'params') return Array.from(pairsOf(node), parameterPart);
  if (node.kind === 'mapping' || (node.kind === 'list' && (field.literal || !takesSeveral))) {
    const message = `${quote(field.name)} cannot be a ${node.kind}`;
    reader.report({ rule: 'wrong-shape', at: node, message, hint: 'write a single value' });
    return [undefined];
  }
  return requiredItemsOf(node).map((at) => {
    if (at.kind !== 'scalar') return undefined;
    return {
      scalars: [at],
      words([filled]) {
        const text = must(filled, 'the text of a field');
        return field.literal ? [literalWord(text, at)] : fieldWords(text, at, takesSeveral);
      },
    };
  });
}

function literalWord(text: string, at: Scalar): Word {
  return { text: quoteBytes(toByteString(text)).slice(1, -1), quoted: true, at };
}

function fieldWords(text: string, at: Scalar, takesSeveral: boolean): Word[] {
  // Base64 and hex are often pasted over several lines.
  const words = attempt(dataWords, text.replaceAll('\n', ' '));
  if (words instanceof Invalid) throw new Invalid(words.message, words.hint, at);
  if (takesSeveral || words.length === 1) return words.map((word) => ({ ...word, at }));
  throw new Invalid(`${quote(text)} is not one word`, 'give each field its own key and one value', at);
}

/** One parameter of SVCB or HTTPS, as in `alpn: [h2, h3]`. */
function parameterPart({ key, value }: Pair): Part | undefined {
  const items = itemsOf(value);
  if (items.length === 0 || !items.every((item) => item.kind === 'scalar')) return undefined;
  return {
    scalars: [key, ...items],
    words([filled, ...texts]) {
      const name = must(filled, 'the key of a parameter');
      if (name.includes('=')) throw new Invalid(`${quote(name)} is not a key`, 'write it as key: value', key);
      const text = texts.join(',');
      if (name === 'no-default-alpn') return parseFlag(text) ? [{ text: name, quoted: false, at: key }] : [];
      return [
        { text: `${name}=`, quoted: false, at: key },
        { ...literalWord(text, key), joined: true },
      ];
    },
  };
}
