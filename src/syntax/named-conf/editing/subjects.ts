import { canonicalWord } from '../meaning';
import { keywordOf, type ConfStatement } from '../syntax';
import { comparableName } from './declarations';

/** A block may have many of each, which the word after the keyword tells apart. */
const NAMED = new Set(
  `category channel check-names disable-algorithms disable-ds-digests disable-empty-zone dlz dns64
  dnssec-must-be-secure dyndb include key server unix zone`.split(/\s+/),
);
/** These are told apart by all their words outside blocks. */
const LISTED = new Set(['deny', 'grant', 'inet', 'listen-on', 'listen-on-v6', 'plugin']);

/** Equal for two statements of one block that set the same thing, so that one may take the other's place. */
export function replacementKey(statement: ConfStatement, parent: string): string {
  const keyword = keywordOf(statement);
  const words = statement.parts.flatMap((part) => (part.kind === 'block' ? [] : part.text));
  const [, name = ''] = words;
  if (LISTED.has(keyword)) return words.join(' ').toLowerCase();
  // A zone's own check-names has only a value.
  if (!NAMED.has(keyword) || (keyword === 'check-names' && parent === 'zone')) return canonicalWord(keyword);
  if (keyword === 'include' || keyword === 'unix') return `${keyword} ${name}`;
  return `${keyword} ${keyword === 'check-names' ? canonicalWord(name) : comparableName(name)}`;
}
