import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { RULES } from '../../src/base/diagnostics/rules';
import { nozone, repositoryRoot } from '../support/cli';
import { outputOf } from '../support/run';
import { scratch } from '../support/scratch';
import { blocks, pages, read } from './support';

test("the README's sessions, run in turn on its project, print what they show", () => {
  const cwd = scratch({ 'nozone.yaml': blocks('README.md', 'yaml')[0] });
  const steps = blocks('README.md', 'console').flatMap((session) => session.split(/^\$ /m).slice(1));
  expect(steps.some((step) => step.startsWith('nozone diff'))).toBe(true);
  for (const step of steps) {
    const [line, ...shown] = step.split('\n');
    const [program, ...args] = line.split(' ');
    const printed = program === 'nozone' ? nozone(args, { cwd }).stdout : outputOf(program, args, { cwd });
    expect(printed).toBe(shown.join('\n'));
  }
});

test('the examples of the library print what their comments say', () => {
  const examples = blocks('docs/reference/library.md', 'js');
  expect(examples).not.toEqual([]);
  for (const example of examples) {
    const cwd = scratch({ 'example.mjs': example });
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(repositoryRoot, join(cwd, 'node_modules', 'nozone'));
    const said = [...example.matchAll(/^\/\/ (.*\n)/gm)].map((match) => match[1]).join('');
    expect(outputOf(process.execPath, ['example.mjs'], { cwd })).toBe(said);
  }
});

test('docs/reference/rules.md lists every rule, at its level', () => {
  const listed = [...read('docs/reference/rules.md').matchAll(/^\| `([\w-]+)` +\| (error|warning) /gm)].map(
    ([, rule, level]) => [rule, level],
  );
  expect(listed).toEqual(Object.entries(RULES));
});

test('the README lists every page', () => {
  const contents = read('README.md').split('## Documentation')[1];
  expect(pages.filter((page) => page !== 'README.md' && !contents.includes(`](${page})`))).toEqual([]);
});

describe('links', () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  test.each(pages)('of %s lead somewhere', (page) => {
    const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
      ([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return (
          !existsSync(join(repositoryRoot, target)) ||
          (anchor !== undefined && !anchorsOf(target).includes(anchor))
        );
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
