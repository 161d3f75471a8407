import { attempt, Invalid } from '../../base/errors';
import { parseFullName, type Name } from '../../dns/name';
import { argumentOf, bodyOf, keywordOf, type ConfStatement } from './syntax';

export interface Stanza {
  readonly domain: Name;
  readonly view?: string | undefined;
  readonly statements: readonly ConfStatement[];
}

/** The zones that a conf file declares. A user's template may put them inside a view. */
export function stanzasIn(statements: readonly ConfStatement[]): Stanza[] {
  return statements.flatMap((statement) => {
    const keyword = keywordOf(statement);
    if (keyword === 'view') return stanzasIn(bodyOf(statement));
    const name = keyword === 'zone' ? attempt(parseFullName, argumentOf(statement)) : undefined;
    if (name === undefined || name instanceof Invalid) return [];
    return [{ domain: name, statements: bodyOf(statement) }];
  });
}
