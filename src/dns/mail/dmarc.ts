// The tags of RFC 9989, and pct, rf and ri, which only receivers that follow RFC 7489 read.
import { closest, quote, series } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { tagItems, parseTagList } from './tag-list';

interface TagSyntax {
  readonly accepts: (value: string) => boolean;
  readonly wanted: string;
}

const MAIL_URI = /^mailto:[^\s@:]+@([\w-]+(?:\.[\w-]+)+)\.?(?:!\d+[kmgt]?|\?\S*)?$/i;
const OTHER_URI = /^(?!mailto:)[a-z][a-z\d+.-]*:\/\/\S+$/i;

function anyWordOf(...allowed: string[]): TagSyntax {
  return { accepts: (value) => allowed.includes(value.toLowerCase()), wanted: series(allowed, 'or') };
}

function colonList({ accepts, wanted }: TagSyntax): TagSyntax {
  return {
    accepts: (value) => tagItems(value, ':').every(accepts),
    wanted: `${wanted}, with colons between several`,
  };
}

const POLICY = anyWordOf('none', 'quarantine', 'reject');
const ALIGNMENT = anyWordOf('r', 's');
const ADDRESSES: TagSyntax = {
  accepts: (value) => tagItems(value, ',').every((uri) => MAIL_URI.test(uri) || OTHER_URI.test(uri)),
  wanted: 'each address as mailto:dmarc@example.com, with commas between several',
};

const FAILURE_OPTIONS: TagSyntax = {
  accepts: (value) =>
    colonList(anyWordOf('0', '1', 'd', 's')).accepts(value) && !/[01].*[01]|([ds]).*\1/i.test(value),
  wanted: 'either 0 or 1, d and s, each at most once, with colons between several',
};

const TAGS = new Map<string, TagSyntax>([
  ['v', { accepts: (value) => value === 'DMARC1', wanted: 'DMARC1' }],
  ['p', POLICY],
  ['sp', POLICY],
  ['np', POLICY],
  ['adkim', ALIGNMENT],
  ['aspf', ALIGNMENT],
  ['rua', ADDRESSES],
  ['ruf', ADDRESSES],
  ['fo', FAILURE_OPTIONS],
  ['rf', colonList(anyWordOf('afrf', 'iodef'))],
  [
    'pct',
    { accepts: (value) => /^\d+$/.test(value) && Number(value) <= 100, wanted: 'a number from 0 to 100' },
  ],
  ['ri', { accepts: (value) => /^\d+$/.test(value), wanted: 'a number of seconds' }],
  ['psd', anyWordOf('y', 'n', 'u')],
  ['t', anyWordOf('y', 'n')],
]);

/** Whether receivers take this text for a DMARC record. They pass over any other. */
export function isDmarc(text: string): boolean {
  return /^[vV][ \t]*=[ \t]*DMARC1[ \t]*(?:;|$)/.test(text);
}

/** Gives the tags, by their names in lower case. A policy is not required: not every record is one. */
export function parseDmarc(text: string): Map<string, string> {
  const tags = new Map<string, string>();
  for (const [written, value] of parseTagList(text)) {
    const tag = written.toLowerCase();
    if (tags.has(tag)) throw new Invalid(`it has ${tag}= twice`, 'keep one');
    checkTag(tag, value);
    tags.set(tag, value);
  }
  if (isDmarc(text)) return tags;
  throw new Invalid('it does not start with v=DMARC1', 'put "v=DMARC1;" first, with nothing before it');
}

function checkTag(tag: string, value: string): void {
  const syntax = TAGS.get(tag);
  if (!syntax) {
    const meant = closest(tag, TAGS.keys());
    throw new Invalid(
      `${quote(tag)} is not a tag of DMARC`,
      meant ? `did you mean ${quote(meant)}?` : `use ${series([...TAGS.keys()], 'or')}`,
      undefined,
      meant,
    );
  }
  if (syntax.accepts(value)) return;
  throw new Invalid(
    `${tag}= cannot be ${quote(value)}`,
    /\s\w+=/.test(value) ? 'put a semicolon before each tag' : `write ${syntax.wanted}`,
  );
}

/** The domains of the mail addresses in `rua` or `ruf`. */
export function reportDomains(value: string): string[] {
  return tagItems(value, ',').flatMap((uri) => MAIL_URI.exec(uri)?.[1] ?? []);
}
