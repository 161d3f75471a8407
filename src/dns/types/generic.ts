// RFC 3597: `\# LENGTH HEX`, which can give the data of any type.
import { count, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { MAX_UINT16, parseInteger } from '../integer';
import { parseHex } from './binary-kinds';
import type { RdataBuilder, FieldKind } from './builder';

export const GENERIC_MARK = '\\#';
export const GENERIC_FORM = `${GENERIC_MARK} LENGTH HEX`;

function read(builder: RdataBuilder): void {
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
}

/** The one field of a type that has no text form. */
export const opaque: FieldKind = { read, decode: () => undefined };
