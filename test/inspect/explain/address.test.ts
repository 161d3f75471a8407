import { expect, test } from '@jest/globals';
import { site, zones } from '../../support/project';
import { ask } from './support';

const usesOf = (text, address) =>
  ask(text, address).json.uses.map(({ kind, name, via }) => `${kind} ${name} ${via}`);

test('finds every kind of record that leads to an address, in any spelling and across domains', () => {
  const text = `${site(
    'reverse: 2001:db8::/48',
    'aliases: {www: web, idle: dns1}',
    'txt: {_spf: v=spf1 a:web.example.com -all}',
    'records: {"@": {HTTPS: 1 .}, raw: {AAAA: "2001:DB8:0:0:0:0:0:10"}, _sip._tcp: {SRV: 0 0 5060 raw}}',
  )}  other:
    domains: example.org
    dns: [web.example.com., ns2.example.com.]
    mail: [10 web.example.com.]
    aliases: {shop: www.example.com.}
    spf: {policy: reject, mx: true, include: _spf.example.com, ipv6: ["2001:db8::/64", "2001:db8:1::/64"]}
    records: {old: {DNAME: example.com.}, api: {HTTPS: "1 cdn.example.net. ipv6hint=2001:db8::10"}}
`;
  expect(usesOf(text, '2001:0DB8::0:10').sort()).toEqual([
    'address example.com 2001:db8::10',
    'address raw.example.com 2001:db8::10',
    'address web.example.com 2001:db8::10',
    'alias old.example.org example.com.',
    'alias shop.example.org www.example.com.',
    'alias www.example.com web',
    'mail example.org web.example.com.',
    'name-server example.org web.example.com.',
    `reverse 0.1.${'0.'.repeat(22)}8.b.d.0.1.0.0.2.ip6.arpa web.example.com.`,
    'service _sip._tcp.example.com raw',
    'service api.example.org ipv6hint=2001:db8::10',
    'service example.com .',
    'spf _spf.example.com a:web.example.com',
    'spf example.org mx ip6:2001:db8::/64 include:_spf.example.com',
  ]);
});

test('finds a delegation by its glue', () => {
  const text = site('records: {lab: {NS: ns.lab}, ns.lab: {A: 203.0.113.5}}');
  expect(usesOf(text, '203.0.113.5')).toEqual([
    'address ns.lab.example.com 203.0.113.5',
    'name-server lab.example.com ns.lab',
  ]);
});

test('says so if nothing does', () => {
  expect(ask(site(), '203.0.113.5').lines).toEqual(['Nothing in the project leads to 203.0.113.5.']);
});

test('fits 1,000 domains on a screen, while --verbose and JSON list all', () => {
  const text = zones(
    ...Array.from(
      { length: 1000 },
      (_, n) => `z${n}: {inherits: base, domains: d${n}.example, aliases: {www: web, own${n}: web}}`,
    ),
  );
  const { lines, json } = ask(text, '192.0.2.10');
  expect(lines.length).toBeLessThan(20);
  expect(lines).toEqual(
    expect.arrayContaining(['Aliases of those (2000; --verbose lists all)', 'and 993 more']),
  );
  expect(json.uses).toHaveLength(4000);
  expect(ask(text, '192.0.2.10', true).lines).toHaveLength(4003);
});

test("finds the PTR in a classless zone whose parent is the provider's", () => {
  const main = site('reverse: 192.0.2.8/29');
  expect(ask(main, '192.0.2.10').lines.at(-1)).toContain('10.8/29.2.0.192.in-addr.arpa');
  expect(ask(main, '192.0.2.10 PTR').lines[0]).toBe('10.8/29.2.0.192.in-addr.arpa. 1H PTR web.example.com.');
  expect(ask(main, '192.0.2.1 PTR').outside.hint).toContain('under reverse');
});
