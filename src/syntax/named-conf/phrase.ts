// Users' text as a part of one statement. It is parsed, and printed anew, so it cannot reach beyond that.
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import { SourceFile, type Place } from '../../base/file';
import { fitsConfString } from './print';
import { parseConf, type ConfPart, type ConfStatement, type ConfWord } from './syntax';

const STRING = /"(?:[^"\\\p{Cc}]|\\\P{Cc})*"/gu;
const NETWORK = /^(?:[\d.]+|[\da-f.]*:[\da-f.:]*)\/\d+$/i;

/** The words, strings and whole blocks of `text`, each with `at` as its place. */
export function parsePhrase(text: string, at: Place): ConfPart[] {
  const refuse = (fault: string, hint: string): Invalid => new Invalid(`${quote(text)} ${fault}`, hint, at);
  const bare = text.replace(STRING, 'x');
  if (bare.includes('"')) throw refuse('has a quote that is never closed', 'close it on the same line');
  if (/[^\P{Cc}\t\r\n]/u.test(bare)) throw refuse('has a control character', 'remove it');
  if (/#|\/[/*]/.test(bare)) {
    throw refuse(
      'would start a comment in named.conf',
      'remove the comment, or put "quotes" around the word',
    );
  }
  if (bare.trim() === '') return [];
  const statements = attempt(parseConf, new SourceFile('', `${text};`));
  const [statement, second] = statements instanceof Invalid ? [] : statements;
  if (statement && !second) return statement.parts.map((part) => placed(part, at));
  throw refuse(
    'would end its statement in named.conf, or leave a block open',
    'leave out ";" and braces: write a list for { a; b; }, and give each option a key of its own',
  );
}

/** A statement that nozone writes on behalf of what stands at `at`. `text` has no final ";". */
export function statementAt(text: string, at: Place): ConfStatement {
  return { ...placeOf(at), parts: parsePhrase(text, at) };
}

/** `text` itself, between quotes. */
export function literalString(text: string, at: Place): ConfWord {
  if (fitsConfString(text)) return { ...placeOf(at), kind: 'string', text };
  throw new Invalid(
    `${quote(text)} cannot stand between quotes in named.conf`,
    'write it on one line, with no backslash at its end or before a quote',
    at,
  );
}

export function placeOf({ file, start, end }: Place): Place {
  return { file, start, end };
}

function placed(part: ConfPart, at: Place): ConfPart {
  if (part.kind === 'block') {
    const statements = part.statements.map(({ parts }) => ({
      ...placeOf(at),
      parts: parts.map((inner) => placed(inner, at)),
    }));
    return { ...part, ...placeOf(at), statements };
  }
  // BIND takes a slash outside quotes only in a network.
  const needsQuotes = part.kind === 'word' && part.text.includes('/') && !NETWORK.test(part.text);
  return needsQuotes ? literalString(part.text, at) : { ...part, ...placeOf(at) };
}
