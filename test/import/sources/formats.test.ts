import { describe, expect, test } from '@jest/globals';
import { HEAD, imported } from './support';

test.each([
  ['var none = NewRegistrar("none");\nD("example.com", none);\n', 'DNSControl'],
  ['=www.example.com:192.0.2.10:3600\n', 'tinydns'],
  ['resource "aws_route53_zone" "a" {\n}\n', 'Terraform'],
  ['server:\n  local-data: "a.test. A 192.0.2.1"\n', 'Unbound'],
  ['# ours\n192.0.2.1 www\n', 'hosts file'],
  ['example.com {\n  file db.example.com\n}\n', 'CoreDNS'],
  ['Resources:\n  Zone:\n    Type: AWS::Route53::HostedZone\n', 'CloudFormation'],
  ['kind: dns#resourceRecordSet\nname: example.com.\n', 'Google Cloud'],
  ['RESOURCERECORDSETS\texample.com.\t300\tA\n', 'Route 53'],
  ['HostName  RecordType Type Timestamp\n', 'Windows'],
  ['a("www", "192.0.2.1")\n', 'LuaDNS'],
  ['www.% 192.0.2.1 ~\n', 'MaraDNS'],
  ['{"result": []}\n', 'JSON'],
  ['Name,Type,Value\nwww,A,192.0.2.1\n', 'table'],
  [';; ANSWER SECTION:\na.test. 60 IN A 192.0.2.1\n', 'query'],
])('%j gets one error that names %s', async (text, name) => {
  const { diagnostics } = await imported({ data: text }, 'data');
  expect(diagnostics).toMatchObject([{ severity: 'error', message: expect.stringContaining(name) }]);
});

test('FILE=DOMAIN names the domain of each file', async () => {
  const files = { one: HEAD, two: HEAD, 'x=y': `$ORIGIN c.test.\n${HEAD}` };
  expect((await imported(files, ['one=a.test', 'two=b.test', 'x=y'])).domains()).toEqual([
    'a.test',
    'b.test',
    'c.test',
  ]);
  await expect(imported(files, '.=a.test')).rejects.toThrow('FILE=DOMAIN is for a file');
});

test('only an $ORIGIN that looks whole is warned of', async () => {
  const text = `${HEAD}$ORIGIN lab\na TXT a\n$ORIGIN example.com\nb TXT b\n`;
  expect((await imported({ 'db.example.com': text }, 'db.example.com')).said).toEqual([
    'db.example.com:6 missing-dot',
  ]);
});

describe('a copy of /etc/bind', () => {
  const LOCAL = '$TTL 1w\n@ SOA localhost. root.localhost. 2 1w 1d 4w 1w\n@ NS localhost.\n@ A 127.0.0.1\n';
  const FILES = {
    'bind/named.conf':
      'include "/etc/bind/named.conf.local";\nzone "localhost" { type master; file "/etc/bind/db.local"; };\n',
    'bind/named.conf.local': 'zone "example.com" { type master; file "/etc/bind/zones/db.example"; };\n',
    'bind/db.local': LOCAL,
    '/etc/bind/zones/db.example': `${HEAD}a TXT machine\n`,
  };

  test("reads its own files before this machine's", async () => {
    const { records } = await imported(
      { ...FILES, 'bind/zones/db.example': `${HEAD}a TXT copy\n` },
      'bind/named.conf',
    );
    expect(records()).toContain('a TXT "copy"');
  });

  test("says when it reads this machine's", async () => {
    const { notes } = await imported(FILES, 'bind/named.conf');
    expect(notes.join('\n')).toMatch(/from this machine.*\/etc\/bind\/zones\/db\.example/);
  });

  test("the server's own folder is no copy", async () => {
    const files = {
      '/etc/bind/named.conf': 'zone "example.com" { type master; file "/var/lib/bind/db"; };',
      '/etc/bind/db': `${HEAD}a TXT stale\n`,
      '/var/lib/bind/db': `${HEAD}a TXT live\n`,
    };
    expect((await imported(files, '/etc/bind/named.conf')).records()).toContain('a TXT "live"');
  });

  test('a missing include says where it was looked for', async () => {
    const { diagnostics } = await imported(
      { 'bind/named.conf': FILES['bind/named.conf'] },
      'bind/named.conf',
    );
    expect(diagnostics[0].message).toBe(
      'there is no file /etc/bind/named.conf.local or bind/named.conf.local',
    );
  });

  test("Debian's zones are left out, unless they were changed or --no-factor is given", async () => {
    const both = ['example.com', 'localhost'];
    expect((await imported(FILES, 'bind/named.conf')).domains()).toEqual(['example.com']);
    expect((await imported(FILES, 'bind/named.conf', { factor: false })).domains()).toEqual(both);
    const changed = { ...FILES, 'bind/db.local': `${LOCAL}dev A 192.0.2.1\n` };
    expect((await imported(changed, 'bind/named.conf')).domains()).toEqual(both);
  });

  test("in a view, Debian's zones stay statements of it", async () => {
    const files = { ...FILES, 'bind/views.conf': `view all { ${FILES['bind/named.conf']} };` };
    expect((await imported(files, 'bind/views.conf')).rendered().files['nozone.conf']).toContain(
      '/etc/bind/db.local',
    );
  });
});

