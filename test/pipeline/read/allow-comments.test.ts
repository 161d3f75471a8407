import { expect, test } from '@jest/globals';
import { buildText, expectOne, site } from '../../support/project';

const ALLOW = '# nozone: allow dangling-target';
const A = '  a: gone.example.com.';
const B = '  b: gone.example.com.';
const rulesOf = (text: string, files = {}): string[] =>
  buildText(text, { files }).diagnostics.map(({ rule }) => rule);

test.each([
  [['aliases:', `${A} ${ALLOW} -- soon, really`]],
  [['aliases:', `  ${ALLOW}`, '', A]],
  [[ALLOW, 'aliases:', A, B]],
  [[`aliases: ${ALLOW}`, A, B]],
  [['aliases:', '  a:', `    gone.example.com. ${ALLOW}`]],
  [[`records: {a: {CNAME: gone.example.com.}, b: {TXT: v=spf1 a}} ${ALLOW}, spf-no-ending`]],
  [['txt:', '  a: | # nozone: allow txt-line-break', '    text']],
  [['rules: {dangling-target: error}', 'aliases:', `${A} ${ALLOW}`]],
  [
    [
      'generate:',
      `  ${ALLOW}`,
      '  all:',
      '    for: {n: 1..3}',
      '    aliases:',
      '      a${n}: gone${n}.example.com.',
    ],
  ],
  [['txt:', `  a: "x ${ALLOW}"`, '  b: |-', `    ${ALLOW}`, `  # c: x ${ALLOW}`]],
  [['serial: date # nozone: allow serial-history']],
  [[`txt: {a: b} ${ALLOW}, unused-allow`]],
])('%j draws nothing, with either line ending', (lines) => {
  expect(rulesOf(site(...lines))).toEqual([]);
  expect(rulesOf(`\ufeff${site(...lines).replaceAll('\n', '\r\n')}`)).toEqual([]);
});

test.each([
  [['aliases:', `${A} ${ALLOW}`, B.replace('gone', '»gone')]],
  [[ALLOW, 'records:', '  a:', '    CNAME: gone.example.com.', 'aliases:', B.replace('gone', '»gone')]],
  [['aliases:', B.replace('gone', '»gone'), `  ${ALLOW}`, A]],
])('%j leaves the other entry its warning', (lines) => {
  expectOne('dangling-target', site(...lines), 'gone');
});

test('it holds for the rows of a block', () => {
  const text = site(
    'generate:',
    '  all:',
    '    for: {r: {file: t.csv}}',
    '    aliases:',
    `      \${r.name}: \${r.to} ${ALLOW}`,
  );
  expect(rulesOf(text, { 't.csv': 'name,to\na,gone.example.com.\nb,web\n' })).toEqual([]);
});

test('it is enough that it accepts something in one domain', () => {
  const text = site('aliases:', `  a: gone.\${domain}. ${ALLOW}`).replace(
    'example.com',
    '[example.com, example.org]',
  );
  expect(rulesOf(`${text}    txt: {gone.example.com.: null} # nozone: allow nothing-to-remove\n`)).toEqual(
    [],
  );
});

test.each([
  ['# nozone: allow »dangling-target', 'no dangling-target warning here'],
  ['# nozone: allow »dangling-targte', 'did you mean "dangling-target"'],
  ['# nozone: allow »unknown-target', 'is an error'],
  ['»# nozone: allow -- why not', 'names no warning'],
])('%s is a warning itself', (comment, words) => {
  expectOne('unused-allow', site(`aliases: {a: web} ${comment}`), words);
});

test('an error is not accepted, and keeps other comments from being called unused', () => {
  const text = site('aliases:', '  a: gone # nozone: allow unknown-target, dangling-target');
  expect(rulesOf(text)).toEqual(['unknown-target', 'unused-allow']);
});
