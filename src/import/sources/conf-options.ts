// The options that a primary zone takes along: its own, and those of its view and the server that nozone has to know.
import { quote } from '../../base/diagnostics/wording';
import { describePlace } from '../../base/file';
import { optionOf, optionsInForce, signingOf, type Enclosure } from '../../pipeline/model/options';
import { NAMED_GRAMMAR } from '../../servers/targets';
import { Cursor } from '../../syntax/named-conf/cursor';
import { SOURCE_OPTIONS, suits } from '../../syntax/named-conf/grammar';
import {
  bodyOf,
  keywordOf,
  optionNamed,
  withWords,
  wordOf,
  type ConfPart,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';
import type { ImportContext } from './context';
import { signs } from './served';

/** The outer options that decide whether a zone loads, and whether named writes to it. */
const NEEDED = /^(?:check-|max-records|max-types-per-name|allow-update$|dnssec-policy$|auto-dnssec$)/;
const OF_SIGNING = /^(?:key-directory|parental-|sig-signing-|dnssec-loadkeys-interval)/;
/** A policy decides these, and named refuses them in a zone that has one. */
const OF_SIGNING_BY_HAND =
  /^(?:auto-dnssec|(?:dnskey-)?sig-validity|update-check-ksk|dnssec-(?:dnskey-kskonly|secure-to|update-mode))/;
/** They describe the old data file, and would keep named from loading the new one. */
const OF_THE_OLD_FILE = ['journal', 'masterfile-format'];

/** Those of its view and of the server that a primary zone could set itself. */
export function outerOptions({ outer }: Enclosure): ConfStatement[] {
  return [...outer.values()].filter((option) => suits(NAMED_GRAMMAR, keywordOf(option), 'primary'));
}

export function optionsOf(
  statement: ConfStatement,
  enclosure: Enclosure,
  name: string,
  context: ImportContext,
): ConfStatement[] {
  const options = ownOptions(bodyOf(statement), name, context);
  const inForce = optionsInForce(options, enclosure);
  const hasPolicy = signingOf(inForce)?.policy !== undefined;
  const isSigned = signs(options, enclosure);

  for (const option of outerOptions(enclosure)) {
    const keyword = keywordOf(option);
    const isOfSigning = OF_SIGNING.test(keyword) || OF_SIGNING_BY_HAND.test(keyword);
    const isOverruled =
      optionNamed(options, keyword) !== undefined ||
      (keyword === 'allow-update' && optionNamed(options, 'update-policy') !== undefined) ||
      (OF_SIGNING_BY_HAND.test(keyword) && optionOf(inForce, 'dnssec-policy') !== undefined);
    if ((NEEDED.test(keyword) || (isSigned && isOfSigning)) && !isOverruled) options.push(option);
  }

  const format = enclosure.outer.get('masterfile-format');
  if (format && wordOf(format, 1) !== 'text') options.push(withWords(format, 'masterfile-format', 'text'));

  const policy = optionNamed(options, 'dnssec-policy');
  if (policy && hasPolicy && !inForce.isDynamic && !optionNamed(options, 'inline-signing')) {
    context.note(
      'added inline-signing, which a dnssec-policy implies in other versions than BIND 9.18',
      name,
    );
    options.push(withWords(policy, 'inline-signing', 'yes'));
  }
  return options
    .map((option) => withoutOutdated(option, context))
    .filter((option) => isWellFormed(option, context));
}

function ownOptions(body: readonly ConfStatement[], name: string, context: ImportContext): ConfStatement[] {
  const seen = new Set<string>();
  return body.filter((option) => {
    const keyword = keywordOf(option);
    if (seen.has(keyword)) {
      const message = `${quote(keyword)} is set twice for ${name}`;
      context.report({ rule: 'duplicate-key', at: option, message, hint: 'keep one of the two' });
      return false;
    }
    seen.add(keyword);
    if (SOURCE_OPTIONS.includes(keyword)) return false;
    if (OF_THE_OLD_FILE.includes(keyword)) {
      context.note(`left out the option ${keyword}, which belongs to the old data file`, name);
      return false;
    }
    if (suits(NAMED_GRAMMAR, keyword, 'primary')) return true;
    context.report({
      rule: 'left-out',
      at: option,
      message: `${NAMED_GRAMMAR.title} has no option ${quote(keyword)} for a primary zone`,
      hint: 'it is left out; if it is misspelt, correct it and import again',
    });
    return false;
  });
}

function isWellFormed(option: ConfStatement, context: ImportContext): boolean {
  const shape = NAMED_GRAMMAR.zoneOptions.get(keywordOf(option))?.shape;
  const check = (): boolean => {
    if (shape) Cursor.check(option, 1, shape);
    return true;
  };
  return context.trying('invalid-value', option, check) ?? false;
}

const SOURCE_OPTION = /^(?:notify|parental|transfer)-source(?:-v6)?$/;

/** The statement without any `dscp N`, and without `port 53` as the port to send from. */
export function withoutOutdated(statement: ConfStatement, context: ImportContext): ConfStatement {
  const keyword = keywordOf(statement);
  const parts: ConfPart[] = [];
  for (const part of statement.parts) {
    const pair = parts.length > 1 ? `${bareText(parts.at(-1))} ${bareText(part)}` : '';
    if (/^dscp \d+$/.test(pair)) {
      parts.pop();
      context.note('left out dscp, which BIND 9.18 ignores', describePlace(part));
    } else if (pair === 'port 53' && SOURCE_OPTION.test(keyword)) {
      parts.pop();
      context.report({
        rule: 'left-out',
        at: part,
        message: `BIND 9.18 refuses port 53 in ${keyword} while it listens there, so the port is left out`,
        hint: 'named will send from any port; see that firewalls let that through',
      });
    } else if (part.kind === 'block') {
      parts.push({ ...part, statements: part.statements.map((inner) => withoutOutdated(inner, context)) });
    } else {
      parts.push(part);
    }
  }
  return { ...statement, parts };
}

function bareText(part: ConfPart | undefined): string {
  return part?.kind === 'word' ? part.text.toLowerCase() : '';
}
