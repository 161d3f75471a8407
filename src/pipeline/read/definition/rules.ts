import { isRuleName, RULES, type Level, type RuleName } from '../../../base/diagnostics/rules';
import { closest, quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import type { Node } from '../../../syntax/tree';
import type { Table, Value } from './entry';
import { oneOf } from './parsers';
import type { Reader } from './reader';

export type RulesDefinition = Table<Value<Level>, RuleName>;

const parseLevel = oneOf('off', 'warning', 'error');

export function readRules(node: Node, reader: Reader): RulesDefinition {
  return reader.table(
    node,
    parseRuleName,
    (value, { parsed: rule }) =>
      reader.value(value, (text) => {
        const level = parseLevel(text);
        if (rule === undefined || RULES[rule] === 'warning' || level === 'error') return level;
        throw new Invalid(
          `${quote(rule)} is an error, and cannot be lowered`,
          'remove this line, and mend what the rule reports',
        );
      }),
    'fixed',
  );
}

function parseRuleName(text: string): RuleName {
  const name = text.toLowerCase();
  if (isRuleName(name)) return name;
  const meant = closest(name, Object.keys(RULES));
  throw new Invalid(
    `no rule is named ${quote(text)}`,
    meant === undefined ? 'use the name in [brackets] that ends a warning' : `did you mean ${quote(meant)}?`,
  );
}
