// Characters that come with text pasted from a web page or a word processor, and pass for others.
import type { Place } from './file';

export interface Lookalike {
  readonly at: Place;
  /** As in "this is a curly quote". */
  readonly name: string;
  readonly mend: string;
}

// The joiners U+200C and U+200D are not among them: some scripts need those.
const ODD_SPACE = /[\u00a0\u00ad\u2000-\u200b\u2028\u2029\u202f\u205f\u2060\u3000\ufeff]/;
const CURLY_QUOTE = /[\u2018-\u201f]/;
const ANY = new RegExp(`${ODD_SPACE.source}|${CURLY_QUOTE.source}`);

export function startsWithCurlyQuote(text: string): boolean {
  return CURLY_QUOTE.test(text.charAt(0));
}

/** Whether `lookalikeInValue` would object to this text, written out bare. */
export function looksPasted(text: string): boolean {
  return ODD_SPACE.test(text) || startsWithCurlyQuote(text);
}

/** The first one in a stretch of a file. */
export function firstLookalike(place: Place): Lookalike | undefined {
  return find(place, ANY);
}

/** The first that is surely a mistake in a value as it was typed: a curly quote inside text is none. */
export function lookalikeInValue(place: Place): Lookalike | undefined {
  return find(place, ODD_SPACE) ?? find({ ...place, end: Math.min(place.start + 1, place.end) }, CURLY_QUOTE);
}

function find({ file, start, end }: Place, pattern: RegExp): Lookalike | undefined {
  // A byte-order mark belongs where it is.
  const from = start === 0 && file.text.startsWith('\ufeff') ? 1 : start;
  const match = pattern.exec(file.text.slice(from, end));
  if (!match) return undefined;
  return { at: file.place(from + match.index, from + match.index + 1), ...nameAndMend(match[0]) };
}

function nameAndMend(character: string): Pick<Lookalike, 'name' | 'mend'> {
  if (CURLY_QUOTE.test(character)) return { name: 'a curly quote', mend: 'retype it as a straight quote' };
  const code = `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
  if (character === '\ufeff') return { name: `a stray byte-order mark (${code})`, mend: 'remove it' };
  if (!/\s/.test(character)) return { name: `an invisible character (${code})`, mend: 'remove it' };
  const kind = /[\u00a0\u2007\u202f]/.test(character) ? 'non-breaking' : 'special';
  return { name: `a ${kind} space (${code})`, mend: 'retype it as a plain space' };
}
