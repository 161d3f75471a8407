// The range and the templates of BIND's $GENERATE.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';

export interface Range {
  readonly start: number;
  readonly step: number;
  readonly count: number;
}

/** Text with the counter filled in. */
export type GenerateTemplate = (counter: number) => string;

const MAX_COUNTER = 2 ** 31 - 1;
const MAX_WIDTH = 127;
const RADIX: Readonly<Record<string, number>> = { d: 10, o: 8, x: 16, n: 16 };

export function parseRange(text: string): Range {
  const [, first, last, stride = '1'] = /^(\d+)-(\d+)(?:\/(\d+))?$/.exec(text) ?? [];
  const [start, stop, step] = [Number(first), Number(last), Number(stride)];
  if (start <= stop && stop <= MAX_COUNTER && step >= 1 && step <= MAX_COUNTER) {
    return { start, step, count: Math.floor((stop - start) / step) + 1 };
  }
  throw new Invalid(
    `${quote(text)} is not a range`,
    `write START-STOP or START-STOP/STEP, rising, with numbers up to ${MAX_COUNTER}`,
  );
}

/** `$` is the counter, `${OFFSET,WIDTH,BASE}` the counter reshaped, and `$$` or `\$` a dollar sign. */
export function parseTemplate(text: string): GenerateTemplate {
  // BIND keeps a modifier's offset, though not its width or base, for each bare `$` after it.
  let offset = 0;
  const parts = text.split(/(\\[^]|\$\$|\$\{[^}]*\}?|\$)/).map((part): GenerateTemplate => {
    if (part === '$$') return () => '$';
    if (part === '$') return parseModifier(`\${${offset}}`);
    if (!part.startsWith('$')) return () => part;
    offset = Number.parseInt(part.slice('${'.length), 10);
    return parseModifier(part);
  });
  return (counter) => parts.reduce((filled, part) => filled + part(counter), '');
}

function parseModifier(text: string): GenerateTemplate {
  const [, offset, digits = '0', base = 'd'] =
    /^\$\{([-+]?\d+)(?:,(\d+)(?:,([doxXnN]))?)?\}$/.exec(text) ?? [];
  const width = Number(digits);
  if (offset === undefined || width > MAX_WIDTH) {
    throw new Invalid(
      `${quote(text)} is not a modifier`,
      `write \${OFFSET}, \${OFFSET,WIDTH} or \${OFFSET,WIDTH,BASE}, with a width up to ${MAX_WIDTH} and d, o, x, X, n or N`,
    );
  }
  return (counter) => {
    const value = counter + Number(offset);
    if (Math.abs(value) > MAX_COUNTER) {
      throw new Invalid(`${quote(text)} takes ${counter} to ${value}`, `keep it within ${MAX_COUNTER} of 0`);
    }
    const spelt = spell(value, width, base.toLowerCase());
    return base === 'X' || base === 'N' ? spelt.toUpperCase() : spelt;
  };
}

function spell(value: number, width: number, base: string): string {
  if (value < 0 && base === 'd') return `-${String(-value).padStart(width - 1, '0')}`;
  // The other bases show a negative number as its 32 bits.
  const digits = (value >>> 0).toString(RADIX[base]);
  if (base !== 'n') return digits.padStart(width, '0');
  // One label a nibble, lowest first. The dots count towards the width, so an even one ends in a dot.
  return digits.split('').reverse().join('.').padEnd(width, '.0');
}
