// Numbers, names, addresses and strings: all that most types are made of.
import { quote, series } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { parseIpv4, parseIpv6 } from '../address';
import { parseDuration } from '../duration';
import { quoteBytes, unescapeBytes } from '../escapes';
import { MAX_UINT8, parseInteger } from '../integer';
import type { NameRole } from '../rdata';
import { repeated, type FieldKind } from './builder';
import type { Wire } from './wire';

/** One word that takes `size` bytes in a packet. `parse` gives its canonical text. */
export function fixedSize(
  size: number,
  parse: (text: string) => string,
  decode: (wire: Wire) => string,
): FieldKind {
  return {
    read: (builder) => {
      builder.add(parse(builder.bare()), size);
    },
    decode: (wire) => [decode(wire)],
  };
}

/** A number of `size` bytes, however `parse` lets it be spelt. */
export function numeric(size: number, parse: (text: string) => number): FieldKind {
  const decode = (wire: Wire): string => String(wire.uint(size));
  return fixedSize(size, (text) => String(parse(text)), decode);
}

export function uint(size: number, most = 256 ** size - 1): FieldKind {
  return numeric(size, (text) => parseInteger(text, most));
}

export const uint8 = uint(1);
export const uint16 = uint(2);
export const uint32 = uint(4);
export const seconds = numeric(4, parseDuration);

export type Mnemonics = Readonly<Record<string, number>>;

export function parseMnemonic(text: string, mnemonics: Mnemonics, most: number): number {
  if (/^\d+$/.test(text)) return parseInteger(text, most);
  const value = mnemonics[text.toUpperCase()];
  if (typeof value === 'number') return value;
  throw new Invalid(
    `${quote(text)} is neither a number nor a known name for one`,
    `write a number from 0 to ${most}, or ${series(Object.keys(mnemonics), 'or', 6)}`,
  );
}

/** A number that has names too. It is printed as a number, which every server reads. */
export function mnemonic(size: number, mnemonics: Mnemonics): FieldKind {
  return numeric(size, (text) => parseMnemonic(text, mnemonics, 256 ** size - 1));
}

function name(role: NameRole): FieldKind {
  return {
    isName: true,
    read: (builder) => {
      builder.addName(builder.bare(), role);
    },
    decode: (wire) => [wire.name()],
  };
}

export const host = name('host');
export const mailbox = name('mailbox');
export const target = name('target');
export const otherName = name('other');

export const ipv4 = fixedSize(4, parseIpv4, (wire) => wire.address(4));
export const ipv6 = fixedSize(16, parseIpv6, (wire) => wire.address(6));

/** A character string of RFC 1035, whose bytes `check` may refuse. */
export function checkedString(check?: (bytes: string) => void): FieldKind {
  return {
    literal: true,
    read(builder) {
      const bytes = unescapeBytes(builder.word().text);
      if (bytes.length > MAX_UINT8) {
        throw new Invalid(
          `a string has ${bytes.length} bytes`,
          `keep each string to ${MAX_UINT8} bytes or fewer; a TXT record may have several, as "one" "two"`,
        );
      }
      check?.(bytes);
      builder.add(quoteBytes(bytes), bytes.length + 1);
    },
    decode: (wire) => [quoteBytes(wire.counted())],
  };
}

export const string = checkedString();
export const strings = repeated(string);

/** A string that takes the rest of the data, and so has no limit of its own. */
export const longString: FieldKind = {
  literal: true,
  read(builder) {
    const bytes = unescapeBytes(builder.word().text);
    builder.add(quoteBytes(bytes), bytes.length);
  },
  decode: (wire) => [quoteBytes(wire.rest())],
};

export const uri: FieldKind = {
  ...longString,
  read(builder) {
    longString.read(builder);
    if (!builder.last?.quoted) throw new Invalid('the URI has no quotes', 'put it in double quotes');
  },
};

export const propertyTag: FieldKind = {
  read(builder) {
    const tag = builder.bare();
    if (!/^[a-z\d]{1,255}$/i.test(tag)) {
      throw new Invalid(
        `${quote(tag)} is not a tag`,
        'write letters and digits, such as issue, issuewild or iodef',
      );
    }
    builder.add(tag, tag.length + 1);
  },
  decode: (wire) => [wire.counted()],
};
