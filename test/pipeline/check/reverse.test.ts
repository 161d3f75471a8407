import { expect, test } from '@jest/globals';
import { reverseName } from '../../../src/dns/reverse';
import { buildText, expectOne, site, zones } from '../../support/project';

const SERVERS = 'dns: [a.example.net., b.example.net.], hostmaster: dns@example.net';
const V4 = '113.0.203.in-addr.arpa';
const pair = (forward: string, domain: string, records: string): string =>
  zones(
    `site: {${SERVERS}, domains: example.com, ${forward}}`,
    `back: {${SERVERS}, domains: ${domain}, records: {${records}}}`,
  );
const expectNone = (text: string): void => expect(buildText(text).diagnostics).toEqual([]);
const A = '"5": {PTR: a.example.com.}';

test.each([
  [V4, '"6"', '203.0.113.6'],
  [`0/25.${V4}`, '"6"', '203.0.113.6'],
  ['8.b.d.0.1.0.0.2.ip6.arpa', reverseName('2001:db8::6'), '2001:db8::6'],
])('a PTR in %s names a host with another address', (domain, owner, address) => {
  const text = pair('machines: {a: 192.0.2.5}', domain, `${owner}: {PTR: »a.example.com.}`);
  expectOne('ptr-mismatch', text, `${address} leads back to a.example.com`);
});

test("a machine's ptr is checked too", () => {
  const text = site('reverse: 203.0.113.0/24', 'machines: {a: {ipv4: 203.0.113.5, ptr: »web}}');
  expectOne('ptr-mismatch', text, '192.0.2.10');
});

test('a name may have another address in one view', () => {
  const inView = (view: string, address: string): string =>
    `${view}: {${SERVERS}, view: ${view}, domains: example.com, machines: {a: ${address}}}`;
  const back = `back: {${SERVERS}, domains: ${V4}, records: {${A}}}`;
  const views = 'views: {inside: {match-clients: 10.0.0.0/8}, outside: {match-clients: any}}\n';
  expectNone(views + zones(inView('inside', '10.0.0.5'), inView('outside', '203.0.113.5'), back));
});

test.each([V4, `0-127.${V4}`])('a machine has no PTR in %s', (domain) => {
  const text = pair('machines: {a: 203.0.113.5, »b: 203.0.113.6}', domain, A);
  expectOne('missing-ptr', text, '"6": {PTR: b.example.com.}');
});

test('generated machines without a PTR are reported once', () => {
  const block = 'generate: {all: {for: {n: 6..9}, machines: {»"h${n}": "203.0.113.${n}"}}}';
  expectOne('missing-ptr', pair(`machines: {a: 203.0.113.5}, ${block}`, V4, A), 'has no PTR');
});

test.each([
  ['b: {ipv4: 203.0.113.6, ptr: false}', A],
  ['b: {ipv4: 203.0.113.6, publish: false}', A],
  ['b: 203.0.113.5', A],
  ['b: 203.0.113.6', `${A}, "6": {CNAME: 6.rev.example.net.}`],
  ['b: 203.0.113.6', ''],
])('no PTR is missed for %s beside {%s}', (machine, records) => {
  expectNone(pair(`machines: {a: 203.0.113.5, ${machine}}`, V4, records));
});

test('a made reverse zone answers those whom its maker refuses', () => {
  const text = (clients: string): string =>
    site(`named: {allow-query: ${clients}}`, 'reverse: 203.0.113.0/24');
  expectOne('open-reverse', text('10.0.0.0/8').replace('203', '»203'), 'allow-query: ["10.0.0.0/8"]');
  const [{ hint }] = buildText(text('10.0.0.0/8')).diagnostics;
  expectNone(`${text('10.0.0.0/8')}  ${/add the zone (.*\})/.exec(hint)[1]}\n`);
  expectNone(text('any'));
  expectNone(
    `${text('10.0.0.0/8')}  back: {${SERVERS}, domains: ${V4}, named: {allow-query: ["10.0.0.0/8"]}}\n`,
  );
  expectNone(`views: {inside: {allow-query: 10.0.0.0/8}}\n${text('[10.0.0.0/8, localhost]')}`);
});
