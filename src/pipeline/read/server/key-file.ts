// Reads a file of TSIG keys, in the syntax of BIND, NSD or Knot.
import { attempt, Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import { optionNamed } from '../../../syntax/named-conf/outer-options';
import { bodyOf, keywordOf, parseConf, wordOf } from '../../../syntax/named-conf/syntax';
import type { Target } from '../project';
import { canonicalName } from './settings';

export interface Secret {
  readonly name: string;
  readonly algorithm: string;
  readonly secret: string;
}

export interface KeyFile {
  /** Undefined if it is no server's. */
  readonly syntax: Target | undefined;
  readonly keys: readonly Secret[];
  /** Whether it includes other files, which may define further keys. */
  readonly includesMore: boolean;
}

export function parseKeyFile(file: SourceFile): KeyFile {
  return /^[ \t]*key:/m.test(file.text) ? readColonSyntax(file) : readBindSyntax(file);
}

function readBindSyntax(file: SourceFile): KeyFile {
  const statements = attempt(parseConf, file);
  if (statements instanceof Invalid) return { syntax: undefined, keys: [], includesMore: false };
  const keys = statements
    .filter((statement) => keywordOf(statement) === 'key')
    .map((definition) => {
      const valueOf = (keyword: string): string | undefined => {
        const statement = optionNamed(bodyOf(definition), keyword);
        return statement && wordOf(statement, 1);
      };
      return secretOf(wordOf(definition, 1), valueOf('algorithm'), valueOf('secret'));
    });
  const all = [...statements, ...statements.flatMap(bodyOf)];
  return { syntax: 'bind', keys, includesMore: all.some((one) => keywordOf(one) === 'include') };
}

/** NSD starts each key with `key:`, and Knot with `- id:`. */
function readColonSyntax(file: SourceFile): KeyFile {
  const text = file.text.replace(/#.*/g, '');
  const isKnots = /^[ \t]*-[ \t]+id[ \t]*:/m.test(text);
  const [, ...entries] = text.split(isKnots ? /^[ \t]*-[ \t]/m : /^[ \t]*key:/m);
  // Knot's remotes and ACLs have IDs too.
  const keys = entries
    .filter((entry) => /\b(?:secret|include)\b/.test(entry))
    .map((entry) => {
      const valueOf = (keyword: string): string | undefined =>
        new RegExp(`\\b${keyword}[ \\t]*:\\s*["']?([^\\s"']+)`).exec(entry)?.[1];
      return secretOf(valueOf(isKnots ? 'id' : 'name'), valueOf('algorithm'), valueOf('secret'));
    });
  return { syntax: isKnots ? 'knot' : 'nsd', keys, includesMore: /^[ \t]*include:/m.test(text) };
}

function secretOf(name = '', algorithm = '', secret = ''): Secret {
  return {
    name,
    algorithm: canonicalName(algorithm).replace('.sig-alg.reg.int', ''),
    secret: secret.replace(/\s/g, ''),
  };
}
