import { describe, expect, test } from '@jest/globals';
import { makeRdata } from '../../../src/dns/types/parse';
import { compareSides } from '../../../src/inspect/diff/compare';
import { site } from '../../support/project';
import { edited, project } from './support';

test('a rewrite that changes no record is no change', async () => {
  const tree = await edited(
    site('wildcard: web', 'aliases: {www: web}', 'named: {notify: yes}'),
    site(
      'names: {"*": web}',
      'records: {WWW: {CNAME: web.example.com.}}',
      'lifetimes: {ttl: 60M}',
      'named: {notify: true}',
      'serial: date',
    ),
  );
  expect([tree.withFolder().text(), tree.withCommit().text()]).toEqual(['No changes.\n', 'No changes.\n']);
});

test('sets are added, removed and changed, each with how long its old answer lasts', async () => {
  const common = ['lifetimes: {negative: 5M}', 'names: {"*.lab": dns1}'];
  const tree = await edited(
    site(...common, 'records: {a: {TXT: {ttl: 1D, values: [x, y]}}, b: {CNAME: web}, c: {TXT: x}}'),
    site(
      ...common,
      'records: {a: {TXT: [x, z]}, c: {ttl: 1M, TXT: x}, d: {MX: 1 web}, e.lab: {A: 192.0.2.9}}',
    ),
  );
  for (const { domains } of [tree.withFolder(), tree.withCommit()]) {
    expect(domains[0].records).toMatchObject([
      {
        name: 'a.example.com',
        change: 'changed',
        cachedFor: 86400,
        before: { values: ['"x"', '"y"'] },
        after: { ttl: 3600, values: ['"x"', '"z"'] },
      },
      { name: 'b.example.com', change: 'removed', cachedFor: 3600, after: null },
      { name: 'c.example.com', change: 'ttl', cachedFor: 3600, after: { ttl: 60 } },
      { name: 'd.example.com', change: 'added', cachedFor: 300, after: { values: ['1 web.example.com.'] } },
      { name: 'e.lab.example.com', change: 'added', cachedFor: 3600 },
    ]);
  }
});

describe('risks', () => {
  const texts = (number, text = 'x') =>
    `txt: {t: [${Array.from({ length: number }, (_, index) => text + index)}]}`;
  const signed = (policy) => `named: {dnssec-policy: ${policy}, inline-signing: yes}`;
  // The base gives 11 records.
  test.each([
    ['a new name server', '', 'dns: {ns3: dns1}', ['apex-ns-changed']],
    ['a new TTL of the name servers', '', 'records: {"@": {NS: {ttl: 1D}}}', []],
    ['6 of 20 records deleted', texts(9), texts(3), []],
    ['7 of 20 records deleted', texts(9), texts(2), ['records-deleted']],
    ['9 of 20 values changed', texts(9), texts(9, 'y'), []],
    ['signing begun', '', signed('default'), []],
    ['signing changed', signed('default'), signed('other'), ['signing-changed']],
    ['signing dropped', signed('default'), '', ['signing-changed']],
  ])('%s', async (_, before, after, risks) => {
    const tree = await edited(site(before), site(after));
    expect([tree.withFolder().domains[0].risks, tree.withCommit().domains[0].risks]).toEqual([risks, risks]);
  });

  test('a domain removed', async () => {
    const tree = await edited(site(), site().replace('example.com', 'example.org'));
    expect(tree.withFolder().domains).toMatchObject([
      { domain: 'example.com', change: 'removed', risks: ['domain-removed'] },
      { domain: 'example.org', change: 'added', risks: [] },
    ]);
  });
});

describe('the line behind a change', () => {
  const spf = (name) => ['spf:', '  policy: reject', `  include: ${name}.example.net`];
  test.each([
    ['a name that moves', [], ['default: dns1'], 'main.yaml:5'],
    [
      'a machine that takes the address of another',
      [],
      ['machines:', '  web: {ipv4: 192.0.2.1, ipv6: 2001:db8::10}'],
      'main.yaml:6',
    ],
    [
      'a variable',
      ['txt: {t: "v${x}"}', 'vars: {x: a}'],
      ['txt: {t: "v${x}"}', 'vars: {x: b}'],
      'main.yaml:6',
    ],
    ['a sender', spf('a'), spf('b'), 'main.yaml:7'],
    ['the default TTL', [], ['lifetimes:', '  ttl: 5M'], 'main.yaml:6'],
    ['a field of the SOA', [], ['lifetimes:', '  negative: 5M'], 'main.yaml:6'],
    ['an option', [], ['named:', '  notify: no'], 'main.yaml:6'],
    ['a null', [], ['default: null'], 'main.yaml:5'],
    ['a null under records', [], ['records:', '  web: {AAAA: null}'], 'main.yaml:6'],
    ['a null in a machine', [], ['machines:', '  web: {ipv6: null}'], 'main.yaml:6'],
  ])('%s', async (_, before, after, place) => {
    const tree = await edited(site(...before), site(...after));
    for (const { text } of [tree.withFolder(), tree.withCommit()])
      expect(text().match(/^\w+\.yaml:\d+/gm)).toEqual([place]);
  });

  test('a line that is gone is that of the commit', async () => {
    const tree = await edited(site('aliases: {www: web}'), site());
    expect(tree.withCommit().text()).toContain(
      'main.yaml:5 at HEAD: aliases: {www: web}\n- www  1H CNAME web\n',
    );
  });
});

test("a template's records count as render writes them", async () => {
  const template = (text) => `$TTL 1H
@ SOA {{soa.primary}} {{soa.hostmaster}} {{soa.serial}} 1H 15M 1W 1H
{{#each sections}}{{#each records}}{{line}}\n{{/each}}{{/each}}
stamp TXT "${text} {{soa.serial}}"\n`;
  const tree = await project(`${site()}output: {templates: own}`, { 'own/zone.data.hbs': template('one') });
  expect([tree.withFolder().domains, tree.withCommit().domains]).toEqual([[], []]);
  tree.write({ 'own/zone.data.hbs': template('two') });
  for (const { domains } of [tree.withFolder(), tree.withCommit()])
    expect(domains[0].records).toMatchObject([{ name: 'stamp.example.com', change: 'changed' }]);
});

test('zones of one domain in two views are compared apart', () => {
  const zone = (view, address) => ({
    view,
    domain: 'example.com.',
    statements: undefined,
    records: [{ owner: '@', type: 'A', ttl: 60, data: makeRdata('A', [address]) }],
  });
  const inside = zone('inside', '10.0.0.1');
  const { zones } = compareSides(
    [inside, zone('outside', '192.0.2.1')],
    [zone('outside', '192.0.2.2'), inside],
  );
  expect(zones).toMatchObject([{ view: 'outside', kind: 'changed' }]);
});
