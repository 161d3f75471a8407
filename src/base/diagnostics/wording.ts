import { distance } from 'fastest-levenshtein';
import { must } from '../invariant';

const LONGEST_QUOTE = 80;

/** Users' text inside a message. */
export function quote(text: string): string {
  return `"${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE - 3)}...` : text}"`;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

/** "a, b and c", cut to "a, b and 7 more" past `most`. */
export function series(items: readonly string[], conjunction: 'and' | 'or', most = Infinity): string {
  const shown = items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length < 2
    ? shown.join('')
    : `${shown.slice(0, -1).join(', ')} ${conjunction} ${must(shown.at(-1), 'the last item')}`;
}

/** The candidate that `word` is most likely a typo for, if any is close enough. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.min(Math.max(Math.floor(typed.length / 3), 1), 3) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) > bestDistance) continue;
    const typos = typosBetween(typed, candidate.toLowerCase());
    const wins = typos < bestDistance || (typos === bestDistance && best !== undefined && candidate < best);
    if (wins && typos < candidate.length) [best, bestDistance] = [candidate, typos];
  }
  return best;
}

/** Two letters in the wrong order are one typo, though two edits. */
function typosBetween(a: string, b: string): number {
  const edits = distance(a, b);
  const letters = (text: string): string => text.split('').sort().join('');
  return edits === 2 && letters(a) === letters(b) ? 1 : edits;
}
