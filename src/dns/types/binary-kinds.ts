// Bytes written as hex or base64. Either may be split by spaces, and is printed in one run.
import { count, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { MAX_UINT16, parseInteger } from '../integer';
import type { FieldKind } from './builder';
import { toHex, type Wire } from './wire';

/** Gives the digits in lower case. */
export function parseHex(text: string): string {
  if (!/^[\da-f]+$/i.test(text)) throw new Invalid(`${quote(text)} is not hex`, 'use only 0 to 9 and a to f');
  if (text.length % 2 === 0) return text.toLowerCase();
  throw new Invalid(`${quote(text)} has an odd number of digits`, 'write two hex digits for each byte');
}

/** Gives the bytes. Spare bits must be zero, so that they have one spelling. */
export function parseBase64(text: string): string {
  const bytes = Buffer.from(text, 'base64');
  if (bytes.toString('base64') === text) return bytes.toString('latin1');
  throw new Invalid(`${quote(text)} is not base64`, 'copy the whole value again, with any "=" at its end');
}

export function toBase64(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString('base64');
}

function restAs(wire: Wire, print: (bytes: string) => string): string[] {
  return wire.left > 0 ? [print(wire.rest())] : [];
}

export const base64: FieldKind = {
  read(builder) {
    const text = builder.run();
    builder.add(text, parseBase64(text).length);
  },
  decode: (wire) => restAs(wire, toBase64),
};

/** Hex whose size in bytes is fixed for some values of the field before it, and otherwise `least` or more. */
export function digest(sizes: Readonly<Record<number, number>>, least = 1): FieldKind {
  return {
    read(builder) {
      const digestType = builder.numberAt(-1);
      const wanted = sizes[digestType];
      if (!builder.next && (wanted ?? least) === 0) return;
      const digits = parseHex(builder.run());
      const size = digits.length / 2;
      if (wanted === undefined ? size < least : size !== wanted) {
        throw new Invalid(
          `it has ${count(size, 'byte')}, but type ${digestType} takes ${wanted ?? `${least} or more`}`,
          `write all ${2 * (wanted ?? least)} hex digits, or correct the type before them`,
        );
      }
      builder.add(digits, size);
    },
    decode: (wire) => restAs(wire, toHex),
  };
}

export const hex = digest({});

/** Base64, or `-` for no bytes. */
export const base64OrDash: FieldKind = {
  read(builder) {
    if (builder.next?.text === '-') builder.add(builder.bare(), 0);
    else base64.read(builder);
  },
  decode: (wire) => [toBase64(wire.rest()) || '-'],
};

/** A fixed number of groups of hex digits, as in a MAC address. */
export function hexGroups(groups: number, digits: number, separator: string): FieldKind {
  const size = (groups * digits) / 2;
  const group = new RegExp(`^[\\da-f]{1,${digits}}$`, 'i');
  return {
    read(builder) {
      const text = builder.bare();
      const parts = text.toLowerCase().split(separator);
      if (parts.length !== groups || !parts.every((part) => group.test(part))) {
        throw new Invalid(
          `${quote(text)} is not ${groups} groups of hex digits`,
          `write it as ${Array<string>(groups).fill('x'.repeat(digits)).join(separator)}`,
        );
      }
      builder.add(parts.map((part) => part.padStart(digits, '0')).join(separator), size);
    },
    decode: (wire) => [Array.from({ length: groups }, () => toHex(wire.take(digits / 2))).join(separator)],
  };
}

// RFC 3597: `\# LENGTH HEX`, which can give the data of any type.
export const GENERIC_MARK = '\\#';
export const GENERIC_FORM = `${GENERIC_MARK} LENGTH HEX`;

/** The one field of a type that has no text form. */
export const opaque: FieldKind = {
  read(builder) {
    const { text, quoted } = builder.word();
    if (text !== GENERIC_MARK || quoted) {
      throw new Invalid(
        `${quote(text)} is not ${GENERIC_MARK}`,
        'give the data as bytes, since this type has no other form',
      );
    }
    const length = parseInteger(builder.bare('length'), MAX_UINT16);
    const digits = builder.next ? parseHex(builder.run()) : '';
    if (digits.length !== 2 * length) {
      throw new Invalid(
        `the length is ${length}, but the hex has ${count(digits.length / 2, 'byte')}`,
        'make the two agree',
      );
    }
    builder.add(GENERIC_MARK, 0);
    builder.add(String(length), 0);
    if (digits) builder.add(digits, length);
  },
  decode: () => undefined,
};
