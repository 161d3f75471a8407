// When two statements of named.conf say the same, however they are spelt.
import { familyOf } from '../../dns/address';
import { keywordOf, type ConfStatement, type ConfWord } from './syntax';

const OLD_WORDS = new Map(Object.entries({ master: 'primary', masters: 'primaries', slave: 'secondary' }));
/** After other keywords, `master` may be the name of a key, a policy or a list. */
const TAKE_A_ZONE_TYPE = ['type', 'check-names', 'ixfr-from-differences'];
const BOOLEAN_WORDS = new Map(Object.entries({ true: 'yes', false: 'no' }));

/** Their blocks hold options, whose order does not count. */
export const OPTION_BLOCKS = ['zone', 'server'];

/** A keyword or a type of zone in lower case, with `primary` for `master` and `secondary` for `slave`. */
export function canonicalWord(word: string): string {
  const lower = word.toLowerCase();
  return OLD_WORDS.get(lower) ?? lower;
}

/**
 * Equal for two statements that say the same. A word means the same with quotes and without, and a list
 * of plain addresses the same in any order. `textOf` lets a caller take further words for one another.
 */
export function meaningOf(statement: ConfStatement, textOf = ({ text }: ConfWord): string => text): string {
  const { parts } = statement;
  const keyword = keywordOf(statement);
  const words = parts.map((part, index) => {
    if (part.kind === 'block') {
      const inner = part.statements.map((one) => meaningOf(one, textOf));
      const isSet = keyword === 'allow-transfer' && part.statements.every((one) => familyOf(keywordOf(one)));
      return `{${(isSet || OPTION_BLOCKS.includes(keyword) ? inner.sort() : inner).join(';')}}`;
    }
    // A word that stands alone is an element of a list, and no keyword.
    const isBindsOwn = index === 0 ? parts.length > 1 : TAKE_A_ZONE_TYPE.includes(keyword);
    const text = isBindsOwn ? canonicalWord(part.text) : textOf(part);
    const mayBeBoolean = index === 1 && parts.length === 2 && keyword !== 'key';
    return JSON.stringify((mayBeBoolean ? BOOLEAN_WORDS.get(text) : undefined) ?? text);
  });
  return words.join(' ');
}

/** For options, in any order. */
export function meaningOfAll(statements: readonly ConfStatement[]): string {
  return statements
    .map((one) => meaningOf(one))
    .sort()
    .join('\n');
}
