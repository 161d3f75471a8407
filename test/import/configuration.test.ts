import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { HEAD, imported } from './sources/support';

const SECRET = 'c2VjcmV0c2VjcmV0c2VjcmV0';
const key = (name) => `key "${name}" { algorithm hmac-sha256; secret "${SECRET}"; };\n`;
const primary = (name, file = 'db', options = '') =>
  `zone "${name}" { type primary; file "${file}"; ${options} };\n`;

async function server(conf: string, files = {}, request = {}) {
  const result = await imported({ 'named.conf': conf, db: HEAD, ...files }, 'named.conf', request);
  expect(result.yaml ?? '').not.toContain(SECRET);
  return { ...result, project: parse(result.yaml ?? ''), told: result.notes.join('\n') };
}

test.each([true, false])('views keep their order, and a domain its copies (factor: %s)', async (factor) => {
  const { project, said, told } = await server(
    `view z { match-clients { ::1; }; ${primary('example.com', 'inside')} ${primary('all.test')} };
     view 2 { match-clients { ::2; }; ${primary('example.com')} ${primary('all.test')} };
     view a { ${primary('example.com')} zone all.test { in-view z; }; };
     view info chaos { zone bind { type primary; file "absent"; }; };`,
    { inside: `${HEAD}www A 10.0.0.1\n` },
    { factor },
  );
  expect(said).toEqual([]);
  expect(project.zones['example.com-z'].view).toBe('z');
  expect(project.zones['example.com-2-a'].view).toEqual(['2', 'a']);
  expect(project.zones['all.test']).not.toHaveProperty('view');
  expect(told).toContain(
    'named.conf: view z (named.conf:1), view 2 (named.conf:4) and view a (named.conf:7)',
  );
  expect(told).toContain("views of other classes stay in the server's own named.conf: info");
});

test('all else in a view comes along', async () => {
  const { project, said } = await server(`view v { ${primary('example.com')}
    check-names primary warn; check-names response ignore; disable-empty-zone "a"; disable-empty-zone "b";
    zone "." { type hint; file "root.hints"; };
    zone "corp" { type forward; forwarders { 10.0.0.2; 10.0.0.1; }; };
    zone "s.test" { type slave; masters { 10.0.0.3 key "k"; }; file "s\${x}"; };
    response-policy { zone "example.com"; } break-dnssec yes; include "absent.key"; };`);
  expect(said).toEqual([]);
  expect(project.keys).toEqual({ k: {} });
  expect(project.views.v).toMatchObject({
    'check-names primary': 'warn',
    'zone "."': { type: 'hint', file: 'root.hints' },
    'zone "corp"': { type: 'forward', forwarders: ['10.0.0.2', '10.0.0.1'] },
    'zone "s.test"': { masters: ['10.0.0.3 key k'] },
    include: 'absent.key',
  });
});

test.each([
  ['a dynamic zone', 'allow-update { ::1; };', ''],
  ['a signed zone', 'dnssec-policy default;', ''],
  ['a zone whose views differ in its options', '', 'allow-transfer { none; };'],
])('in-view stays as it is for %s', async (_, options, ofView) => {
  const { project } = await server(
    `view a { match-clients { ::1; }; ${ofView} ${primary('example.com', 'db', options)} };
     view b { zone example.com { in-view a; }; };`,
  );
  expect(project.views.b).toEqual({ 'zone example.com': { 'in-view': 'a' } });
  expect(project.zones['example.com-a'].view).toBe('a');
});

test('a key or an ACL is declared by its file if that holds nothing else', async () => {
  const { yaml, notes } = await imported(
    {
      'copy/etc/named.conf': `include "/etc/xfr.key"; include "/etc/keys/*"; include "/etc/geo"; ${key('inline')}
        acl unused { ::9; }; acl "lan" { !10.9/16; 10/8; key inline; }; acl office { "lan"; key many; };
        ${primary('example.com', 'db', 'allow-query { office; elsewhere; europe; }; allow-transfer { key xfr; };')}`,
      'copy/etc/xfr.key': key('xfr'),
      'copy/etc/geo': 'acl europe { ::5; }; acl asia { ::6; };',
      'copy/etc/keys/a': key('many'),
      'copy/etc/db': HEAD,
    },
    '/etc/named.conf',
    { root: 'copy' },
  );
  const { acls, keys } = parse(yaml);
  expect(acls).toEqual({
    office: ['lan', 'key many'],
    lan: ['!10.9/16', '10/8', 'key inline'],
    elsewhere: {},
    europe: { file: '/etc/geo' },
  });
  expect(keys).toEqual({ xfr: { file: '/etc/xfr.key' }, many: {}, inline: {} });
  expect(notes.at(-1)).toMatch(
    /zones, acl office .*, include "\/etc\/geo" .*, include "\/etc\/xfr.key" .* acl lan /,
  );
});

