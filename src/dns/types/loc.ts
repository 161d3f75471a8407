// RFC 1876. Angles are worked in thousandths of a second of arc, and lengths in centimetres.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { MAX_UINT32, parseInteger } from '../integer';
import type { FieldKind } from './builder';
import { malformed } from './wire';

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const DEGREE = 60 * MINUTE;
const METRE = 100;
const ZERO_ANGLE = 2 ** 31;
const ZERO_ALTITUDE = 100_000 * METRE;
const MAX_EXTENT = 90_000_000 * METRE;

/** A decimal with up to `places` places, as a whole number of its smallest unit; NaN if it is none. */
function scaled(text: string, places: number): number {
  const [, whole, fraction = ''] = /^(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text) ?? [];
  return whole === undefined || fraction.length > places ? NaN : Number(whole + fraction.padEnd(places, '0'));
}

function parseLength(text: string, least: number, most: number): number {
  const size = scaled(text.replace(/^[-+]|m$/g, ''), 2);
  const length = text.startsWith('-') ? -size : size;
  if (length >= least && length <= most) return length;
  throw new Invalid(
    `${quote(text)} is not a length from ${formatLength(least)} to ${formatLength(most)}`,
    'write metres, with two decimal places at most',
  );
}

function formatLength(length: number): string {
  return `${length % METRE === 0 ? length / METRE : (length / METRE).toFixed(2)}m`;
}

function parseSeconds(text: string): number {
  const seconds = scaled(text, 3);
  if (seconds < MINUTE) return seconds;
  throw new Invalid(`${quote(text)} is not a number of seconds`, 'write 0 to 59.999');
}

function coordinate(positive: string, negative: string, mostDegrees: number, offset: number): FieldKind {
  const side = `${positive} or ${negative}`;
  const isSide = (text: string | undefined): boolean => text === positive || text === negative;

  function format(angle: number): string[] {
    const size = Math.abs(angle);
    const parts = [Math.floor(size / DEGREE), Math.floor((size % DEGREE) / MINUTE), (size % MINUTE) / SECOND];
    return [...parts.map(String), angle < 0 ? negative : positive];
  }

  return {
    read(builder) {
      let angle = parseInteger(builder.bare(), mostDegrees) * DEGREE;
      if (!isSide(builder.next?.text)) angle += parseInteger(builder.bare(side), 59) * MINUTE;
      if (!isSide(builder.next?.text)) angle += parseSeconds(builder.bare(side));
      if (angle > mostDegrees * DEGREE) {
        throw new Invalid(`it is over ${mostDegrees} degrees`, 'write degrees, then minutes and seconds');
      }
      const text = builder.bare(side);
      if (!isSide(text))
        throw new Invalid(`${quote(text)} is not ${side}`, `end it with ${side}, in capitals`);
      builder.addAll(format(text === negative ? -angle : angle), 4);
    },
    decode: (wire) => format(wire.peek(offset, 4) - ZERO_ANGLE),
  };
}

// A packet has the fields in another order than the text, so each one looks up its own bytes.
const RECORD_BYTES = 16;
const northward = coordinate('N', 'S', 90, 4);

export const latitude: FieldKind = {
  read: northward.read,
  decode(wire) {
    const version = wire.peek(0);
    if (version !== 0) return undefined;
    wire.take(RECORD_BYTES);
    return northward.decode(wire);
  },
};

export const longitude = coordinate('E', 'W', 180, 8);

export const altitude: FieldKind = {
  read(builder) {
    const length = parseLength(builder.bare(), -ZERO_ALTITUDE, MAX_UINT32 - ZERO_ALTITUDE);
    // The fifth byte is the version, which the text does not show.
    builder.add(formatLength(length), 5);
  },
  decode: (wire) => [formatLength(wire.peek(12, 4) - ZERO_ALTITUDE)],
};

/** A length of which a packet keeps one digit and a power of ten. */
function extent(usual: number, offset: number): FieldKind {
  return {
    optional: true,
    read(builder) {
      const length = builder.next ? parseLength(builder.bare(), 0, MAX_EXTENT) : usual;
      const kept = Number(String(length).replace(/(?!^)\d/g, '0'));
      if (kept !== length && builder.rounding === 'refuse') {
        throw new Invalid(
          `${formatLength(length)} would be served as ${formatLength(kept)}`,
          `write one digit and zeros, such as ${formatLength(kept)}`,
        );
      }
      builder.add(formatLength(kept), 1);
    },
    decode(wire) {
      const digit = wire.peek(offset) >> 4;
      const power = wire.peek(offset) & 0xf;
      if (digit > 9 || power > 9 || (digit === 0 && power > 0))
        throw malformed('it is not a digit and a power of ten');
      return [formatLength(digit * 10 ** power)];
    },
  };
}

export const size = extent(METRE, 1);
export const horizontalPrecision = extent(10_000 * METRE, 2);
export const verticalPrecision = extent(10 * METRE, 3);
