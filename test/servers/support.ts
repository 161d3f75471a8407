// Projects with servers: built in memory, judged by the servers' own checkers.
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { parse } from 'yaml';
import type { BuildOptions } from '../../src/index';
import { buildText } from '../support/project';
import { run } from '../support/run';
import { scratch, writeFiles } from '../support/scratch';
import { keyFileText } from '../support/servers';

export type Options = Partial<BuildOptions>;
export const SECONDARY: Options = { role: 'secondary' };
export const SECRET = 'c2VjcmV0IHRoYXQgbXVzdCBuZXZlciBiZSBzaG93biE=';

const CHECKERS = {
  bind: (path) => run('named-checkconf', ['-z', path]),
  nsd: (path) => run('nsd-checkconf', [path]),
  knot: (path) => run('knotc', ['-c', path, 'conf-check']),
};

/** The output of a project that has no error. */
export function filesOf(text: string, options: Options = {}): Record<string, string> {
  const { files, diagnostics } = buildText(text, { confdir: '/c', datadir: '/d', ...options });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return files;
}

/** A named.conf that includes `path`, and defines the keys that the project leaves to the server. BIND 9.20 wants them. */
export function withServersKeys(path: string, ...texts: string[]): string {
  const keys = texts
    .flatMap((text) => Object.entries(parse(text, { logLevel: 'silent' }).keys ?? {}))
    .filter(([, declaration]) => !declaration?.file)
    .map(([name]) => keyFileText(name));
  return join(scratch({ 'named.conf': `${keys.join('')}include "${path}";\n` }), 'named.conf');
}

/** Writes the output to `folder`, and has the target's checker accept it. */
export function accepted(text: string, options: Options = {}, folder = scratch()): Record<string, string> {
  const files = filesOf(text, { confdir: folder, datadir: folder, ...options });
  writeFiles(folder, files);
  const target = options.target ?? 'bind';
  const main = join(folder, 'named.conf' in files ? 'named.conf' : 'nozone.conf');
  const { status, stdout, stderr } = CHECKERS[target](target === 'bind' ? withServersKeys(main, text) : main);
  expect(status === 0 ? '' : `${status}: ${stdout}${stderr}`).toBe('');
  return files;
}

/** Expects one diagnostic of `rule`, where `text` has a », that says `words`; and no other error. */
export function expectReport(rule: string, text: string, words: string, options: Options = {}): void {
  const before = text.slice(0, text.indexOf('»')).split('\n');
  const { diagnostics } = buildText(text.replace('»', ''), options);
  const found = diagnostics.filter((one) => one.rule === rule || one.severity === 'error');
  expect(found).toMatchObject([
    { rule, file: 'main.yaml', line: before.length, column: before.at(-1).length + 1 },
  ]);
  expect(`${found[0].message}\n${found[0].hint}`).toContain(words);
  expect(JSON.stringify(diagnostics)).not.toContain(SECRET.slice(0, 12));
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ');
}
