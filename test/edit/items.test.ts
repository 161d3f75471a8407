import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { SourceFile } from '../../src/base/file';
import { editZone } from '../../src/edit/zone-edit';
import { nozone } from '../support/cli';
import { scratch } from '../support/scratch';

const zone = (text) => `zones:\n  site:\n${text.replace(/^(?=.)/gm, '    ')}\n`;
const edit = (text, keys, value, item?) =>
  editZone(new SourceFile('f.yaml', text), {
    zone: 'site',
    keys: keys.split(' '),
    value: { kind: 'text', text: value },
    item,
  });

test.each([
  ['a: [x] # why', 'a', 'add', 'y, z', 'a: [x, "y, z"] # why'],
  ['a: []', 'a', 'add', 'y', 'a: [y]'],
  ['a: x # why', 'a', 'add', 'y', 'a: [x, y] # why'],
  ['a: [x, y]', 'a', 'add', 'x', 'a: [x, y]'],
  ['a: 1', 'b', 'add', 'x', 'a: 1\nb: x'],
  ['a:\n  - x # one\n# next\nb: 1', 'a', 'add', 'y', 'a:\n  - x # one\n  - y\n# next\nb: 1'],
  ['a:\n- x', 'a', 'add', 'y', 'a:\n- x\n- y'],
  ['machines: {m: 10.0.0.1}', 'machines m ipv4', 'add', '10.0.0.2', 'machines: {m: [10.0.0.1, 10.0.0.2]}'],
  ['machines: {m: {ipv4: a}}', 'machines m', 'add', '1::1', 'machines: {m: {ipv4: a, ipv6: 1::1}}'],
  ['records: {w: {A: {values: x}}}', 'records w A', 'add', 'y', 'records: {w: {A: {values: [x, y]}}}'],
  ['records: {w: {A: {ttl: 5}}}', 'records w A', 'add', 'y', 'records: {w: {A: {ttl: 5, add: y}}}'],
  ['inherits: b', 'spf include', 'add', 'y', 'inherits: b\nspf:\n  include: {add: y}'],
  ['spf: {include: {add: x}}', 'spf include', 'add', 'y', 'spf: {include: {add: [x, y]}}'],
  ['a: [x, y, z]', 'a', 'remove', 'y', 'a: [x, z]'],
  ['a: [x, "y"]', 'a', 'remove', 'y', 'a: [x]'],
  ['a:\n  - x # one\n  - y # two', 'a', 'remove', 'x', 'a:\n  - y # two'],
  ['a: {b: [x]}\nc: 1', 'a b', 'remove', 'x', 'c: 1'],
  ['machines: {m: [10.0.0.1, 1::1]}', 'machines m ipv6', 'remove', '1::1', 'machines: {m: 10.0.0.1}'],
])('%j, %s, %s %j', (before, keys, item, value, after) => {
  expect(edit(zone(before), keys, value, item).text).toBe(zone(after));
  const windows = (text) => zone(text).replaceAll('\n', '\r\n');
  expect(edit(windows(before), keys, value, item).text).toBe(windows(after));
});

test.each([
  ['a: [x, y]', 'remove', 'has no item "z"'],
  ['a: {b: x}', 'add', 'is a mapping'],
  ['a: &l [x]\nb: *l', 'add', 'anchor'],
  ['b: &l [x, z]\na: *l', 'remove', 'anchor'],
])('%j refuses to %s', (before, item, words) => {
  expect(() => edit(zone(before), 'a', 'z', item)).toThrow(words);
});

test.each([
  ['a: [x, y, z]', 'a', ['x', 'z']],
  ['a: x', 'a', []],
  ['a: {b: 1, c: [2]}', 'a', ['b: 1', 'c: 2']],
])('setting %j says what went', (before, keys, dropped) => {
  expect(edit(zone(before), keys, 'y').dropped).toEqual(dropped);
});

test('an added item never hides what is inherited', () => {
  const text = `zones:
  base: {dns: [a.example.net., b.example.net.], txt: {"@": one}}
  middle: {inherits: base}
  site: {inherits: middle, domains: example.com}
`;
  const cwd = scratch({ 'nozone.yaml': text });
  const add = (...words) => nozone(['set', '--add', 'site', ...words], { cwd });
  expect(add('txt', '@', 'two')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('records @ TXT'),
  });
  expect(add('dns', 'c.example.net.').status).toBe(1);
  expect(readFileSync(join(cwd, 'nozone.yaml'), 'utf8')).toBe(text);
  expect(add('records', '@', 'TXT', 'two').status).toBe(0);
  expect(nozone(['explain', 'example.com', 'TXT'], { cwd }).stdout).toMatch(/"one"[^]*"two"/);
});

test('nor what a block generates', () => {
  const block = 'generate: {all: {for: {n: 1..2}, machines: {"m${n}": "192.0.2.${n}"}}}';
  const text = zone(`domains: example.com\ndns: [a.example.net., b.example.net.]\n${block}`);
  const cwd = scratch({ 'nozone.yaml': text });
  expect(nozone('set --add site machines m1 2001:db8::1'.split(' '), { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('m1.example.com. A 192.0.2.1'),
  });
  expect(nozone('set --add site records m1 A 192.0.2.9'.split(' '), { cwd }).status).toBe(0);
});
