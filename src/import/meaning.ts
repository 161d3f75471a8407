// When two statements of named.conf say the same.
import { familyOf } from '../dns/address';
import type { Declaration } from '../pipeline/read/server/settings';
import { bodyOf, keywordOf, type ConfStatement } from '../syntax/named-conf/syntax';

/** Their blocks hold options, whose order does not count. */
export const OPTION_BLOCKS = ['zone', 'server'];

/** A word means the same with quotes and without, and a list of plain addresses the same in any order. */
export function meaningOf(statement: ConfStatement): string {
  const keyword = keywordOf(statement);
  const words = statement.parts.map((part) => {
    if (part.kind !== 'block') return JSON.stringify(part.text);
    const inner = part.statements.map(meaningOf);
    const isSet = keyword === 'allow-transfer' && part.statements.every((one) => familyOf(keywordOf(one)));
    return `{${(isSet || OPTION_BLOCKS.includes(keyword) ? inner.sort() : inner).join(';')}}`;
  });
  return words.join(' ');
}

/** For options, in any order. */
export function meaningOfAll(statements: readonly ConfStatement[]): string {
  return statements.map(meaningOf).sort().join('\n');
}

/** Undefined for a key or an ACL that is left to the server. */
export function definitionOf({ file, statement }: Declaration): string | undefined {
  return statement ? bodyOf(statement).map(meaningOf).join(';') : file;
}
