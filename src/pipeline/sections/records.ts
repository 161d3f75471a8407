// `records`: owner, then type, then a set in its short or its long form.
import { closest, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { parseTtl } from '../../dns/duration';
import type { Rdata } from '../../dns/rdata';
import { TYPE_NAMES, typeNamed, type RecordType } from '../../dns/types/table';
import {
  keyWrittenTwice,
  pairOf,
  pairsOf,
  requiredItemsOf,
  type Node,
  type Pair,
  type Scalar,
} from '../../syntax/tree';
import type { Entry, Value } from '../entries/entry';
import { invalidValue, type Reader } from '../entries/reader';
import { readRecordValue, SET_KEYS } from './record-value';

export interface SetDefinition {
  readonly ttl: Entry<Value<number>> | undefined;
  /** None if only the TTL is given. */
  readonly values: readonly Value<Rdata>[];
  /** Whether the values stand beside the inherited ones. */
  readonly adds: boolean;
}

export interface OwnerDefinition {
  readonly ttl: Entry<Value<number>> | undefined;
  /** By the type's name. */
  readonly sets: ReadonlyMap<string, Entry<SetDefinition>>;
  /** Whether it had a mistake that may have hidden a set. */
  readonly damaged: boolean;
}

export function readOwner(node: Node, reader: Reader): OwnerDefinition {
  const sets = new Map<string, Entry<SetDefinition>>();
  let damaged = node.kind !== 'mapping';
  for (const pair of pairsOf(node)) {
    const { key, value } = pair;
    if (key.text === 'ttl') continue;
    const type = typeNamed(key.text);
    const first = type && sets.get(type.name);
    if (!type) reportUnknownType(key, reader);
    else if (first) reader.report(keyWrittenTwice(key, first.key));
    else if (type.name === 'SOA' && !isOnlyTtl(value)) reader.report(invalidValue(key, soaIsMade()));
    else
      sets.set(
        type.name,
        reader.entryOf(pair, () => readSet(pair, type, reader)),
      );
    damaged ||= !type;
  }
  return { ttl: reader.field(node, 'ttl', parseTtl), sets, damaged };
}

function readSet({ key, value: node }: Pair, type: RecordType, reader: Reader): SetDefinition {
  const read = (values: Node): Value<Rdata>[] =>
    requiredItemsOf(values).map((item) => readRecordValue(item, type, key.text, reader));
  if (!SET_KEYS.some((setKey) => pairOf(node, setKey)))
    return { ttl: undefined, values: read(node), adds: false };

  const [values, add] = [pairOf(node, 'values'), pairOf(node, 'add')];
  if (values && add) {
    reader.report({
      rule: 'conflicting-keys',
      at: add.key,
      message:
        'values replaces the inherited records and add extends them, so a set takes only one of the two',
      hint: 'put all the records under one of them',
      notes: [{ at: values.key, message: 'values is here' }],
    });
  }
  const strays = [...pairsOf(node)].filter((pair) => !SET_KEYS.includes(pair.key.text));
  for (const { key: stray } of strays) {
    reader.report({
      rule: 'unknown-key',
      at: stray,
      message: `unknown key ${quote(stray.text)} in this ${type.name} set`,
      hint: 'beside ttl, the records go under values or add, as in {ttl: 5M, values: [...]}',
      guess: () => closest(stray.text, SET_KEYS),
    });
  }
  const listed = (values ?? add)?.value;
  return {
    ttl: reader.field(node, 'ttl', parseTtl),
    values: listed ? read(listed) : strays.map(({ key: at }) => ({ at, parsed: undefined })),
    adds: add !== undefined,
  };
}

function isOnlyTtl(node: Node): boolean {
  return node.kind === 'mapping' && node.pairs.size === 1 && node.pairs.has('ttl');
}

function soaIsMade(): Invalid {
  return new Invalid(
    'nozone makes the SOA record, so only its ttl can be given here',
    'set its fields with primary, hostmaster, serial and lifetimes',
  );
}

let fieldNames: Set<string> | undefined;

function reportUnknownType(key: Scalar, reader: Reader): void {
  fieldNames ??= new Set([
    ...SET_KEYS,
    ...TYPE_NAMES.flatMap((type) => typeNamed(type)?.fields.map(({ name }) => name) ?? []),
  ]);
  const isField = fieldNames.has(key.text);
  reader.report({
    rule: 'unknown-key',
    at: key,
    message: `${quote(key.text)} is not a record type that a zone can hold`,
    hint: isField ? 'it belongs under a type: indent it further' : typeHint(key.text),
    guess: () => (isField ? undefined : closest(key.text, ['ttl', ...TYPE_NAMES])),
  });
}

function typeHint(written: string): string {
  return /^(?:alias|aname)$/i.test(written)
    ? "it is a provider's feature, which name servers lack: give the name the addresses of its target"
    : 'write a type such as A or SRV, or TYPE and its number; a type takes no variables';
}
