import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { nozone } from '../support/cli';
import { projectWith } from '../support/git';
import { scratch } from '../support/scratch';

const FILE = 'a, b: 5%.yaml';
const checkout = (text) => join(scratch({ '.git/HEAD': '', [`dns/${FILE}`]: text }), 'dns');
const report = (format, text, ...args) =>
  nozone([...(args.length > 0 ? args : ['validate']), '-c', FILE, '--format', format], {
    cwd: checkout(text),
  });
const CONFLICT = `${projectWith('web')}    aliases: {web: a.example.net.}\n`;

test('json has every field, with paths from the working folder', () => {
  const { status, stdout, stderr } = report('json', CONFLICT);
  expect([status, stderr]).toEqual([1, '']);
  expect(JSON.parse(stdout)).toEqual({
    ok: false,
    diagnostics: [
      {
        severity: 'error',
        rule: 'cname-conflict',
        message: expect.stringContaining('is an alias'),
        hint: expect.stringContaining('rename'),
        file: FILE,
        line: 7,
        column: 15,
        endColumn: 18,
        notes: [{ message: expect.any(String), file: FILE, line: 5, column: 16, endColumn: 19 }],
        zones: ['site'],
        domains: ['example.com'],
      },
    ],
  });
});

test('github has one escaped line for each, with paths from the top of the checkout', () => {
  const { stdout } = report('github', projectWith('"50%0A\\n::error::x"'));
  expect(stdout).toMatch(
    /^::error file=dns\/a%2C b%3A 5%25\.yaml,line=6,col=14,endColumn=\d+,title=[\w-]+::dns\/a, b: 5%25\.yaml:6:14: .*50%250A.*%0Ahint: .*\n$/,
  );
});

test('sarif has rules, regions and related places, with paths as URIs', () => {
  const { version, runs } = JSON.parse(report('sarif', CONFLICT).stdout);
  const artifactLocation = { uri: 'dns/a%2C%20b%3A%205%25.yaml' };
  expect(version).toBe('2.1.0');
  expect(runs).toMatchObject([
    {
      tool: { driver: { name: 'nozone', rules: [{ id: 'cname-conflict' }] } },
      results: [
        {
          ruleId: 'cname-conflict',
          level: 'error',
          message: { text: expect.stringContaining('\nhint: ') },
          locations: [{ physicalLocation: { artifactLocation, region: { startLine: 7, startColumn: 15 } } }],
          relatedLocations: [{ physicalLocation: { artifactLocation, region: { startLine: 5 } } }],
        },
      ],
    },
  ]);
});

test("in sarif, users' text is neither a placeholder nor a link", () => {
  const { runs } = JSON.parse(report('sarif', projectWith('"{0}[a](b)"')).stdout);
  expect(runs[0].results[0].message.text).toContain('{{0}}\\[a\\](b)');
});

test('standard output holds the report alone, even on success', () => {
  const render = (format) => report(format, projectWith('web'), 'render', '--out', 'out', '-v');
  expect(JSON.parse(render('json').stdout)).toEqual({ ok: true, diagnostics: [] });
  expect(JSON.parse(render('SARIF').stdout).runs[0].results).toEqual([]);
  expect(render('github')).toMatchObject({ status: 0, stdout: '', stderr: expect.stringContaining('wrote') });
  expect(render('xml')).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('or sarif') });
});
