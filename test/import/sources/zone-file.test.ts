import { describe, expect, test } from '@jest/globals';
import { HEAD, imported } from './support';

describe('the domain of a zone file', () => {
  test.each([
    ['db.example.com', HEAD],
    ['example.com.zone', HEAD],
    ['Example.COM.db', HEAD],
    ['example.com', HEAD],
    ['example.com.zone.signed', HEAD],
    ['example.com.zone', `${HEAD}ns1.example.net. A 192.0.2.1\n`],
    ['db.other.org', `$ORIGIN example.com.\n${HEAD}`],
    ['dump', HEAD.replaceAll('@', 'example.com.')],
    ['dump', `$ORIGIN .\n${HEAD.replaceAll('@', 'example.com')}`],
  ])('is found for %s', async (name, text) => {
    expect((await imported({ [name]: text }, name)).domains()).toEqual(['example.com']);
  });

  test.each([
    ['db.local', HEAD],
    ['db.192.0.2', HEAD],
    ['forward.zone', HEAD],
    ['db.example.com.inside', `${HEAD}www CNAME web.example.com.\n`],
    ['inside.example.com.zone', `${HEAD}www.example.com. A 192.0.2.1\n`],
    ['example.com.rev', `${HEAD}1 PTR www.example.com.\n`],
  ])('is not guessed for %s', async (name, text) => {
    expect((await imported({ [name]: text }, name)).said).toEqual([`${name}:2 zone-origin`]);
    const given = await imported({ [name]: text }, name, { origin: 'example.org.' });
    expect(given.domains()).toEqual(['example.org']);
  });
});

const zone = (text: string) => imported({ 'db.example.com': HEAD + text }, 'db.example.com');

test('a forgotten dot is kept with a warning, and a relative name that exists is not blamed', async () => {
  const { said, records } = await zone(
    'a CNAME cdn.example.net\nwww.example.com A 192.0.2.1\nb CNAME box.lab\nbox.lab A 192.0.2.1\n',
  );
  expect(said).toEqual(['db.example.com:4 missing-dot', 'db.example.com:5 missing-dot']);
  expect(records()).toEqual(
    expect.arrayContaining(['a CNAME cdn.example.net', 'www.example.com A 192.0.2.1']),
  );
});

test("a signer's records are left out, and the keys of an unsigned zone are not", async () => {
  const key = '@ DNSKEY 257 3 13 AAAA\n';
  const signed = await zone(
    `${key}@ RRSIG NS 13 2 3600 20300101000000 20200101000000 1 @ AAAA\n@ NSEC @ NS\n`,
  );
  expect(signed.records()).toEqual(['@ NS ns1.example.net.']);
  expect(signed.said).toEqual(['db.example.com:5 left-out']);
  expect(signed.notes).toContain("left out a signer's records (DNSKEY, NSEC, RRSIG): example.com");
  expect((await zone(key)).records()).toContain('@ DNSKEY 257 3 13 AAAA');
});

test.each([
  ['@ SOA a. b. 1 1 1 1 1\n', 'zone-file'],
  ['a SOA a. b. 1 1 1 1 1\n', 'zone-file'],
  ['a 4294967296 A 192.0.2.1\n', 'zone-file'],
  ['a TXT a ; note\rb TXT b\r', 'encoding'],
  ['$INCLUDE absent\n', 'zone-file'],
])('%j is an error at its line', async (text, rule) => {
  const { said, project } = await zone(text);
  expect([said, project]).toEqual([[`db.example.com:4 ${rule}`], undefined]);
});

test('an $INCLUDE that could mean two files is an error', async () => {
  const files = { 'z/db.example.com': `${HEAD}$INCLUDE part\n`, 'z/part': 'a TXT a\n', part: 'a TXT b\n' };
  const { diagnostics } = await imported(files, 'z/db.example.com');
  expect(diagnostics).toMatchObject([{ line: 4, message: '"part" could be z/part or part' }]);
});

