import type { Problem } from '../../../base/diagnostics/problem';
import { closest, quote } from '../../../base/diagnostics/wording';
import { attempt, Invalid } from '../../../base/errors';
import { Cursor } from '../../../syntax/named-conf/cursor';
import { keywordOf, type ConfStatement } from '../../../syntax/named-conf/syntax';
import { SOURCE_OPTIONS, ZONE_OPTIONS } from '../../../syntax/named-conf/zone-options';
import { statementOf, type NamedValue, type Resolver } from './named-statement';

/** An entry of a zone's `named`, as a statement that named takes there. If it is not, that is reported. */
export function zoneOption(pair: NamedValue, resolver: Resolver): ConfStatement | undefined {
  const statement = statementOf(pair, resolver);
  const problem = statement && problemOf(statement);
  if (problem) resolver.report(problem);
  return problem ? undefined : statement;
}

function problemOf(statement: ConfStatement): Problem | undefined {
  const keyword = keywordOf(statement);
  if (SOURCE_OPTIONS.includes(keyword)) {
    return {
      rule: 'server-option',
      at: statement,
      message: `${quote(keyword)} says where the zone's data comes from, and nozone writes that itself`,
      hint: 'remove it: --datadir says where the files live, and --master makes a secondary',
    };
  }
  const option = ZONE_OPTIONS.get(keyword);
  if (!option || statement.parts[0]?.kind !== 'word') {
    const meant = closest(keyword, ZONE_OPTIONS.keys());
    return {
      rule: 'unknown-key',
      at: statement,
      message: `BIND 9.18 has no option ${quote(keyword)} for a primary or a secondary zone`,
      hint:
        meant === undefined
          ? 'remove it; an option of the whole server belongs in its named.conf'
          : `did you mean ${quote(meant)}?`,
    };
  }
  const fault = attempt((whole: ConfStatement) => {
    Cursor.check(whole, 1, option.shape);
  }, statement);
  if (!(fault instanceof Invalid)) return undefined;
  return { rule: 'invalid-value', at: fault.at ?? statement, message: fault.message, hint: fault.hint };
}
