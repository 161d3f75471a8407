import { describe, expect, test } from '@jest/globals';
import { NamedConf, ParseError } from '../../../src/index';

const SERVER = `options { directory "/var/named"; recursion no; forwarders port 53 { 192.0.2.53; }; };
acl "inside" { !10.0.0.1; 10/8; key "k"; { localhost; }; };
key k { algorithm hmac-sha256; secret "c2VjcmV0"; };
server 192.0.2.1 { bogus yes; keys { k; }; };
logging { channel main { file "log" versions 3; severity debug 2; }; category default { main; }; };
controls { inet * port 953 allow { any; } keys { k; }; unix "/run/ndc" perm 0600 owner 0 group 0; };
never-heard-of 1 { deep { er; }; }; # ends the line

// Two lines
/* of comment */
view "in" { match-clients { inside; }; include "zones.conf"; };
view "out" { zone "a.example" { in-view "in"; }; };
plugin query "x.so" { no syntax \\} here };
`;
const FILES = {
  '/var/named/zones.conf': '\nzone "A.example." { type slave; masters { 192.0.2.1 port 5; }; file "a.db"; };',
  '/var/named/a.db': '$INCLUDE a.inc',
  '/var/named/a.inc': 'www 5 A 192.0.2.1',
};
const read = (path) => FILES[path];
const server = () => NamedConf.parse(SERVER, { file: 'named.conf', include: read });

function edited(text, edit) {
  const conf = NamedConf.parse(text);
  edit(conf, (...words) => conf.find(...words)[0]);
  return conf.toString();
}

describe('reading', () => {
  test('statements of any kind, with their places and comments', () => {
    const conf = server();
    expect(conf.toString()).toBe(SERVER);
    expect(conf.find('ER')[0].parent.parent.words).toEqual(['never-heard-of', '1']);
    expect(conf.find('zone').map(({ file, line }) => `${file}:${line}`)).toEqual([
      '/var/named/zones.conf:2',
      'named.conf:12',
    ]);
    expect(conf.find('view').map(({ comment }) => comment)).toEqual([
      '// Two lines\n/* of comment */',
      undefined,
    ]);
    expect(String(conf.options.statement.get('recursion'))).toBe('recursion no;');
  });

  test('typed access', () => {
    expect(server()).toMatchObject({
      options: { directory: '/var/named', recursion: false, forwarders: ['192.0.2.53'] },
      acls: [
        {
          name: 'inside',
          elements: [
            { negated: true, kind: 'address', value: '10.0.0.1' },
            { negated: false, kind: 'address', value: '10/8' },
            { kind: 'key', value: 'k' },
            { kind: 'list', elements: [{ kind: 'acl', value: 'localhost' }] },
          ],
        },
      ],
      keys: [{ name: 'k', algorithm: 'hmac-sha256', secret: 'c2VjcmV0' }],
      servers: [{ name: '192.0.2.1', bogus: true, keys: ['k'] }],
      logging: {
        channels: [{ name: 'main', destination: 'file', target: 'log', severity: 'debug 2' }],
        categories: [{ name: 'default', channels: ['main'] }],
      },
      controls: [
        { kind: 'inet', address: '*', port: 953, allow: [{ value: 'any' }], keys: ['k'] },
        { kind: 'unix', address: '/run/ndc', port: undefined, allow: [], keys: [] },
      ],
      views: [{ name: 'in', class: 'IN', matchClients: [{ value: 'inside' }] }, { name: 'out' }],
    });
  });

  test('the way from a zone to its records', () => {
    const conf = server();
    const zone = conf.zone('a.example', 'out');
    expect(zone).toMatchObject({ type: 'secondary', path: '/var/named/a.db', primaries: ['192.0.2.1'] });
    expect(conf.zoneFile(zone, read).records).toMatchObject([{ name: 'www.a.example.' }]);
    expect(() => conf.zone('a.example')).toThrow('say which view');
  });

  test('a pattern includes several files', () => {
    const include = () => new Map(Object.entries({ a: 'acl a {};', b: 'acl b {};' }));
    expect(NamedConf.parse('include "*";', { include }).acls.map(({ statement }) => statement.file)).toEqual([
      'a',
      'b',
    ]);
  });

  test.each([
    ['a;\n  b { c; ', 'main:2:5: this { is never closed'],
    ['a; # c\rb;\r', 'main:1:4: this comment runs to the end of the file'],
    ['a; /* b', 'main:1:4: this comment is never closed'],
    ['\ninclude "absent";', 'main:2:1: the included file "absent" cannot be read'],
    ['include "loop";', 'loop:1:1: "loop" includes itself'],
  ])('a mistake has its position: %j', (text, message) => {
    const parse = () =>
      NamedConf.parse(text, { file: 'main', include: (path) => ({ loop: 'include "loop";' })[path] });
    expect(parse).toThrow(ParseError);
    expect(parse).toThrow(message);
  });

  test('bytes that are not UTF-8 come through an edit', () => {
    const conf = NamedConf.parse(Buffer.from('# caf\xe9\n', 'latin1'));
    conf.add(['include', 'x']);
    expect(Buffer.from(conf.toBytes()).toString('latin1')).toBe('# caf\xe9\ninclude "x";\n');
  });
});

