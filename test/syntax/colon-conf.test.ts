import { describe, expect, test } from '@jest/globals';
import { SourceFile } from '../../src/base/file';
import { colonSyntaxOf, entryName, colonValue } from '../../src/syntax/colon-conf';
import { KNOT_FORMS, MISTAKES, NSD_FORMS, read } from './colon-conf-support';

const written = ({ file, start, end }) => file.text.slice(start, end);

describe.each([
  ['nsd', NSD_FORMS, 'name', 'zonefile'],
  ['knot', KNOT_FORMS, 'domain', 'file'],
])('%s', (syntax, forms, name, file) => {
  test.each(forms)('reads %s', (_, files, zones) => {
    const { entries, faults } = read(syntax, files);
    expect(faults).toEqual([]);
    const found = entries.filter(({ section }) => section === 'zone');
    expect(found.map((zone) => ({ [name]: entryName(zone), [file]: colonValue(zone, file) }))).toEqual(zones);
  });

  test('refuses a loop of includes', () => {
    expect(read(syntax, { main: 'include: one\n', one: '\ninclude: main\n' }).faults).toEqual([
      { kind: 'loop', line: 2 },
    ]);
  });
});

test.each(MISTAKES)('%s: %j is refused', (syntax, main, line) => {
  expect(read(syntax, { main }).faults[0]).toEqual({ kind: 'syntax', line });
});

test('an entry of NSD has its place, without the comments and includes after it', () => {
  const zone = 'zone:\n name: "a.test" # ours\n notify: 192.0.2.1 NOKEY';
  const { entries } = read('nsd', {
    main: `# top\n${zone} # last\ninclude: one\n`,
    one: ' zonefile: a.zone\n',
  });
  expect(entries.map(written)).toEqual([zone]);
  expect(
    entries[0].settings.map((setting) => [setting.file.path, written(setting), setting.values.map(written)]),
  ).toEqual([
    ['main', 'name: "a.test"', ['"a.test"']],
    ['main', 'notify: 192.0.2.1 NOKEY', ['192.0.2.1', 'NOKEY']],
    ['one', 'zonefile: a.zone', ['a.zone']],
  ]);
});

test('an entry of Knot has its place, from its dash', () => {
  const main =
    '\ufeffserver:\n  user: knot\nzone:\n  - domain: a.test\n    acl: [ x, "y" ] # last\n  - domain: b.test\n';
  const { entries } = read('knot', { main });
  expect(entries.map(written)).toEqual([
    'server:\n  user: knot',
    '- domain: a.test\n    acl: [ x, "y" ]',
    '- domain: b.test',
  ]);
  expect(entries[1].settings[1].values.map(({ text }) => text)).toEqual(['x', 'y']);
});

test.each([
  ['# keys\nkey:\n name: k\n', 'nsd'],
  ['\ufeff# keys\nkey:\n  - id: k\n', 'knot'],
  ['# key:\nkey "k" { secret "x"; };\n', undefined],
  ['/*\nkey:\n*/\n', undefined],
  ['', undefined],
])('the syntax of %j is %s', (text, syntax) => {
  expect(colonSyntaxOf(new SourceFile('f', text))).toBe(syntax);
});
