import { expect, test } from '@jest/globals';
import { buildText, expectOne, site } from '../../support/project';

test.each([
  'bücher',
  'straße',
  'xn--bcher-kva',
  'col·legi',
  'ελληνικός',
  'שלום',
  'ア・イ',
  '한국',
  'ab--cd',
  'axn--b',
])('the label %s is fine', (label) => {
  expect(buildText(site(`txt: {${label}: a}`)).diagnostics).toEqual([]);
});

test.each([
  ['☃', 'U+2603'],
  ['xn--n3h', 'stands for ☃'],
  ['XN--LS8H', 'U+1F4A9'],
  ['a·b', 'U+00B7'],
  ['a・b', 'U+30FB'],
  ['بـب', 'U+0640'],
  ['_bücher', 'U+005F'],
  ['bücher-', 'hyphen'],
  ['bü--cher', 'third and fourth'],
  ['xn--a-0hc', 'right-to-left'],
  ['xn--a', 'not the encoding'],
  ['xn--abc-', 'not the encoding'],
  ['xn--bcher-2pa', 'not the encoding'],
])('the label %s is not', (label, words) => {
  expectOne('idna', site(`txt: {»${label}.sub: a}`), words);
});

test('a target and a domain are checked too, and a label is reported once', () => {
  expectOne('idna', site('aliases: {snow: »☃.example.}'), 'xn--n3h');
  expectOne('idna', site('txt: {»☃: a}', 'aliases: {snow: ☃}'), 'xn--n3h');
  expectOne('idna', site().replace('domains: example.com', 'domains: »☃.example'), 'xn--n3h');
});

test("a provider's label that is made of an international domain draws nothing", () => {
  const alias = 'aliases: {news: xn--bcher-kva-example.dkim.example.net.}';
  expect(buildText(site(alias)).diagnostics).toEqual([]);
});
