import { expect, test } from '@jest/globals';
import { ask } from './support';

const MAIN = `views: {internal: {match-clients: [10.0.0.0/8]}, external: {}}
catalogs: {catalog.invalid: {}}
zones:
  site: {inherits: base, domains: example.com}
  inside: {inherits: base, domains: [example.com, corp.test], view: internal, machines: {web: {ipv4: 10.0.0.1}}}
  member: {inherits: base, domains: a.test, catalog: catalog.invalid, dnssec: true}
`;
const headings = (question) => ask(MAIN, question).lines.filter((line) => /^In the|1H A/.test(line));

test('views that differ are each shown, and those that agree once', () => {
  expect(headings('example.com A')).toEqual([
    'In the view internal:',
    'example.com. 1H A 10.0.0.1',
    'In the view external:',
    'example.com. 1H A 192.0.2.10',
  ]);
  expect(headings('a.test A')).toEqual(['In the views internal and external:', 'a.test. 1H A 192.0.2.10']);
  expect(ask(MAIN, 'corp.test A').json.views).toMatchObject([
    { view: 'internal', status: 'ANSWER' },
    { view: 'external', status: 'OUTSIDE' },
  ]);
});

test('--view picks one', () => {
  expect(ask(MAIN, 'example.com A', false, 'external').json).toMatchObject({
    view: 'external',
    steps: [{ records: [{ data: '192.0.2.10' }] }],
  });
  expect(ask(MAIN, 'corp.test', false, 'external').outside.hint).toContain('--view internal');
  expect(() => ask(MAIN, 'example.com', false, 'outer')).toThrow('no view is named "outer"');
});

test('an address is looked for in every view', () => {
  expect(ask(MAIN, '10.0.0.1').json.views.map(({ uses }) => uses.length)).toEqual([4, 0]);
});

test("a catalog's records lead to the lines that made them", () => {
  const member = '7439151a0e1ce432b9b89ae802a881511c29d369.zones.catalog.invalid';
  const [{ records, reasons }] = ask(MAIN, member, false, 'external').json.steps;
  expect(reasons.join()).toContain('is a catalog');
  expect(records[0].sources.slice(0, 2)).toMatchObject([
    { key: 'catalog', value: 'catalog.invalid', line: 6 },
    { key: 'domains', value: 'a.test' },
  ]);
  expect(ask(MAIN, 'version.catalog.invalid').lines).toContain(
    'from main.yaml:2 catalog catalog.invalid catalogs: catalog.invalid',
  );
  expect(ask(MAIN, 'catalog.invalid').lines).toContain('catalog.invalid. 1H NS invalid.');
});

test('a signed zone is not said to lack keys or signatures', () => {
  for (const question of ['a.test DNSKEY', 'web.a.test RRSIG'])
    expect(ask(MAIN, question).lines.at(-1)).toBe('The server signs a.test, and makes such records itself.');
  expect(ask(MAIN, 'a.test DNSKEY').lines.join()).not.toContain('NODATA');
  expect(ask(MAIN, 'web.a.test DNSKEY').lines.join()).toContain('NODATA');
});

test('a signed zone is said to have more', () => {
  expect(ask(MAIN, 'a.test').lines.join()).toContain('adds records of its own');
});
