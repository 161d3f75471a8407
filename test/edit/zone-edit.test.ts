import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { parse } from 'yaml';
import { SourceFile } from '../../src/base/file';
import { editZone } from '../../src/edit/zone-edit';

const HEAD = 'x-a: &a {www: web}\nzones:\n  site:\n';
const indented = (text) => HEAD + text.replace(/^(?=.)/gm, '    ');
const edited = (text, keys, value?, kind: 'text' | 'yaml' = 'text') =>
  editZone(new SourceFile('f.yaml', text), {
    zone: 'site',
    keys,
    value: value === undefined ? undefined : { kind, text: value },
  }).text;

test.each([
  ['a:   old   # why\n', 'a', 'new', 'a:   new   # why\n'],
  ["a: 'old'\n", 'a', "it's", "a: 'it''s'\n"],
  ['a: "old"\n', 'a', '010', 'a: "010"\n'],
  ['a: x\n', 'a', 'null', 'a: "null"\n'],
  ['a: x\n', 'a', 'k: v # c', 'a: "k: v # c"\n'],
  ['a: x\n', 'a', 'two\nlines', 'a: "two\\nlines"\n'],
  ['a: {b: x}\n', 'a b', 'h2,h3', 'a: {b: "h2,h3"}\n'],
  ['a: # none yet\nb: 1\n', 'a', 'x', 'a: x # none yet\nb: 1\n'],
  ['a: |\n  old\n\nb: 1\n', 'a', 'x', 'a: x\n\nb: 1\n'],
  ['a: # kept\n  - one\n  - two # gone\n# next\nb: 1\n', 'a', 'x', 'a: x # kept\n# next\nb: 1\n'],
  [
    'a:\n  b: 1 # one\n\n# next\nc: 2\n',
    'a @ TXT',
    'x',
    'a:\n  b: 1 # one\n  "@":\n    TXT: x\n\n# next\nc: 2\n',
  ],
  ['a: 1', 'b', '2', 'a: 1\nb: 2'],
  ['a: # soon\nb: 1\n', 'a c', 'x', 'a: # soon\n  c: x\nb: 1\n'],
  ['a: { b: 1 }\n', 'a c d', 'x', 'a: { b: 1, c: {d: x} }\n'],
  ['a: {}\n', 'a *', 'x', 'a: {"*": x}\n'],
  ['records: {WWW: {a: 1}}\n', 'records www A', '2', 'records: {WWW: {a: 2}}\n'],
  ['names: *a\n', 'names db', 'x', 'names: {<<: *a, db: x}\n'],
  ['a:\n  # about b\n  b: 1 # one\n  c: 2\n', 'a b', undefined, 'a:\n  # about b\n  c: 2\n'],
  ['a:\n  b:\n    c: 1\nd: 2\n', 'a b c', undefined, 'd: 2\n'],
  ['a: { b: 1, c: 2 }\n', 'a b', undefined, 'a: { c: 2 }\n'],
  ['a: { b: 1, c: 2 }\n', 'a c', undefined, 'a: { b: 1 }\n'],
  ['a: {\n  b: 1, # one\n  c: 2 # two\n  }\n', 'a c', undefined, 'a: {\n  b: 1, # one\n  }\n'],
  ['reverse:\n  net:\n    x: y\n', 'reverse net x', undefined, 'reverse:\n  net: {}\n'],
])('%j, %s = %j', (before, keys, value, after) => {
  expect(edited(indented(before), keys.split(' '), value)).toBe(indented(after));
  const windows = (text) => `\ufeff${indented(text).replaceAll('\n', '\r\n')}`;
  expect(edited(windows(before), keys.split(' '), value)).toBe(windows(after));
});

test.each([
  ['[one, 010]', '[one, 010]'],
  ['k:\n  - v', '{k: [v]}'],
  ['null', 'null'],
])('as YAML, %j', (value, written) => {
  expect(edited(indented('a: x\n'), ['a'], value, 'yaml')).toBe(indented(`a: ${written}\n`));
});

test.each([
  ['a: &b {c: 1}\nd: *b\n', 'a c', '2', 'anchor'],
  ['names: *a\nb: 1\n', 'names www x', undefined, 'single value'],
  ['names: {<<: *a, b: c}\n', 'names www', undefined, 'anchor'],
  ['dns: [one]\n', 'dns two', 'x', 'is a list'],
  ['names: null\n', 'names www', 'x', 'is null'],
  ['names: {www: x}\n', 'names db', undefined, 'has no "db"'],
])('%j refuses %s', (before, keys, value, words) => {
  expect(() => edited(indented(before), keys.split(' '), value)).toThrow(words);
});

test('any text under any key is read back as it was given, and unset undoes set', () => {
  const piece = fc.constantFrom(...'a0 :#,-?&*!|>%@`"\'\\{}[]~\n\té\u0085\u2028😀', 'null', '---', '<<');
  const text = fc.string({ unit: piece, maxLength: 6 });
  const layouts = fc.constantFrom('txt:\n  old: x # kept\n', 'txt: { old: x }\n', 'a: b\n');
  fc.assert(
    fc.property(layouts, text, text, (layout, key, value) => {
      const after = edited(indented(layout), ['txt', key], value);
      const read = parse(after, { schema: 'failsafe', mapAsMap: true });
      expect(read.get('zones').get('site').get('txt').get(key)).toBe(value);
      expect(edited(after, ['txt', key])).toBe(indented(layout));
    }),
    { seed: 1, numRuns: 500 },
  );
});
