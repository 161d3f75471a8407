// Holds a file's tree to schema/nozone.schema.json, and says in our own words what does not fit.
import { validate } from '#validator';
import type { ErrorObject } from 'ajv';
import { stringify } from 'yaml';
import type { Collector } from '../../base/diagnostics/collector';
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote, series } from '../../base/diagnostics/wording';
import { pairOf, pairsOf, type Mapping, type Node, type Pair, type Scalar } from '../../syntax/tree';
import { missingValue } from '../entries/reader';
import { mendBareAddresses } from './bare-addresses';

/** The node that an error is about, and the keys that lead to it. */
interface ErrorSite {
  readonly node: Node;
  readonly keys: readonly Scalar[];
  readonly isItem: boolean;
}

const KIND_WORDS = { scalar: 'a single value', list: 'a list', mapping: 'a mapping' };

/**
 * Reports every mistake of shape. A misspelt key is then put right in the tree, so that the later
 * stages check what stands under it and do not blame others for its absence. False if there was any.
 */
export function checkShape(root: Node, collector: Collector): boolean {
  const bare: Problem[] = [];
  mendBareAddresses(root, (problem) => bare.push(problem));
  bare.forEach(collector.report);
  const plain = toPlain(root, root.file.text.includes('*') ? new Map() : undefined);
  if (validate(plain)) return bare.length === 0;
  const lister = require('#error-lister');
  if (lister.validate(plain)) return bare.length === 0;
  // Unknown keys go first: a key that is put right is not missing.
  const errors = (lister.validate.errors ?? [])
    .sort((a, b) => Number(isUnknownKey(b)) - Number(isUnknownKey(a)))
    .reverse();
  const siteOf = siteFinder(root);
  // What an alias stands for is wrong at each use, and is explained at the first.
  const explained = new Map<Node, Map<string, Map<unknown, Problem | undefined>>>();
  // Each is let go once it is reported, as there may be millions.
  for (let error; (error = errors.pop());) {
    const site = siteOf(error.instancePath);
    const [top, zone] = site.keys;
    const report = top?.text === 'zones' && zone ? collector.within({ zone: zone.text }) : collector.report;
    const problems = innerMap(innerMap(explained, site.node), error.schemaPath);
    const detail: unknown = error.params.additionalProperty ?? error.params.missingProperty;
    if (!problems.has(detail)) problems.set(detail, explainSchemaError(error, site));
    const problem = problems.get(detail);
    if (problem) report(problem);
  }
  return false;
}

function innerMap<Outer, Key, T>(maps: Map<Outer, Map<Key, T>>, key: Outer): Map<Key, T> {
  let inner = maps.get(key);
  if (!inner) maps.set(key, (inner = new Map<Key, T>()));
  return inner;
}

/** Errors come in the order of the tree, so most have the parent of the one before. */
function siteFinder(root: Node): (pointer: string) => ErrorSite {
  let parent = { pointer: '', site: follow(root, '') };
  return (pointer) => {
    const cut = Math.max(pointer.lastIndexOf('/'), 0);
    const above = pointer.slice(0, cut);
    if (above !== parent.pointer) parent = { pointer: above, site: follow(root, above) };
    return pointer === '' ? parent.site : below(parent.site, pointer.slice(cut + 1));
  };
}

function isUnknownKey({ keyword }: ErrorObject): boolean {
  return keyword === 'additionalProperties';
}

/** With no prototype above it, a key such as `__proto__` is like any other. */
class PlainMapping {
  [key: string]: unknown;
}
Object.setPrototypeOf(PlainMapping.prototype, null);

/** In a file that may have aliases, `done` keeps what they share shared. */
function toPlain(node: Node, done: Map<Node, unknown> | undefined): unknown {
  if (node.kind === 'scalar') return node.text;
  if (node.kind !== 'list' && node.kind !== 'mapping') return null;
  const known = done?.get(node);
  if (known) return known;
  const plain = node.kind === 'list' ? node.items.map((item) => toPlain(item, done)) : toObject(node, done);
  done?.set(node, plain);
  return plain;
}

function toObject({ pairs }: Mapping, done: Map<Node, unknown> | undefined): object {
  const plain = new PlainMapping();
  pairs.forEach(({ value }, key) => (plain[key] = toPlain(value, done)));
  return plain;
}

function follow(root: Node, pointer: string): ErrorSite {
  return pointer.split('/').slice(1).reduce(below, { node: root, keys: [], isItem: false });
}

