import { count, quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';
import { MAX_UINT32 } from './integer';

/** RFC 2181: a TTL with its top bit set counts as zero. */
export const MAX_TTL = 2 ** 31 - 1;

const UNITS = [
  { letter: 'W', size: 604_800 },
  { letter: 'D', size: 86_400 },
  { letter: 'H', size: 3600 },
  { letter: 'M', size: 60 },
  { letter: 'S', size: 1 },
];

/** Reads seconds, or BIND's units in either case (`1H30M`). */
export function parseDuration(text: string, most = MAX_UINT32): number {
  if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
  if (!/^(?:\d+|(?:\d+[wdhms])+)$/i.test(text)) {
    throw new Invalid(
      `${quote(text)} is not a duration`,
      'write seconds (300), or numbers with the units W, D, H, M and S and no space (5M, 1H30M)',
    );
  }
  let seconds = 0;
  for (const part of text.toUpperCase().match(/\d+\D?/g) ?? []) {
    seconds += parseInt(part, 10) * (UNITS.find(({ letter }) => part.endsWith(letter))?.size ?? 1);
  }
  if (seconds > most) throw new Invalid(`${quote(text)} is too long a time`, `use ${most} seconds or fewer`);
  return seconds;
}

export function parseTtl(text: string): number {
  return parseDuration(text, MAX_TTL);
}

/** In the largest unit that gives a whole number, so that each duration has one spelling. */
export function formatDuration(seconds: number): string {
  const unit = seconds > 0 ? UNITS.find(({ size }) => size > 1 && seconds % size === 0) : undefined;
  return unit ? `${seconds / unit.size}${unit.letter}` : String(seconds);
}

/** A time that is left, for a sentence. */
export function roughDuration(seconds: number): string {
  if (seconds < 120) return count(Math.ceil(seconds), 'second');
  const minutes = Math.ceil(seconds / 60);
  return minutes < 120 ? count(minutes, 'minute') : count(Math.round(minutes / 60), 'hour');
}
