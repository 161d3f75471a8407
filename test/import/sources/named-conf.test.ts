import { expect, test } from '@jest/globals';
import { HEAD, imported } from './support';

const primary = (name, options = '') => `zone "${name}" { type primary; file "db"; ${options} };\n`;
const server = (conf, files = {}) => imported({ 'named.conf': conf, db: HEAD, ...files }, 'named.conf');

test('includes, patterns and zone files are found through directory and the root', async () => {
  const { domains } = await imported(
    {
      'copy/etc/named.conf': 'options { directory "/var/named"; };\ninclude "/etc/named.d/*.conf";\n',
      'copy/etc/named.d/a.conf': 'ZONE a.test IN { TYPE Master; file "db"; };\ninclude "more";\n',
      'copy/etc/named.d/.hidden.conf': primary('hidden.test'),
      'copy/etc/named.d/a.conf.off': primary('off.test'),
      'copy/var/named/more': 'zone "b.test." { type master; file "/../var/named/db"; };\n',
      'copy/var/named/db': '$INCLUDE parts/head\n',
      'copy/var/named/parts/head': HEAD,
    },
    '/etc/named.conf',
    { root: 'copy' },
  );
  expect(domains()).toEqual(['a.test', 'b.test']);
});

test('other kinds of zone are named in notes that stay short', async () => {
  const secondaries = Array.from(
    { length: 300 },
    (_, n) => `zone "s${n}.test" { type slave; masters { ::1; }; };`,
  );
  const { notes, domains } = await server(
    `${primary('example.com')}${secondaries.join('\n')}
     zone "." { type hint; file "absent"; }; zone "f.test" { type forward; };
     zone "bind" chaos { type master; file "absent"; };`,
  );
  expect(domains()).toEqual(['example.com']);
  expect(notes).toEqual([
    expect.stringMatching(/^left out secondary zones: s0.test, .* and 280 more$/),
    'left out hint zones: .',
    'left out forward zones: f.test',
    'left out zones of the class CHAOS: bind',
    expect.stringContaining('take these out of named.conf: the imported zones'),
  ]);
});

test("a zone takes its own options, and those of the server's that it needs", async () => {
  const { conf, notes } = await server(
    `options { check-names master warn; check-names slave fail; notify no; dnssec-policy own; key-directory "keys"; };
     ${primary('example.com', 'inline-signing yes; allow-transfer { peers; key xfr; };')}
     ${primary('example.org', 'dnssec-policy none; check-names ignore;')}`,
  );
  for (const option of [
    'check-names warn;',
    'inline-signing yes;',
    'key-directory "keys";',
    'peers; key xfr;',
  ])
    expect(conf()).toContain(option);
  expect(conf()).toMatch(/dnssec-policy "?own"?;/);
  expect(conf()).not.toContain('notify');
  expect(conf('example.org')).toMatch(/check-names ignore; dnssec-policy none; }/);
  expect(notes.join('\n')).toContain('dnssec-policy own, acl peers and key xfr');
});

test("an option of BIND 8, and a dynamic zone's journal, are left out with a warning", async () => {
  const options = '\nmaintain-ixfr-base yes; allow-update { ::1; };';
  const { said, conf } = await server(primary('example.com', options), { 'db.jnl': 'x' });
  expect(said).toEqual(['named.conf:1 left-out', 'named.conf:2 left-out']);
  expect(conf()).toContain('allow-update { ::1; };');
});

test.each([
  ['include "absent";', 'missing-file'],
  ['include "absent/*";', 'missing-file'],
  ['include "named.conf";', 'missing-file'],
  ['zone "a.test" { type primary; file "absent"; };', 'missing-file'],
  ['zone "a.test" { type primry; file "db"; };', 'invalid-value'],
  ['zone "a.test" { type slave notify no; };', 'invalid-value'],
  ['zome "a.test" { type primary; file "db"; };', 'invalid-value'],
  ['zone "a.test" { type primary; file "db" notify no; };', 'invalid-value'],
  ['zone "a.test" { type primary; };', 'invalid-value'],
  ['zone "a.test" { type primary; file "db"; notify perhaps; };', 'invalid-value'],
  ['zone "a.test" { type primary; file "db"; }', 'syntax'],
  [`acl a { ::1; } ${primary('a.test')}`, 'syntax'],
])('%s is an error at its line', async (text, rule) => {
  const { said, project } = await server(primary('example.com') + text);
  expect([said, project]).toEqual([[`named.conf:2 ${rule}`], undefined]);
});

