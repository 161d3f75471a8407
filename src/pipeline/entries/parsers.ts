// Parsers for the kinds of value that several sections have.
import { closest, quote, series } from '../../base/diagnostics/wording';
import { Invalid, type Parser } from '../../base/errors';
import { toByteString } from '../../base/file';
import { type Rdata, txtRdata } from '../../dns/rdata';

/** One of a few words, in any case. */
export function oneOf<const Word extends string>(...words: Word[]): Parser<Word> {
  return (text) => {
    const word = words.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (word !== undefined) return word;
    const meant = closest(text, words);
    throw new Invalid(
      `${quote(text)} is not ${series(words, 'or')}`,
      meant === undefined ? `write ${series(words, 'or')}` : `did you mean ${quote(meant)}?`,
      undefined,
      meant,
    );
  };
}

export function parseFlag(text: string): boolean {
  if (/^(?:true|yes)$/i.test(text)) return true;
  if (/^(?:false|no)$/i.test(text)) return false;
  throw new Invalid(`${quote(text)} is not true or false`, 'write true or false');
}

export function parseText(text: string): Rdata {
  if (/\p{Surrogate}/u.test(text)) {
    throw new Invalid(
      'this text has half of a surrogate pair',
      'write the character itself, or its \\U escape',
    );
  }
  return txtRdata(toByteString(text));
}

export function parsePath(text: string): string {
  if (text !== '' && !/\p{Cc}/u.test(text)) return text;
  throw new Invalid(`${quote(text)} is not a path`, 'write the name of a file or folder, on one line');
}
