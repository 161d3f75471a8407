import { attempt, Invalid } from '../../base/errors';
import { absolute, parseZoneFileName, ROOT, type Name } from '../../dns/name';
import { optionNamed, bodyOf, keywordOf, wordOf, type ConfStatement } from './syntax';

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
    const name = keyword === 'zone' ? attempt(parseZoneFileName, wordOf(statement, 1) ?? '') : undefined;
    if (name === undefined || name instanceof Invalid) return [];
    return [{ domain: absolute(name, ROOT), statements: bodyOf(statement) }];
  });
}

export function dataPathOf(statements: readonly ConfStatement[]): string | undefined {
  const file = optionNamed(statements, 'file');
  return file && wordOf(file, 1);
}