test.each([
  'key k { algorithm hmac-sha256; secret "c2VjcmV0c2VjcmV0"; }; zone "a.test" { };',
  'key k { algorithm hmac-sha256; secret\n"c2VjcmV0c2VjcmV0"; }};',
  'key k { algorithm hmac-sha256; secret "c2VjcmV0c2VjcmV0; };',
  'key k { algorithm hmac-sha256; secret c2VjcmV0c2VjcmV0 };',
])('no diagnostic shows the secret in %j', async (text) => {
  const { diagnostics } = await server(text);
  expect(diagnostics[0].sourceLine).toContain('****');
  expect(JSON.stringify(diagnostics)).not.toContain('c2Vj');
});

test('what older servers put after an address is left out, and named', async () => {
  const options = `notify-source 192.0.2.1 port 53 dscp 5; notify-source-v6 * port *;
    also-notify dscp 1 { 192.0.2.2 port 53 dscp 2; }; alt-transfer-source * port 53;`;
  const { conf, said, notes } = await server(primary('example.com', options));
  expect(conf()).toContain(
    'also-notify { 192.0.2.2 port 53; }; alt-transfer-source * port 53; notify-source 192.0.2.1; notify-source-v6 * port *;',
  );
  expect(said).toEqual(['named.conf:1 left-out']);
  expect(notes).toContain('left out dscp, which BIND 9.18 ignores: named.conf:1 and named.conf:2');
});

test('a name that is not ASCII is imported as clients ask for it, with a warning', async () => {
  const { domains, said } = await server(primary('bücher.example'));
  expect([domains(), said]).toEqual([['xn--bcher-kva.example'], ['named.conf:1 served-differently']]);
});

test('comments that no record follows stand at the end of the zone', async () => {
  const files = {
    db: `${HEAD}$INCLUDE part\nb TXT b\n; Ask first.\n; vim: ts=8\n`,
    part: 'a TXT a\n; old\n',
  };
  const { yaml } = await server(primary('example.com'), files);
  expect(yaml).toMatch(/# old\n +b: b\n +# Ask first\.\n$/);
});

test('without a directory, an $INCLUDE is also looked for beside its zone file', async () => {
  const { records } = await imported(
    {
      'named.conf.local': 'zone "example.com" { type master; file "zones/db"; };',
      'zones/db': `${HEAD}$INCLUDE ../hosts\n`,
      hosts: 'a TXT a\n',
    },
    'named.conf.local',
  );
  expect(records()).toContain('a TXT "a"');
});

test.each([
  ['allow-transfer { 192.0.2.2; 198.51.100.0/24; }; also-notify { 192.0.2.2; };', true],
  ['allow-transfer { 192.0.2.2; 192.0.2.3; }; also-notify { 192.0.2.2; }; notify explicit;', true],
  [
    'allow-transfer { 192.0.2.2; { !{ !192.0.2.3; any; }; key k; }; }; also-notify { 192.0.2.2; 192.0.2.3 key k; };',
    true,
  ],
  // named notifies this one if an NS record names it, which notify: false would stop.
  ['allow-transfer { 192.0.2.3; };', false],
  ['allow-transfer { !192.0.2.3; 192.0.2.0/24; };', false],
])('%s is a transfer: %s', async (options, isTransfer) => {
  const { yaml, said } = await server(primary('example.com', options));
  expect([said, yaml.includes('secondaries:'), yaml.includes('allow-transfer')]).toEqual([
    [],
    isTransfer,
    !isTransfer,
  ]);
});
