import { Invalid } from '../../base/errors';
import { TOP_LEVEL_KEYWORDS } from './grammar';
import { keywordOf, type ConfStatement } from './syntax';

/** The statements that hold zones or their options. */
export const CONTAINERS = ['options', 'view', 'zone'];
const NEVER_ARGUMENTS = new Set([...CONTAINERS, 'include', 'directory', 'file', 'dnssec-policy']);
const END_WITH_A_BLOCK = new Set(TOP_LEVEL_KEYWORDS);

/**
 * A missing ";" is no mistake of syntax: it makes the next statement a part of this one, where it is lost.
 * `parent` is the keyword of the statement that holds this one, and '' at the top level.
 */
export function missingSemicolon(statement: ConfStatement, parent: string): Invalid | undefined {
  const { parts } = statement;
  if (parts.length < 3 || (parent !== '' && !CONTAINERS.includes(parent))) return undefined;
  const blockEndsIt = parent === 'zone' || END_WITH_A_BLOCK.has(keywordOf(statement));
  const swallowed = parts.find((part, index) => {
    if (part.kind !== 'word' || index < 2) return false;
    return (
      NEVER_ARGUMENTS.has(part.text.toLowerCase()) || (blockEndsIt && parts[index - 1]?.kind === 'block')
    );
  });
  return (
    swallowed && new Invalid('the statement before this one has no ";" at its end', 'add one', swallowed)
  );
}
