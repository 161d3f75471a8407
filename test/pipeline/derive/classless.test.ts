import { expect, test } from '@jest/globals';
import { at, buildText, expectOne, recordsOf, site } from '../../support/project';

const NAME = '64-127.2.0.192.in-addr.arpa';
const project = (...networks: string[]) =>
  site('machines: {mail: 192.0.2.70, quiet: 192.0.2.71}', 'reverse:', ...networks.map((line) => `  ${line}`));
const pointers = (text: string, domain: string) =>
  recordsOf(buildText(text), domain).filter((line) => line.includes(' PTR '));

test('zone names a classless zone, and the larger network leads there', () => {
  const text = project(`192.0.2.64/26: {zone: ${NAME}}`, '192.0.2.0/24: {}');
  expect(pointers(text, NAME)).toEqual(['70 PTR mail.example.com.', '71 PTR quiet.example.com.']);
  expect(at(text, '70', '', '2.0.192.in-addr.arpa')).toEqual(['CNAME 70.64-127']);
  expect(at(text, '64-127', 'NS', '2.0.192.in-addr.arpa')).toHaveLength(2);
});

test('one address that is delegated under its own name has its PTR at the apex', () => {
  const domain = '70.2.0.192.in-addr.arpa';
  expect(pointers(project(`192.0.2.70/32: {zone: ${domain}}`), domain)).toEqual(['@ PTR mail.example.com.']);
});

test('null gives an address no PTR', () => {
  const text = project(`192.0.2.64/26: {zone: ${NAME}, 192.0.2.71: null}`);
  expect(pointers(text, NAME)).toEqual(['70 PTR mail.example.com.']);
});

test.each([
  ['invalid-value', [`192.0.2.0/24: {zone: »${NAME}}`], 'not classless'],
  ['out-of-zone', ['192.0.2.64/26: {»192.0.2.7: null}'], 'not in 192.0.2.64/26'],
  [
    'duplicate-domain',
    [`192.0.2.64/26: {zone: ${NAME}}`, `»192.0.2.128/26: {zone: ${NAME}}`],
    'another network',
  ],
  ['ptr-conflict', ['192.0.2.64/26: {192.0.2.70: null}', '192.0.2.0/24: {192.0.2.70: »mail}'], 'null'],
])('%s is reported', (rule, networks, words) => {
  expectOne(rule, project(...networks), words);
});

const listing = (domain: string) =>
  `  back: {dns: [a.example.net., b.example.net.], hostmaster: dns@example.com, domains: ${domain}}\n`;

test.each([NAME, '64-26.2.0.192.in-addr.arpa'])('the listed domain %s draws a warning', (domain) => {
  expectOne('classless-name', project('192.0.2.64/26: {}') + listing(`»${domain}`), `zone: ${domain}`);
});

test('a listed domain that zone names gets the records, and no warning', () => {
  const text = project(`192.0.2.64/26: {zone: ${NAME}}`) + listing(NAME);
  expect(at(text, '70', '', NAME)).toEqual(['PTR mail.example.com.']);
});
