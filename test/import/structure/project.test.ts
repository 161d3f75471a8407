import { describe, expect, test } from '@jest/globals';
import { isSerialAbove } from '../../../src/dns/serial';
import { build } from '../../../src/index';
import { NOW, serialOf } from '../../support/project';
import { imported, site, zoneOf } from './support';

const lone = (body, options = {}) => imported([site('example.com', body, options)]).zones['example.com'];

describe('sections', () => {
  test.each([
    ['@ MX 10 b.test.\n@ MX 5 a.test.', { mail: ['5 a.test.', '10 b.test.'] }],
    ['@ MX 0 .', { mail: 'none' }],
    ['@ MX 5 a.test.\n@ MX 10 a.test.', { records: { '@': { MX: ['5 a.test.', '10 a.test.'] } } }],
    ['www CNAME @\nold CNAME gone', { aliases: { www: '@', old: 'gone.example.com.' } }],
    ['www 5m CNAME @', { records: { www: { ttl: '5M', CNAME: '@' } } }, 'a TXT x\nb TXT x\n'],
    [
      '@ A 192.0.2.1\n* A 192.0.2.1\nwww A 192.0.2.1\nbox7 A 192.0.2.1',
      {
        machines: { box7: '192.0.2.1' },
        default: 'box7',
        wildcard: 'box7',
        names: { www: 'box7' },
      },
    ],
    [
      'mx A 192.0.2.1\n@ TXT "v=spf1 mx ip4:192.0.2.1 ip4:10.0.0.0/8 include:a.test ~all"',
      { spf: { policy: 'mark', mx: true, machines: 'mx', ipv4: '10.0.0.0/8', include: 'a.test' } },
    ],
    ['s1._domainkey TXT "v=DKIM1; k=rsa; p=AAAA"', { dkim: { s1: { pubkey: 'AAAA' } } }],
    [
      '_dmarc TXT "v=DMARC1; p=none; t=y; np=reject; fo=1:d"',
      { dmarc: { policy: 'none', testing: true, nonexistent_policy: 'reject', failure_options: [1, 'd'] } },
    ],
    [
      '_dmarc TXT "v=DMARC1; p=none; t=n; fo=0"',
      { dmarc: { policy: 'none', testing: false, failure_options: 0 } },
    ],
    [
      '_dmarc TXT "v=DMARC1; p=reject; pct=50; rua=mailto:a@b.test; aspf=s"',
      { dmarc: { policy: 'reject', percent: 50, aggregate_report: 'a@b.test', spf_alignment: 'strict' } },
    ],
    [
      't TXT "a" "b"\nu TXT "\\255"',
      { records: { t: { TXT: { raw: '"a" "b"' } }, u: { TXT: { raw: '"\\255"' } } } },
    ],
    ['example.com TXT x', { txt: { 'example.com.example.com.': 'x' } }],
  ])('%s', (body, expected, before = '') => {
    expect(lone(before + body)).toMatchObject(expected);
  });

  test.each([
    'v=spf1 mx a -all',
    'v=spf1 include:A.test -all',
    'v=spf1 ip6:2001:DB8::1 -all',
    'v=spf1 ip6:2001:db8::1 ip4:192.0.2.1 -all',
    'v=spf1 include:a.test include:a.test -all',
    'null',
    '010',
    '',
    'key: value # no comment',
    'é',
  ])('%j stays text', (text) => {
    expect(lone(`@ TXT "${text}"`).txt).toEqual({ '@': text });
  });

  test('text that looks like a variable is escaped', () => {
    expect(lone('a TXT "${domain} $${x}"').txt.a).toBe('$${domain} $$${x}');
  });

  test.each([
    ['jo\\.doe', 'jo.doe'],
    ['noc.other.test.', 'noc@other.test'],
    ['a\\@b.other.test.', 'a\\064b.other.test.'],
    ['.', '.'],
  ])('the mailbox %s', (mailbox, hostmaster) => {
    const zone = zoneOf('example.com', `@ 1h SOA a.test. ${mailbox} 1 1h 15m 1w 1h\n@ 1h NS a.test.\n`);
    expect(imported([zone]).zones['example.com']).toMatchObject({ hostmaster });
  });

  test('comments come along', () => {
    const body = 'box A 192.0.2.1 ; rack 4\n@ MX 5 a.test. ; first\n@ MX 9 b.test.\nx SRV 0 0 1 box ; old';
    const { text } = imported([site('a.example', body), site('b.example', body.replace('rack 4', 'ours'))]);
    expect(text).toContain('box: 192.0.2.1 # rack 4; ours\n');
    expect(text).toContain('- 5 a.test. # first\n');
    expect(text).toContain('SRV: 0 0 1 box # old\n');
  });

  test.each([
    ['serial', '[example.com]\n'],
    ['the shop', '- example.com # the shop\n'],
  ])('an SOA with the comment %j loses the names of its fields', (first, written) => {
    const soa = `@ 1h SOA a.test. noc ( 1 ; ${first}\n1h ; Refresh\n15m ; Retry\n1w 1h )`;
    expect(imported([zoneOf('example.com', `${soa}\n@ 1h NS a.test.\n`)]).text).toContain(written);
  });
});

describe('options', () => {
  test("go under named, in BIND's words", () => {
    const options =
      'notify no; allow-transfer port 853 { !10.0.0.1; key "x"; }; key-directory "/k/${a}"; also-notify { };';
    expect(lone('', { options }).named).toEqual({
      notify: 'no',
      'allow-transfer port 853': ['!10.0.0.1', 'key x'],
      'key-directory': '/k/$${a}',
      'also-notify': [],
    });
  });

  test('are relaxed only for a zone that needs it', () => {
    expect(lone('a_b A 192.0.2.1').named).toEqual({ 'check-names': 'warn' });
    expect(lone('$GENERATE 0-100 pool A 192.0.2.$').named).toEqual({ 'max-records-per-type': 0 });
    expect(lone('a_b TXT x').named).toBeUndefined();
  });
});

