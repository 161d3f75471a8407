// The flags that several commands take.
import type { Options } from 'yargs';
import { quote, series } from '../../base/diagnostics/wording';
import { attempt, EnvironmentError, Invalid, type Parser } from '../../base/errors';
import { must } from '../../base/invariant';
import { MAX_UINT32 } from '../../dns/integer';
import { TARGETS } from '../../servers/targets';
import { DIAGNOSTIC_FORMATS } from './report';

export interface Flag<T> extends Options {
  readonly coerce: (value: string | string[]) => T;
}

function values(name: string, value: string | string[]): string[] {
  const all = [value].flat();
  if (all.includes('')) throw new EnvironmentError(`--${name} needs a value`);
  return all;
}

export function repeatable(name: string, describe: string, alias?: string): Flag<string[]> {
  return { type: 'string', requiresArg: true, describe, alias, coerce: (value) => values(name, value) };
}

export function single<T>(name: string, describe: string, parse: (text: string) => T): Flag<T> {
  const coerce = (value: string | string[]): T => {
    const [text, second] = values(name, value);
    if (second !== undefined) throw new EnvironmentError(`--${name} is given twice`);
    return parse(must(text, `the value of --${name}`));
  };
  return { type: 'string', requiresArg: true, describe, coerce };
}

/** A flag or an argument that takes one of a few words, in any case. */
export function choice<const T extends string>(
  name: string,
  describe: string,
  words: readonly T[],
  taker = `--${name}`,
): Flag<T> {
  const parse = (text: string): T => {
    const word = words.find((candidate) => candidate === text.toLowerCase());
    if (word !== undefined) return word;
    throw new EnvironmentError(`${taker} takes ${series(words, 'or')}, not ${quote(text)}`);
  };
  return { ...single(name, describe, parse), choices: words };
}

function parseSerial(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_UINT32) return Number(text);
  throw new EnvironmentError(`--serial takes a number from 0 to ${MAX_UINT32}, not ${quote(text)}`);
}

export const PROJECT_FLAGS = {
  config: repeatable(
    'config',
    'A project file or folder (repeatable); by default, the nearest nozone.yaml',
    'c',
  ),
};

export const RENDER_FLAGS = {
  ...PROJECT_FLAGS,
  out: single('out', 'The folder for the output', String),
  confdir: single('confdir', 'Where the .conf files will live on the server', String),
  datadir: single('datadir', 'Where the .data files will live on the server', String),
  master: repeatable('master', 'Configure a secondary of this address (repeatable)', 'primary'),
  target: choice(
    'target',
    'The server to write for',
    TARGETS.map(({ name }) => name),
  ),
  role: choice('role', 'A secondary gets no data, and fetches each zone from its primaries', [
    'primary',
    'secondary',
  ] as const),
  templates: single('templates', 'A folder of templates that replace the built-in ones', String),
  previous: single('previous', 'A folder of earlier output to continue the serials of', String),
  serial: single('serial', 'The serial for new and changed zones', parseSerial),
  strict: { type: 'boolean', describe: 'Fail on warnings too' },
  format: choice(
    'format',
    'How to print diagnostics; all but text go to standard output',
    DIAGNOSTIC_FORMATS,
  ),
  verbose: { type: 'boolean', alias: 'v', describe: 'Name each file that is written or removed' },
} as const;

/** Turns a parser's refusal into a mistake of usage. */
export function asArgument<T>(parse: Parser<T>, prefix = ''): Parser<T> {
  return (text) => {
    const value = attempt(parse, text);
    if (value instanceof Invalid) throw new EnvironmentError(prefix + value.message, value.hint);
    return value;
  };
}

export function asFlag<T>(name: string, parse: Parser<T>): Parser<T> {
  return asArgument(parse, `--${name}: `);
}

export const KEY_FLAG = repeatable('key', "A file of TSIG keys, in place of the project's (repeatable)");