function below(site: ErrorSite, step: string): ErrorSite {
  const { node, keys } = site;
  if (node.kind === 'list') return { node: node.items[Number(step)] ?? node, keys, isItem: true };
  const pair = pairOf(node, step.replaceAll('~1', '/').replaceAll('~0', '~'));
  return pair ? { node: pair.value, keys: [...keys, pair.key], isItem: false } : site;
}

function explainSchemaError(error: ErrorObject, site: ErrorSite): Problem | undefined {
  const { node } = site;
  const key = site.keys.at(-1);
  const subject = key ? `${site.isItem ? 'an item of ' : ''}${quote(key.text)}` : 'the file';
  const example = (): string => exampleHint(schemaOf(error), site.isItem ? undefined : key?.text);

  if (node.kind === 'empty') return missingValue(node, example());
  if (node.kind === 'mapping' && isUnknownKey(error)) {
    const pair = node.pairs.get(String(error.params.additionalProperty));
    return pair && unknownKey(node, pair, schemaOf(error), key ? `in ${subject}` : 'at the top of a file');
  }
  if (error.keyword === 'required') {
    const missing = String(error.params.missingProperty);
    if (pairOf(node, missing)) return undefined;
    const at = site.isItem ? node : (key ?? node);
    return { rule: 'missing-key', at, message: `${subject} has no ${quote(missing)}`, hint: example() };
  }
  if (error.keyword === 'minItems') {
    const hint = 'list at least one value, or write null to remove what was inherited';
    return { rule: 'missing-value', at: node, message: `${subject} is an empty list`, hint };
  }
  if (node.kind === 'null') {
    const message = `${subject} cannot be null: it is not inherited by itself`;
    return { rule: 'wrong-shape', at: node, message, hint: 'leave it out, or quote it if it is text' };
  }
  return {
    rule: 'wrong-shape',
    at: key && !site.isItem && startsOnLaterLine(node, key) ? key : node,
    message: `${subject} cannot be ${KIND_WORDS[node.kind]}${error.keyword === 'type' ? '' : ' of this kind'}`,
    hint: colonHint(site) ?? example(),
  };
}

function unknownKeyHint(text: string, known: readonly string[]): string {
  if (/:\S/.test(text)) return 'put a space after the colon';
  const [outer, inner] = text.split('.');
  if (outer !== undefined && inner !== undefined && known.includes(outer))
    return `a dot does not join keys: put ${quote(inner)} under ${quote(outer)}, or give nozone set each as a word`;
  return `check its indentation; the keys here are ${series(known, 'and')}`;
}

function unknownKey(mapping: Mapping, pair: Pair, schema: unknown, where: string): Problem {
  const { text } = pair.key;
  const known = Object.keys(memberOf(schema, 'properties') ?? {});
  const meant = closest(text, known);
  if (meant !== undefined && !mapping.pairs.has(meant)) mapping.pairs.set(meant, pair);
  return {
    rule: 'unknown-key',
    at: pair.key,
    message: `unknown key ${quote(text)} ${where}`,
    hint: meant === undefined ? unknownKeyHint(text, known) : `did you mean ${quote(meant)}?`,
    meant,
  };
}

/** In a list, YAML reads `note: hello` as a mapping of one key. */
function colonHint({ node, isItem }: ErrorSite): string | undefined {
  const [only, second] = pairsOf(node);
  if (!isItem || !only || second || node.file.text[node.start] === '{') return undefined;
  if (only.value.kind !== 'scalar' && only.value.kind !== 'empty') return undefined;
  return 'quote the item if its colon is part of the text; if it is a key, drop the "-" or the [ ] around it';
}

function startsOnLaterLine(node: Node, key: Scalar): boolean {
  return node.start > key.start && node.file.position(node.start).line > key.file.position(key.start).line;
}

function exampleHint(schema: unknown, key: string | undefined): string {
  const example = memberOf(memberOf(schema, 'examples'), '0');
  if (example === undefined) return 'write a single value';
  const options = { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 } as const;
  const text = stringify(key === undefined ? example : { [key]: example }, options).trim();
  return `write it like this: ${key === undefined ? text : text.slice(1, -1)}`;
}

/** The part of the schema that has the keyword which failed. */
function schemaOf({ schemaPath }: ErrorObject): unknown {
  return schemaPath.split('/').slice(1, -1).reduce(memberOf, require('#error-lister').schema);
}

function memberOf(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null ? Reflect.get(value, key) : undefined;
}