test.each([
  ['name _acme-challenge.example.com. TXT', 1],
  ['subdomain lan.example.com. A', 1],
  ['subdomain example.com. A', 0],
  ['zonesub TXT', 0],
])('a grant for %s leaves out %i records', async (grant, count) => {
  const files = {
    'named.conf': `zone "example.com" { type primary; file "db"; update-policy { grant k ${grant}; }; };`,
    db: `${HEAD}_acme-challenge TXT token\npc.lan A 192.0.2.1\npc.lan TXT kept\n`,
  };
  const { project, records } = await imported(files, 'named.conf');
  expect([project.leftOut, records().length]).toEqual([count, 4 - count]);
});

test('leases are left out of a zone that is open as a whole, and so are their PTR records', async () => {
  const statement = (name, file) =>
    `zone "${name}" { type primary; file "${file}"; allow-update { key k; }; };`;
  const { project, records } = await imported(
    {
      'named.conf': statement('example.com', 'db') + statement('2.0.192.in-addr.arpa', 'reverse'),
      db: `${HEAD}www A 192.0.2.1
pc A 192.0.2.2\n DHCID AAIBY2/AuCccgoJbsaxcQc9TUapptP69lOjxfNuVAA2kjEA=\n TXT ours
old A 192.0.2.3\n TXT "31b2c4d5e6f708192a3b4c5d6e7f809102"\n`,
      reverse: `${HEAD}1 PTR www.example.com.\n2 PTR pc.example.com.\n3 PTR old.example.com.\n`,
    },
    'named.conf',
  );
  expect(project.leftOut).toBe(6);
  expect(records().join('\n')).toMatch(/ours/);
  expect(records().join('\n')).not.toMatch(/192\.0\.2\.[23]|DHCID|31b2/);
});

describe('a checkout that is laid out otherwise than its server', () => {
  const zone = (name, file) => `zone "${name}" { type master; file "${file}"; };\n`;

  test('has its files found by the longest end of their paths, with a note', async () => {
    const { records, notes } = await imported(
      {
        'dns/named.conf': zone('example.com', '/srv/dns/etc/zones/db'),
        'dns/zones/db': `${HEAD}a TXT right\n`,
        'dns/db': `${HEAD}a TXT wrong\n`,
      },
      'dns/named.conf',
    );
    expect(records()).toContain('a TXT "right"');
    expect(notes.join()).toContain('those of /srv/dns/etc/zones in dns/zones');
  });

  test.each([
    ['/srv/inside/db', '/srv/outside/db'],
    ['/etc/bind/inside/db', '/etc/bind/db'],
    ['/etc/bind/db', '/etc/bind/inside/db'],
    ['db', 'inside/db'],
  ])('does not take one file for both %s and %s', async (first, second) => {
    const conf = zone('a.test', first) + zone('b.test', second);
    const { project, said } = await imported({ 'dns/named.conf': conf, 'dns/db': HEAD }, 'dns/named.conf');
    expect([project, said.length]).toEqual([undefined, 1]);
  });

  test("gives NSD's list of added zones, or says that there is none", async () => {
    const conf =
      'server:\n zonesdir: /srv/nsd\n zonelistfile: /srv/nsd/added\npattern:\n name: all\n zonefile: %s.zone\n';
    const files = { 'dns/nsd.conf': conf, 'dns/a.test.zone': HEAD };
    const listed = await imported({ ...files, 'dns/added': 'add a.test all\n' }, 'dns/nsd.conf');
    expect(listed.domains()).toEqual(['a.test']);
    expect((await imported(files, 'dns/nsd.conf')).notes.join()).toMatch(
      /no list of zones.*\/srv\/nsd\/added/,
    );
  });
});

test('a folder passes over a file that is named with its domain', async () => {
  const files = { 'z/a.test.zone': HEAD, 'z/mesh.zone': HEAD };
  expect((await imported(files, ['z', 'z/mesh.zone=b.test'])).domains()).toEqual(['a.test', 'b.test']);
});
