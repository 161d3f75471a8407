// Fields that name record types. The table hands in its own names, since it is made of these kinds.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { MAX_UINT16, parseInteger } from '../integer';
import { fixedSize } from './basic-kinds';
import { MissingField, optional, type FieldKind } from './builder';
import { bitmapSize, bitsIn, malformed, risingSet } from './wire';

export interface TypeNames {
  readonly codeOf: (text: string) => number | undefined;
  readonly nameOf: (code: number) => string;
}

const WINDOW_TYPES = 256;
const MAX_NXT_TYPE = 127;

function parseType(text: string, names: TypeNames): number {
  const code = names.codeOf(text);
  if (code !== undefined) return code;
  throw new Invalid(`${quote(text)} is not a record type`, 'write a type such as A, or TYPE and a number');
}

function parseTypeOrNumber(text: string, names: TypeNames): number {
  return /^\d+$/.test(text) ? parseInteger(text, MAX_UINT16) : parseType(text, names);
}

export function oneType(names: TypeNames): FieldKind {
  const parse = (text: string): string => names.nameOf(parseTypeOrNumber(text, names));
  return fixedSize(2, parse, (wire) => String(wire.uint(2)));
}

/** RFC 4034, 4.1.2: a bitmap for each window of 256 types that has any. */
export function typeBitmaps(names: TypeNames): FieldKind {
  return {
    read(builder) {
      if (!builder.next) throw new MissingField();
      const codes = risingSet(Array.from(builder.rest(), (text) => parseType(text, names)));
      codes.forEach((code, index) => {
        const endsWindow = (codes[index + 1] ?? -1) >> 8 !== code >> 8;
        builder.add(names.nameOf(code), endsWindow ? 2 + bitmapSize([code % WINDOW_TYPES]) : 0);
      });
    },
    decode(wire) {
      const types: string[] = [];
      for (let previous = -1; wire.left > 0;) {
        const window = wire.uint(1);
        const bitmap = wire.counted();
        if (window <= previous) throw malformed('the windows are not in rising order');
        if (!bitmap || bitmap.length > WINDOW_TYPES / 8) throw malformed('a window has 1 to 32 bytes');
        previous = window;
        types.push(...bitsIn(bitmap).map((bit) => `TYPE${window * WINDOW_TYPES + bit}`));
      }
      return types;
    },
  };
}

/** RFC 2535, 5.2: the single bitmap of an NXT record. */
export function shortTypeBitmap(names: TypeNames): FieldKind {
  function parseLowType(text: string): number {
    const code = parseTypeOrNumber(text, names);
    if (code >= 1 && code <= MAX_NXT_TYPE) return code;
    throw new Invalid(`${quote(text)} does not fit in the bitmap`, `list only types 1 to ${MAX_NXT_TYPE}`);
  }
  return optional({
    read(builder) {
      const codes = risingSet(Array.from(builder.rest(), parseLowType));
      builder.addAll(codes.map(names.nameOf), bitmapSize(codes));
    },
    decode: (wire) => bitsIn(wire.rest()).map(String),
  });
}