describe('editing', () => {
  test.each([
    ['a; # last', (conf) => conf.add(['include', 'x']), 'a; # last\ninclude "x";'],
    [
      '\ufeffa;\r\n',
      (conf, at) => conf.add(['b'], { before: at('a'), comment: 'c' }),
      '\ufeff// c\r\nb;\r\na;\r\n',
    ],
    ['a; # a\n# b\nb;\n', (conf, at) => conf.add(['c'], { before: at('b') }), 'a; # a\nc;\n# b\nb;\n'],
    ['a; # a\nb;\n', (conf, at) => conf.add(['c'], { after: at('a') }), 'a; # a\nc;\nb;\n'],
    ['a { b; };', (conf, at) => conf.add(['c', 1], { in: at('a') }), 'a { b; c 1; };'],
    ['a {\n\tb;\n};', (conf, at) => conf.set(at('a'), ['c', true]), 'a {\n\tb;\n\tc yes;\n};'],
    ['a {\n\tb 1; # b\n};', (conf, at) => conf.set(at('a'), ['b', 2]), 'a {\n\tb 2; # b\n};'],
    ['a {\n\tb; # b\n\tc; d;\n};', (conf, at) => conf.remove([at('c'), at('b')]), 'a {\n\td;\n};'],
    ['a { b; };\nc;\n', (conf, at) => conf.remove([at('b'), at('a')]), 'c;\n'],
  ])('only its own text changes: %j', (text, edit, expected) => {
    expect(edited(text, edit)).toBe(expected);
  });

  test('a statement stays usable through other edits, until it is removed', () => {
    const conf = NamedConf.parse('a;\nb { c; };\nd;\n');
    const [a, b, c, d] = conf.find();
    conf.remove(a);
    conf.replace(b, ['e', []]);
    conf.add(['f'], { in: b });
    conf.remove(d);
    expect(conf.toString()).toBe('e { f; };\n');
    expect(() => conf.remove(c)).toThrow('has been removed');
  });

  test.each([
    ['is not in this file', (conf) => conf.remove(conf.zones[0].statement)],
    ['cannot be read', (conf) => conf.add(['include', 'absent'])],
    ['cannot stand between quotes', (conf) => conf.add(['file', 'a\\'])],
    ['keep it to one line', (conf) => conf.add(['a'], { comment: '\nb;' })],
    ['no block', (conf) => conf.add(['a'], { in: conf.find('recursion')[0] })],
    ['not clear where', (conf) => conf.add(['a'], { in: conf.find('absent')[0] })],
    ['neither a word nor a list', (conf) => conf.add('include "x";')],
    ['neither a word nor a list', (conf) => conf.add(['file', undefined])],
    ['is empty', (conf) => conf.add([])],
  ])('refused, with nothing changed: %s', (message, edit) => {
    const conf = server();
    expect(() => edit(conf)).toThrow(RangeError);
    expect(() => edit(conf)).toThrow(message);
    expect(conf.toString()).toBe(SERVER);
  });
});

test.each([
  ['view v { zone "a" { }; };', ['zone', 'b', []], 'view v { zone "a" { }; zone "b" { }; };'],
  [
    'view v { zone "A." { x; }; zone "b" { }; };',
    ['zone', 'a', []],
    'view v { zone "a" { }; zone "b" { }; };',
  ],
  ['view v { include "a"; };', ['include', 'b'], 'view v { include "a"; include "b"; };'],
  ['logging { category a { }; };', ['category', 'b', []], 'logging { category a { }; category b { }; };'],
  [
    'options { listen-on port 5 { }; };',
    ['listen-on', []],
    'options { listen-on port 5 { }; listen-on { }; };',
  ],
  [
    'options { check-names master warn; check-names response warn; };',
    ['check-names', 'primary', 'fail'],
    'options { check-names primary fail; check-names response warn; };',
  ],
  ['zone a { check-names warn; };', ['check-names', 'fail'], 'zone a { check-names fail; };'],
  ['zone a { masters { b; }; };', ['primaries', ['c']], 'zone a { primaries { c; }; };'],
])('set, in %s, replaces only what speaks of the same thing', (text, statement, expected) => {
  expect(edited(text, (conf) => conf.set(conf.statements[0], statement))).toBe(expected);
});

test.each([
  'zone "a" { type primary; }\nzone "b" { type primary; };',
  'view v { zone "a" { type primary\nfile "a"; }; };',
  'acl a { any; }\nkey k { };',
])('a missing ";" does not hide a statement, in %j', (text) => {
  expect(() => NamedConf.parse(text)).toThrow(/:2:1: the statement before this one has no ";"/);
});
