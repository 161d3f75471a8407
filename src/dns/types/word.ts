import type { Place } from '../../base/file';

/** One word of a zone file. */
export interface Word {
  /** Without its quotes, and with its escapes not yet undone. */
  readonly text: string;
  readonly quoted: boolean;
  /** No space parts it from the word before, as with the value in `alpn="h2"`. */
  readonly joined?: boolean;
  readonly at?: Place;
}

const QUOTED_FIELD = /^([\w-]+=)?"(.*)"$/;

/** The words that fields in their canonical spelling stand for. */
export function wordsOf(fields: readonly string[]): Word[] {
  const words: Word[] = [];
  for (const text of fields) {
    const [, key, value] = QUOTED_FIELD.exec(text) ?? [];
    if (key) words.push({ text: key, quoted: false });
    if (value === undefined) words.push({ text, quoted: false });
    else words.push({ text: value, quoted: true, joined: key !== undefined });
  }
  return words;
}
