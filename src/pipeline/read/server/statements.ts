// What may stand in the top-level `named` and in a view. Each check says whether the statement passed.
import type { Report } from '../../../base/diagnostics/problem';
import { closest, quote } from '../../../base/diagnostics/wording';
import { addressMatchList } from '../../../syntax/named-conf/address-match';
import type { Shape } from '../../../syntax/named-conf/cursor';
import type { ConfLevel, Grammar } from '../../../syntax/named-conf/grammar';
import { ADDRESS_MATCH_LISTS } from '../../../syntax/named-conf/options';
import { placeOf } from '../../../syntax/named-conf/phrase';
import {
  optionNamed,
  bodyOf,
  keywordOf,
  type ConfPart,
  type ConfStatement,
} from '../../../syntax/named-conf/syntax';
import { shapeProblem } from '../../sections/named';

const PLACES = { top: 'at the top of named.conf', options: 'in options', view: 'in a view' };

/** The other statements of the top level define something, there and in a view, and so have a block. */
const WITHOUT_BLOCK = ['include', 'plugin', 'dyndb'];

export function checkTopLevel(statement: ConfStatement, grammar: Grammar, report: Report): boolean {
  const keyword = keywordOf(statement);
  if (keyword === 'view') {
    const hint = 'move it to the top-level key views';
    report({ rule: 'server-option', at: statement, message: 'nozone writes the views itself', hint });
    return false;
  }
  const options = keyword === 'options' ? bodyOf(statement) : [];
  const verdicts = options.map((option) => checkStatement(option, 'options', grammar, report));
  return !verdicts.includes(false) && checkStatement(statement, 'top', grammar, report);
}

export function checkStatement(
  statement: ConfStatement,
  level: ConfLevel,
  grammar: Grammar,
  report: Report,
): boolean {
  const keyword = keywordOf(statement);
  const { keywords, title } = grammar;
  const known = keywords[level];
  if (known.includes(keyword)) {
    const isOption = level !== 'top' && keywords.options.includes(keyword);
    const isDefinition = keywords.top.includes(keyword) && !WITHOUT_BLOCK.includes(keyword);
    if (isOption || !isDefinition) return checkOptionValue(statement, grammar, report);
    return hasNoSecret(statement, report) && hasBlock(statement, report) && checkAddresses(statement, report);
  }
  report({
    rule: 'unknown-key',
    at: statement,
    message: `${title} takes no ${quote(keyword)} ${PLACES[level]}`,
    hint: keywords.options.includes(keyword)
      ? 'move it under options'
      : "remove it; a newer BIND's option can stand in a file of its own, which you include here",
    guess: () => closest(keyword, known),
  });
  return false;
}

/** Zone options, flags and lists of addresses are looked into; the target's check has the rest. */
export function checkOptionValue(statement: ConfStatement, grammar: Grammar, report: Report): boolean {
  const keyword = keywordOf(statement);
  const shape = grammar.outerShapes.get(keyword) ?? grammar.zoneOptions.get(keyword)?.shape;
  return shape ? fits(statement, 1, shape, report) : checkAddresses(statement, report);
}

/** Words may stand round the list, as `port 53` does in `listen-on`. */
function checkAddresses(statement: ConfStatement, report: Report): boolean {
  if (!ADDRESS_MATCH_LISTS.has(keywordOf(statement))) return true;
  const lists = statement.parts.filter(({ kind }) => kind === 'block');
  return fits({ ...statement, parts: lists.slice(0, 1) }, 0, addressMatchList, report);
}

function fits(statement: ConfStatement, start: number, shape: Shape, report: Report): boolean {
  const problem = shapeProblem(statement, start, shape);
  if (problem) report(problem);
  return !problem;
}

function hasBlock(statement: ConfStatement, report: Report): boolean {
  const blocks = statement.parts.filter(({ kind }) => kind === 'block');
  if (blocks.length === 1 && blocks[0] === statement.parts.at(-1)) return true;
  report({
    rule: 'wrong-shape',
    at: statement,
    message: `named expects a block after ${keywordOf(statement)}`,
    hint: 'write a mapping, or a list of statements',
  });
  return false;
}

function hasNoSecret(statement: ConfStatement, report: Report): boolean {
  if (keywordOf(statement) !== 'key') return true;
  report({
    rule: 'server-option',
    at: statement,
    message: 'a key statement holds a secret, which does not belong in the project',
    hint: 'keep it in a file of its own, and declare it as keys: {NAME: {file: PATH}}',
  });
  return false;
}

const CHANNEL_LISTS = ['controls', 'statistics-channels'];
const LISTS = ['allow', 'keys'];

/** `inet ADDRESS: {allow: …, keys: …}` looks like a block, but named wants its settings in a row. */
export function withChannels(statement: ConfStatement): ConfStatement {
  if (!CHANNEL_LISTS.includes(keywordOf(statement))) return statement;
  const parts = statement.parts.map((part) =>
    part.kind === 'block' ? { ...part, statements: part.statements.map(inRow) } : part,
  );
  return { ...statement, parts };
}

/** The keys of a mapping are sorted, and that is named's order too. */
function inRow(channel: ConfStatement): ConfStatement {
  const settings = bodyOf(channel);
  if (keywordOf(channel) !== 'inet' || !optionNamed(settings, 'allow')) return channel;
  return { ...channel, parts: [...channel.parts.slice(0, -1), ...settings.flatMap(channelSettingParts)] };
}

function channelSettingParts(setting: ConfStatement): readonly ConfPart[] {
  const [keyword, ...value] = setting.parts;
  if (!keyword || !LISTS.includes(keywordOf(setting)) || value[0]?.kind === 'block') return setting.parts;
  return [keyword, { ...placeOf(setting), kind: 'block', statements: [{ ...setting, parts: value }] }];
}
