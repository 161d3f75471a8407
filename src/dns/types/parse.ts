import { count, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { must } from '../../base/invariant';
import { parseIpv4, parseIpv6 } from '../address';
import { MAX_NAME_BYTES, wireLength } from '../name';
import { namesIn, type Rdata } from '../rdata';
import { GENERIC_FORM, GENERIC_MARK, opaque } from './binary-kinds';
import {
  RdataBuilder,
  MissingField,
  NO_NAMES,
  type NameReader,
  type Rounding,
  type Field,
  wordsOfFields,
  type Word,
} from './builder';
import { typeNamed, type RecordType } from './table';
import { fromHex, malformed, Wire } from './wire';

export type { NameReader, Word };

/** The most that BIND loads, a little under what the length field of a record could hold. */
export const MAX_RDATA_BYTES = 65_510;

const GENERIC_FIELDS: readonly Field[] = [{ ...opaque, name: 'data' }];

const ALIAS_NAMES: Rdata['names'] = [{ index: 0, role: 'target' }];

/** Reads the words that follow the type in a zone file. Names stay as `readName` gives them. */
export function parseRdata(
  type: RecordType,
  words: readonly Word[],
  readName: NameReader,
  rounding?: Rounding,
): Rdata {
  if (type.obsolete) {
    throw new Invalid(`${type.name} is obsolete, and named refuses a zone that has it`, 'use an MX record');
  }
  const data = isGeneric(type, words)
    ? parseGeneric(type, words, readName)
    : readFields(type, type.fields, new RdataBuilder(words, readName, rounding));
  if (data.bytes + data.names.length * MAX_NAME_BYTES <= MAX_RDATA_BYTES) return data;
  const size = namesIn(data).reduce((sum, name) => sum + wireLength(name), data.bytes);
  if (size <= MAX_RDATA_BYTES) return data;
  throw new Invalid(
    `the ${type.name} record has ${size} bytes`,
    `shorten it to ${MAX_RDATA_BYTES} bytes or fewer`,
  );
}

/**
 * For code that holds the fields already, each as a word of a zone file, with names as `Name`s.
 * The commonest types are made at once.
 */
export function makeRdata(typeName: string, fields: readonly string[]): Rdata {
  if (typeName === 'A')
    return { fields: [parseIpv4(must(fields[0], 'the address'))], names: NO_NAMES, bytes: 4 };
  if (typeName === 'AAAA')
    return { fields: [parseIpv6(must(fields[0], 'the address'))], names: NO_NAMES, bytes: 16 };
  if (typeName === 'CNAME') return { fields: [must(fields[0], 'the target')], names: ALIAS_NAMES, bytes: 0 };
  const type = typeNamed(typeName);
  if (!type) throw new Error(`${typeName} is not a record type`);
  return parseRdata(type, wordsOfFields(fields), (name) => name);
}

function isGeneric(type: RecordType, words: readonly Word[]): boolean {
  const first = words[0];
  if (first?.text !== GENERIC_MARK || first.quoted) return false;
  const second = words[1];
  // In a TXT record the mark is a string like any other, unless a length follows.
  return type.name !== 'TXT' || (second?.quoted === false && /^\d+$/.test(second.text));
}

function readFields(type: RecordType, fields: readonly Field[], builder: RdataBuilder): Rdata {
  for (const field of fields) {
    try {
      field.read(builder);
    } catch (error) {
      throw error instanceof Invalid ? inField(error, type, field, builder.last) : error;
    }
  }
  const extra = builder.next;
  if (!extra) return builder.finish();
  const mend = fields.at(-1)?.literal ? 'put a string that has spaces in quotes' : 'remove the rest';
  throw new Invalid(
    `the ${type.name} record is complete before ${quote(extra.text)}`,
    `${mend}; the form is ${formOf(type, fields)}`,
    extra.at,
  );
}

/** Turns the bytes into text and reads that, so that both forms obey the same rules and come out alike. */
function parseGeneric(type: RecordType, words: readonly Word[], readName: NameReader): Rdata {
  const generic = readFields(type, GENERIC_FIELDS, new RdataBuilder(words, readName));
  // Rdata of length 0 has no hex.
  const wire = new Wire(fromHex(generic.fields[2] ?? ''));
  const texts: string[][] = [];
  for (const field of type.fields) {
    try {
      const decoded = field.decode(wire);
      if (!decoded) return generic;
      texts.push(decoded);
    } catch (error) {
      throw error instanceof Invalid ? inField(error, type, field, words[2]) : error;
    }
  }
  if (wire.left > 0) throw malformed(`the ${type.name} record has ${count(wire.left, 'byte')} too many`);
  return readFields(type, type.fields, new RdataBuilder(wordsOfFields(texts.flat()), readName));
}

function inField(error: Invalid, type: RecordType, field: Field, word: Word | undefined): Invalid {
  const fields = field.read === opaque.read ? GENERIC_FIELDS : type.fields;
  const message =
    error instanceof MissingField
      ? `the ${type.name} record lacks its ${field.name}${error.part ? ` (${error.part})` : ''}`
      : `${type.name} ${field.name}: ${error.message}`;
  return new Invalid(message, `${error.hint}; the form is ${formOf(type, fields)}`, error.at ?? word?.at);
}

function formOf(type: RecordType, fields: readonly Field[]): string {
  const parts = fields.map((field) => {
    if (field.read === opaque.read) return GENERIC_FORM;
    const part = field.literal ? `"${field.name.toUpperCase()}"` : field.name.toUpperCase();
    return field.optional ? `[${part}]` : part;
  });
  return [type.name, ...parts].join(' ');
}
