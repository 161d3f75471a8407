import { closest, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { classNamed, INTERNET, typeInClass } from '../../dns/classes';
import { TYPE_NAMES, typeNamed, type RecordType } from '../../dns/types/table';
import type { ScannedEntry, PlacedWord } from './scanner';

/** What stands between a record's owner and its data. */
export interface Heading {
  readonly ttl: number | undefined;
  readonly ttlAt: Place | undefined;
  readonly class: string;
  readonly type: RecordType;
}

/** Runs a parser on a word, and has its refusal point at that word. */
export function parseWord<T>(word: Pick<PlacedWord, 'text' | 'at'>, parse: (text: string) => T): T {
  try {
    return parse(word.text);
  } catch (error) {
    throw error instanceof Invalid ? new Invalid(error.message, error.hint, word.at) : error;
  }
}

/** Takes the words of one entry from left to right. */
export class EntryWords {
  private taken = 0;

  constructor(private readonly entry: ScannedEntry) {}

  get next(): PlacedWord | undefined {
    return this.entry.words[this.taken];
  }

  /** Takes a word, quoted or not. `what` names it, should it be missing. */
  word(what: string): PlacedWord {
    const word = this.next;
    if (!word) throw new Invalid(`the line ends before ${what}`, `add ${what}`);
    this.taken++;
    return word;
  }

  bare(what: string): PlacedWord {
    const word = this.word(what);
    if (word.quoted) throw new Invalid(`${what} is in quotes`, 'leave the quotes out', word.at);
    return word;
  }

  /** Takes a TTL and a class, in either order and both optional, and then the type. */
  heading(zoneClass: string | undefined, readTtl: (word: PlacedWord) => number): Heading {
    let ttl: number | undefined;
    let ttlAt: Place | undefined;
    let stated: string | undefined;
    for (;;) {
      const word = this.bare('the record type');
      if (ttl === undefined && startsWithDigit(word.text)) {
        ttl = readTtl(word);
        ttlAt = word.at;
        continue;
      }
      if (stated === undefined) {
        stated = classNamed(word.text);
        if (stated && zoneClass && stated !== zoneClass) {
          const hint = `write ${zoneClass}, or leave the class out`;
          throw new Invalid(`the class ${quote(word.text)} is not the zone's`, hint, word.at);
        }
        if (stated) continue;
      }
      const type = typeNamed(word.text);
      if (!type) throw notAType(word);
      const recordClass = stated ?? zoneClass ?? INTERNET;
      return { ttl, ttlAt, class: recordClass, type: typeInClass(type, recordClass) };
    }
  }

  rest(): PlacedWord[] {
    return this.entry.words.slice(this.taken);
  }

  /** Where the words that are left stand, with the parentheses round them. */
  restAt(): Place {
    const { file, end } = this.entry.at;
    let start = this.entry.words[this.taken - 1]?.end ?? end;
    while (start < end && (file.text[start] === ' ' || file.text[start] === '\t')) start++;
    return file.place(start, end);
  }

  end(hint = 'remove it, or start a comment with ";"'): void {
    if (this.next) throw new Invalid(`${quote(this.next.text)} is one word too many`, hint, this.next.at);
  }
}

function startsWithDigit(text: string): boolean {
  const first = text.charAt(0);
  return first >= '0' && first <= '9';
}

function notAType({ text, at }: PlacedWord): Invalid {
  const guess = closest(text, TYPE_NAMES);
  const form = 'write OWNER [TTL] [IN] TYPE DATA, with the owner at the very start of the line';
  return new Invalid(
    `${quote(text)} is not a record type that a zone can hold`,
    guess === undefined ? form : `did you mean ${quote(guess)}? If not, ${form}`,
    at,
  );
}