test("a view's secrets stay behind, with a warning unless they have a file of their own", async () => {
  const { project, said } = await server(
    `view v { match-clients { key a; key b; }; include "b.conf"; ${primary('example.com')} ${key('a')} dlz d { database "x ${SECRET}"; }; };`,
    { 'b.conf': key('b') },
  );
  expect(said).toEqual(['named.conf:2 left-out', 'named.conf:3 left-out']);
  expect([project.views.v.include, project.keys]).toEqual(['/work/b.conf', { a: {}, b: {} }]);
});

test.each([
  [
    'allow-transfer { ::2; ::3; }; also-notify { ::3 port 54; ::2; };',
    { transfer: { secondaries: [{ address: '::3', port: 54 }, '::2'] } },
  ],
  [
    'allow-transfer { !{ !::2; any; }; key k; }; also-notify { ::2 key k; };',
    { transfer: { secondaries: '::2', key: 'k' } },
  ],
  ['allow-transfer { key k; };', { transfer: { key: 'k' } }],
  [
    'allow-transfer { ::2; key k; }; also-notify { ::2 key k; };',
    { named: { 'allow-transfer': ['::2', 'key k'], 'also-notify': ['::2 key k'] } },
  ],
  ['allow-transfer { ::2; };', { named: { 'allow-transfer': ['::2'] } }],
  ['also-notify { ::2; };', { named: { 'also-notify': ['::2'] } }],
  ['dnssec-policy default; inline-signing yes;', { dnssec: true }],
  ['dnssec-policy "own"; inline-signing yes;', { dnssec: 'own' }],
  [
    'dnssec-policy "yes"; inline-signing yes;',
    { named: { 'dnssec-policy': 'yes', 'inline-signing': 'yes' } },
  ],
  [
    'dnssec-policy own; allow-update { ::1; };',
    { named: { 'dnssec-policy': 'own', 'allow-update': ['::1'] } },
  ],
])('%s', async (options, wanted) => {
  const { project } = await server(primary('example.com', 'db', options));
  const { transfer, dnssec, named } = project.zones['example.com'];
  expect({ transfer, dnssec, named }).toEqual(wanted);
});

test('a catalog is one only if its members keep their IDs', async () => {
  const withId = (id) =>
    server(primary('example.com') + primary('catalog.invalid', 'catalog', 'notify no;'), {
      catalog: `$TTL 60\n@ SOA invalid. invalid. 9 1h 15m 1w 1h\n@ NS invalid.\nversion TXT 2\n${id}.zones PTR example.com.\n`,
    });
  const { project } = await withId(createHash('sha1').update('\x07example\x03com\0').digest('hex'));
  expect(project.catalogs).toEqual({
    'catalog.invalid': { serial: { after: 9 }, lifetimes: { ttl: '1M' }, named: { notify: 'no' } },
  });
  expect(project.zones['example.com'].catalog).toBe('catalog.invalid');

  const plain = await withId('first');
  expect(plain.project).not.toHaveProperty('catalogs');
  expect(plain.told).toMatch(/kept these catalogs as plain zones.*: catalog.invalid/);
  expect(plain.records('catalog.invalid').join()).toContain('first.zones');
});

test.each([
  [`view v { ${primary('a.test')} };${primary('b.test')}`, 'server-option'],
  [`view v { ${primary('a.test')} }; view "my view" { };`, 'invalid-value'],
  [`view v { ${primary('a.test')} }; view v { };`, 'invalid-value'],
  [`view v { ${primary('a.test')} match-clients { 10.0.0.1/8; }; };`, 'invalid-value'],
  [`view v { ${primary('a.test')} ${primary('a.test', 'db', 'notify no;')} };`, 'duplicate-domain'],
])('%j is an error on its second line', async (conf, rule) => {
  expect((await server(conf)).said).toEqual([`named.conf:2 ${rule}`]);
});
