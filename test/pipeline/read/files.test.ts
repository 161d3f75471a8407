import { describe, expect, test } from '@jest/globals';
import { build } from '../../../src/index';
import { at, BASE, buildText, expectOne, NOW, recordsOf, site } from '../../support/project';

const domainsOf = (files, config?) =>
  Object.keys(build({ files, config, now: NOW }).files).flatMap(
    (name) => /^(.*)\.data$/.exec(name)?.[1] ?? [],
  );
const zone = (name) => `zones: {${name}: {domains: ${name}.example, dns: [a.example.net., b.example.net.]}}`;

describe('which files are read', () => {
  test('a folder with a project file stands for that file', () => {
    expect(domainsOf({ 'nozone.yml': zone('a'), 'other.yaml': zone('b') })).toEqual(['a.example']);
  });

  test('any other folder stands for the YAML below it, less dot-folders', () => {
    const files = {
      'a.yaml': zone('a'),
      'deep/er/b.yml': zone('b'),
      '.git/c.yaml': zone('c'),
      'd.txt': zone('d'),
    };
    expect(domainsOf(files)).toEqual(['a.example', 'b.example']);
  });

  test('includes are relative to their file, and may form a loop', () => {
    const files = {
      'x/a.yaml': `include: ../y/b.yaml\n${zone('a')}`,
      'y/b.yaml': `include: ../x\n${zone('b')}`,
    };
    expect(domainsOf(files, ['x/a.yaml', 'y'])).toEqual(['a.example', 'b.example']);
  });

  test('nozone.yaml beside nozone.yml is refused', () => {
    expect(() => domainsOf({ 'nozone.yaml': zone('a'), 'nozone.yml': zone('b') })).toThrow('both');
  });
});

describe('files as editors save them', () => {
  const text = site('txt: {a: café}');
  const clean = buildText(text).files;

  test.each([
    ['UTF-16 with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', Buffer.from(text, 'utf16le')],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['document markers', `---\n${text}...\n---\n`],
    ['no last newline', text.trimEnd()],
  ])('%s', (_, content) => {
    expect(buildText('', { files: { 'main.yaml': content } }).files).toEqual(clean);
  });

  test('Latin-1 is refused at its first such byte', () => {
    const { diagnostics } = buildText('', { files: { 'main.yaml': Buffer.from(text, 'latin1') } });
    expect(diagnostics).toMatchObject([{ rule: 'encoding', line: 5, column: 17 }]);
  });
});

describe('YAML', () => {
  test('own keys win over <<, and an earlier mapping over a later one', () => {
    const text = `x-a: &a {one: a, two: a}\nx-b: &b {two: b, three: b}\n${site('txt: {<<: [*a, *b], one: own}')}`;
    expect(['one', 'two', 'three'].flatMap((name) => at(text, name))).toEqual([
      'TXT "own"',
      'TXT "a"',
      'TXT "b"',
    ]);
  });

  test('null is a name as a key, and text when quoted', () => {
    expect(at(site('txt: {null: ["null", !!str ~]}'), 'null')).toEqual(['TXT "null"', 'TXT "~"']);
  });

  test.each(['', '%YAML 1.1\n---\n'])(
    'a tag is named as the mistake, whatever it marks, after %j',
    (head) => {
      for (const value of ['!!timestamp soon', '!!set {a: b}', '!!omap [a: b, a: c]']) {
        const { diagnostics } = build({
          files: { 'a.yaml': `${head}x-a: ${value}\n${zone('a')}` },
          now: NOW,
        });
        expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining('a YAML tag')]);
      }
    },
  );

  test('a section with nothing under it keeps what was inherited', () => {
    const sections = [
      'machines',
      'dns',
      'mail',
      'names',
      'txt',
      'spf',
      'dkim',
      'dmarc',
      'lifetimes',
      'rules',
    ];
    expect(buildText(site(...sections.map((name) => `${name}:`)))).toEqual(buildText(site()));
  });
});

describe('.cfg', () => {
  const cfg = (body) =>
    `zones = {\n  site = { # ours\n    inherits = base\n    domains = example.com\n${body}\n  }\n}\n`;
  const txt = (lines) =>
    recordsOf(
      build({
        files: { 'a.cfg': cfg(`txt = {\n${lines}\n}`), 'b.yaml': BASE },
        config: ['a.cfg', 'b.yaml'],
        now: NOW,
      }),
    ).filter((line) => line.includes(' TXT '));

  test.each([
    ['a = " spaced " # comment', 'a TXT " spaced "'],
    ['a = one # stays', 'a TXT "one # stays"'],
    ['a=k=v', 'a TXT "k=v"'],
    ['a = null', 'a TXT "null"'],
    ['a = one \\\n  # comment\n  two \\\n  three', 'a TXT "one twothree"'],
    ['a = "one " \\\n  "two"', 'a TXT "one two"'],
    ['a = <<END\n one\ntwo\n  END', 'a TXT " one\\010two\\010"'],
    ['@ = (\n  k=v\n)', '@ TXT "k=v"'],
  ])('%j', (lines, record) => {
    expect(txt(lines)).toEqual([record]);
  });

  test.each([
    ['syntax', cfg('»default web'), 'KEY = VALUE'],
    ['syntax', cfg('»names {\n}'), 'KEY = VALUE'],
    ['syntax', cfg('names = »{ www = web }'), 'one line'],
    ['syntax', cfg('default = (\n web\n»}'), 'write )'],
    ['syntax', `${cfg('')}»}\n`, 'closes nothing'],
    ['syntax', 'zones = »{\n', 'never closed'],
    ['syntax', cfg('default = »<<END'), 'END'],
    ['syntax', 'x-a = »b \\\n', 'backslash'],
    ['duplicate-key', cfg('default = web\n»default = dns1'), 'twice'],
    ['missing-value', cfg('»default ='), 'value'],
    ['invalid-value', cfg('default = »web # the front'), 'comment'],
    ['unknown-key', cfg('»defualt = web'), '"default"'],
  ])('%s: %j', (rule, text, words) => {
    expectOne(rule, text, words, 'main.cfg');
  });
});