describe('a folder', () => {
  test('gives its zones, and names all else', async () => {
    const { domains, notes, said } = await imported(
      {
        'z/db.example.com': HEAD,
        'z/db.example.com.jnl': 'x',
        'z/db.example.com.signed': 'x',
        'z/db.example.com~': `${HEAD}a TXT old\n`,
        'z/db.example.com.20240101': `${HEAD}a TXT old\n`,
        'z/example.org.zone': '$INCLUDE soa.inc\n',
        'z/example.md': HEAD,
        'z/example.io': '$INCLUDE example.md\n',
        'z/soa.inc': HEAD,
        'z/Kexample.com.+013+00001.private': 'x',
        'z/README.md': 'The SOA is ours.\n',
        'z/reload.sh': '#!/bin/sh\n',
        'z/db.root': '. 1 NS a.\n',
        'z/named.conf': 'options { };\n',
        'z/old/db.example.net': HEAD,
      },
      'z',
    );
    expect(domains()).toEqual(['example.com', 'example.io', 'example.md', 'example.org']);
    expect(said).toEqual(['z/db.example.com:1 left-out']);
    const names = [
      '.jnl',
      '.signed',
      'com~',
      '0101',
      'soa.inc',
      '.private',
      'README',
      '.sh',
      'root',
      '.conf',
      'old',
    ];
    for (const name of names) expect(notes.join('\n')).toContain(name);
  });

  test.each([['z/zones/db.example.com'], ['z/db.192.0.2']])(
    'is read by its configuration where only that tells the zones: %s',
    async (path) => {
      const conf = `zone "example.com" { type master; file "/etc/bind/${path.slice(2)}"; };\n`;
      const { domains, notes } = await imported({ 'z/named.conf': conf, [path]: HEAD }, 'z');
      expect(domains()).toEqual(['example.com']);
      expect(notes).toContain('read the zones that this configuration lists: z/named.conf');
    },
  );

  test('gives the zones in its folder zones, where it has only their parts', async () => {
    const files = { 'z/db.common': HEAD, 'z/zones/db.example.com': '$INCLUDE db.common\n' };
    expect((await imported(files, 'z')).domains()).toEqual(['example.com']);
  });

  test('has an error for a zone that lacks its SOA, and for two copies that differ', async () => {
    const files = {
      'z/db.a.test': '$TTL 1\n@ NS a.\n',
      'z/b.test.db': HEAD,
      'z/b.test.zone': `${HEAD}a TXT a\n`,
    };
    expect((await imported(files, 'z')).said).toEqual([
      'z/b.test.zone:1 duplicate-domain',
      'z/db.a.test:1 zone-file',
    ]);
  });
});

describe('an original .cfg', () => {
  const cfg = `zones = {
  # All our sites.
  common = {
    machines = {
      web = {
        ipv4 = 192.0.2.7
      }
    }
    dns = {
      ns1 = web
    }
    txt = {
      a = "null"
    }
  }
  live = {
    inherits = common
    domains = (
      example.com
    )
  }
}
`;
  const expected = ['@ NS ns1', 'a TXT "null"', 'ns1 A 192.0.2.7', 'web A 192.0.2.7'];

  test('keeps its zones, inheritance and comments', async () => {
    const { yaml, records } = await imported({ 'nozone.cfg': cfg }, 'nozone.cfg');
    expect(yaml).toMatch(/# All our sites.\n {2}common:[^]*live:\n {4}inherits: common/);
    expect(records()).toEqual(expected);
  });

  test('joins other sources', async () => {
    const { records, domains } = await imported({ 'a.cfg': cfg, 'db.example.org': HEAD }, [
      'a.cfg',
      'db.example.org',
    ]);
    expect([domains(), records()]).toEqual([['example.com', 'example.org'], expected]);
  });

  test('has its mistakes reported in place', async () => {
    const { said, project } = await imported({ 'a.cfg': cfg.replace('192.0.2.7', '192.0.2') }, 'a.cfg');
    expect([said, project]).toEqual([['a.cfg:6 invalid-value'], undefined]);
  });
});

test('the name of an RFC 2317 zone is not guessed from a file name, which cannot hold its "/"', async () => {
  const name = 'db.0_25.2.0.192.in-addr.arpa';
  const { said } = await imported({ [name]: `${HEAD}1 PTR a.example.\n` }, name);
  expect(said).toEqual([`${name}:2 zone-origin`]);
});