describe('what zones share', () => {
  const hosted = (name, more = '') =>
    site(
      `${name}.example`,
      `@ MX 0 ${name}-example.mx.mailhost.test.\n@ TXT "site=${name}.example"\n@ A 192.0.2.1\nwww A 192.0.2.1\n${more}`,
    );

  test('equal domains share a zone, by way of variables', () => {
    expect(imported([hosted('a'), hosted('b')]).zones).toEqual({
      'a-and-b': expect.objectContaining({
        domains: ['a.example', 'b.example'],
        mail: '0 ${domain_dashed}.mx.mailhost.test.',
        txt: { '@': 'site=${domain}' },
      }),
    });
  });

  test.each([
    '@ NS ns ; ours\nns A 192.0.2.1\n@ NS ns.m.test.',
    '@ MX 5 mx ; ours\nmx A 192.0.2.1\n@ MX 5 mx.m.test.',
    '@ TXT DOMAIN ; ours\n@ TXT m',
  ])('equal domains share a zone, though a set sorts otherwise in each: %j', (body) => {
    const domains = ['a.example', 'z.example'];
    const { zones, text } = imported(domains.map((domain) => site(domain, body.replace('DOMAIN', domain))));
    expect(Object.keys(zones)).toEqual(['a-and-z']);
    expect(text.match(/.* # ours/g)).toEqual([expect.stringMatching(/(?:ns|mx|\}) # ours/)]);
  });

  test('an SOA is written once, though the name servers differ', () => {
    const served = (domain, server, ttl) =>
      zoneOf(domain, `$TTL ${ttl}\n@ SOA ${server} noc.isp.test. 7 3h 1h 2w 1h\n@ NS ${server}\n`);
    const { zones } = imported([served('a.example', 'a.test.', '1d'), served('b.example', 'b.test.', '2d')]);
    expect(zones.soa).toEqual({
      hostmaster: 'noc@isp.test',
      serial: { after: 7 },
      lifetimes: { refresh: '3H', retry: '1H', expire: '2W' },
    });
    expect(zones['b.example']).toEqual({
      inherits: 'soa',
      domains: ['b.example'],
      lifetimes: { ttl: '2D' },
      dns: 'b.test.',
    });
  });

  test('name servers, mail and hosts become bases that say what they are', () => {
    const { zones } = imported([hosted('a', 'shop CNAME www'), hosted('b')]);
    expect(zones['a.example']).toEqual({
      inherits: ['dns-name-servers', 'mailhost-mail', 'web'],
      domains: ['a.example'],
      aliases: { shop: 'www' },
    });
  });

  test('without factoring, each domain has a flat zone', () => {
    const { zones, text } = imported([hosted('a'), hosted('b')], { factor: false });
    expect(Object.keys(zones)).toEqual(['a.example', 'b.example']);
    expect(text).not.toMatch(/inherits|\$\{/);
  });

  test("the name servers' own domain shares their base", () => {
    const { text } = imported([site('a.example'), site('dns.test', 'a A 192.0.2.1\nb A 192.0.2.2')]);
    expect(text.match(/ dns: .*/g)).toEqual([' dns: [a.dns.test., b.dns.test.]']);
  });

  test('a base inherits the machines that it uses', () => {
    const customers = [...'abcd'].map((name) => hosted(name, `${name} TXT x`));
    const { zones } = imported([...customers, site('isp.example', 'box1 A 192.0.2.1')]);
    expect(zones['web-on-box1']).toEqual(expect.objectContaining({ inherits: 'box1-host', default: 'box1' }));
    expect(zones['a.example'].inherits).not.toContain('box1-host');
  });

  test('one alias is not worth a base', () => {
    const zones = [...'abcdefgh'].map((name) => site(`${name}.example`, `${name} TXT x`));
    const { text } = imported([
      ...zones,
      ...[...'xy'].map((name) => site(`${name}.example`, `www CNAME @\n${name} TXT x`)),
    ]);
    expect(new Set(text.match(/inherits: .*/g))).toEqual(new Set(['inherits: dns-name-servers']));
  });

  test('a large project has a file for each zone, unless one file is asked for', () => {
    const zones = [...'ab'].map((name) =>
      site(`${name}.example`, Array.from({ length: 200 }, (_, n) => `${name}${n} TXT ${n * n}`).join('\n')),
    );
    const names = (singleFile) => [...imported(zones, { singleFile }).files.keys()];
    expect(names(false)).toEqual(['nozone.yaml', 'zones/a.example.yaml', 'zones/b.example.yaml']);
    expect(names(true)).toEqual(['nozone.yaml']);
  });
});

test('each serial goes on above its original, and a date stays a date', () => {
  const serials = [
    0, 7, 1_900_000_000, 2_015_010_414, 2_027_011_507, 2_147_483_648, 3_000_000_000, 4_294_967_295,
  ];
  const { files, zones } = imported(serials.map((serial) => site(`s${serial}.example`, '', { serial })));
  const result = build({ files: Object.fromEntries(files), now: NOW });
  const next = (serial) => serialOf(result, `s${serial}.example`);
  expect(serials.filter((serial) => !isSerialAbove(next(serial), serial))).toEqual([]);
  expect(zones['s2015010414-and-s2027011507'].serial).toEqual({ policy: 'date', after: 2_027_011_507 });
  expect(zones['s0.example-and-others'].domains).toHaveLength(3);
});
