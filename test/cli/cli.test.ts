import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { version } from '../../package.json';
import { diagnosticsText } from '../../src/cli/common/diagnostics/text';
import { painterFor } from '../../src/cli/common/terminal';
import { nozone } from '../support/cli';
import { BASE, buildText, site } from '../support/project';
import { scratch } from '../support/scratch';

const project = (text) => scratch({ 'base.yaml': BASE, 'nozone.yaml': `${text}include: base.yaml\n` });

describe('the command line', () => {
  test('has a version, help with examples, and completion', () => {
    expect(nozone(['--version']).stdout).toBe(`${version}\n`);
    expect(nozone(['--help']).stdout).toMatch(/Commands:[^]*nozone render[^]*Examples:/);
    expect(nozone(['render', '--help']).stdout).toMatch(/--previous[^]*Examples:/);
    expect(nozone(['completion']).stdout).toContain('--get-yargs-completions');
    expect(nozone(['completion', 'bash']).stdout).toContain('--get-yargs-completions');
    expect(nozone(['completion', '--help']).stdout).toMatch(/^nozone completion\n[^]*Examples:/);
    expect(nozone(['--get-yargs-completions', 'nozone', 'v']).stdout).toContain('validate');
  });

  test('the help shows each example on one line, so that it can be copied', () => {
    const names = [...nozone(['--help']).stdout.matchAll(/^ {2}nozone (\w+)/gm)].map(([, name]) => name);
    expect(names).toContain('deploy');
    for (const name of new Set(names)) {
      const [, examples = ''] = nozone([name, '--help']).stdout.split('Examples:\n');
      expect(examples).not.toMatch(/^ {2}(?!nozone |\s)/m);
    }
  }, 60_000);

  test('the help and an import name pages of the manual that can be opened from anywhere', () => {
    const cwd = scratch({
      'named.conf': 'zone "example.com" { type primary; file "db"; };',
      db: '$TTL 1h\n@ SOA a.example.net. me.example.net. 1 4h 1h 2w 1h\n@ NS a.example.net.\n',
    });
    const [, readme] = /manual starts at:\n([^]*)/.exec(nozone(['--help']).stdout);
    expect(readFileSync(readme.replaceAll('\n', ''), 'utf8')).toMatch(/^# nozone/);
    const [, guide] = /the steps are in (\/.*)/.exec(nozone(['import', 'named.conf'], { cwd }).stderr);
    expect(readFileSync(guide, 'utf8')).toMatch(/^# Move in/);
  });

  test.each([
    [['rendre'], 'did you mean "render"?'],
    [['render', '--uot', 'x'], 'uot'],
    [['render', 'extra', '--out', 'x'], 'extra'],
    [['render', '--out'], 'out'],
    [['render', '--out', ''], '--out'],
    [['render', '--out', 'a', '--out', 'b'], 'twice'],
    [['render', '--out', 'x', '--serial', '1e3'], '--serial'],
    [['render', '--out', 'nozone.yaml'], 'a file stands where'],
    [['validate', '--templates', 'nowhere'], 'nowhere'],
  ])('%j is wrong usage', (args, words) => {
    const { status, stdout, stderr } = nozone(args, { cwd: project(site()) });
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^nozone: error: .*\n( {2}hint: .*\n)?$/);
    expect(stderr).toContain(words);
  });

  test('says what it did; with no command it is as silent as the original', () => {
    const cwd = project(site());
    expect(nozone(['render', '--out', 'a'], { cwd }).stdout).toBe('1 domain, 3 files written\n');
    expect(nozone(['render', '--out', 'a'], { cwd }).stdout).toBe('1 domain, nothing changed\n');
    expect(nozone(['-c', '.', '--out', 'b'], { cwd })).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(nozone(['-c', '.', '--out', 'c', '-v'], { cwd }).stdout).toContain('wrote c/example.com.data\n');
  });
});

describe('diagnostics', () => {
  test('have the place, the source, the other place, the zone and a fix, and no colour in a pipe', () => {
    const { stderr } = nozone(['validate'], {
      cwd: project(site('aliases: {web: ns1}')),
      env: { CI: 'true' },
    });
    expect(stderr.split('\n')).toEqual([
      'nozone.yaml:5:15: error: web.example.com is an alias, so it cannot have A records too [cname-conflict]',
      '    5 |     aliases: {web: ns1}',
      '      |               ^^^',
      '  base.yaml:5:7: note: its A comes from here',
      '    5 |       web: {ipv4: 192.0.2.10, ipv6: 2001:db8::10}',
      '      |       ^^^',
      '  zone: site (example.com)',
      expect.stringMatching(/^ {2}hint: .*publish: false/),
      '',
      '1 error',
      '',
    ]);
  });

  test('have colour on a terminal that can show it', () => {
    const { diagnostics } = buildText(site('default: wbe'));
    const on = (hasColors) =>
      diagnosticsText(diagnostics, painterFor({ isTTY: true, hasColors: () => hasColors }));
    expect(on(true)).toContain('\u001b[31merror:');
    expect(on(false)).not.toContain('\u001b');
  });

  test("keep users' text from steering the terminal", () => {
    const { stderr } = nozone(['validate'], {
      cwd: project(site('default: "\\e[2J\\nx.yaml:1:1: error: \u202e"')),
    });
    expect(stderr.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
    expect(stderr).not.toMatch(/^x\.yaml/m);
  });

  test('stop at a hundred, errors first, and give the count', () => {
    const names = (value) => Array.from({ length: 150 }, (_, n) => `${value}${n}: ${value}`).join(', ');
    const { stderr } = nozone(['validate'], {
      cwd: project(site(`txt: {${names('null')}}`, `names: {${names('wbe')}}`)),
    });
    expect(stderr.match(/: error: /g)).toHaveLength(100);
    expect(stderr).toMatch(/\n150 errors and 150 warnings; the first 100 are shown\n$/);
    expect(Math.max(...stderr.split('\n').map((line) => line.length))).toBeLessThan(150);
  });
});
