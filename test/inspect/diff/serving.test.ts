// Views, ACLs, keys and the rest of the server's configuration.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { diffJson } from '../../../src/cli/common/plan-json';
import { site } from '../../support/project';
import { edited, project, shown } from './support';

const MAIN = `acls: {office: [10.0.0.0/8]}
keys: {xfr: {file: /etc/bind/xfr.key}}
views:
  internal: {match-clients: [office], recursion: no}
  external: {match-clients: [192.0.2.0/24]}
named: {options: {directory: /var/cache/bind, version: none}}
catalogs: {catalog.invalid: {}}
zones:
  site: {inherits: base, domains: example.com, dnssec: true, catalog: catalog.invalid}
  inside:
    inherits: base
    view: internal
    domains: example.com
    transfer: {secondaries: [192.0.2.2], key: xfr}
    aliases: {wiki: web}
`;
const [, , , INTERNAL, EXTERNAL] = MAIN.split('\n');

describe.each([{ against: 'out' }, { ref: 'HEAD' }])('with %j', (request) => {
  const changes = async (from, to) => {
    const tree = await edited(MAIN, MAIN.replace(from, to));
    const result = tree.compare(request);
    return { ...shown(result), server: JSON.parse(diffJson(result.comparison)).server, tree };
  };

  test('nothing differs at first', async () => {
    expect((await changes('', '')).text()).toBe('No changes.\n');
  });

  test.each([
    ['acl office', '10.0.0.0/8', '10.0.0.0/9', 1],
    ['view internal recursion', 'recursion: no', 'recursion: yes', 4],
    ['views', `${INTERNAL}\n${EXTERNAL}`, `${EXTERNAL}\n${INTERNAL}`, 4],
    ['options version', 'version: none', 'version: secret', 6],
  ])('%s is a setting of the server', async (option, from, to, line) => {
    const { domains, server, text } = await changes(from, to);
    expect([domains, server]).toMatchObject([[], [{ option, sources: [{ line }] }]]);
    expect(text()).toContain('1 setting of the server changed.');
  });

  test("so is a key's file", async () => {
    const { server } = await changes('xfr.key', 'new.key');
    expect(server).toMatchObject([{ after: 'include "/etc/bind/new.key";' }, { after: null }]);
  });

  test.each([
    ['[192.0.2.2]', '[192.0.2.3]', { view: 'internal', configuration: [{ option: 'allow-transfer' }, {}] }],
    ['dnssec: true', 'dnssec: false', { view: 'external', risks: ['signing-changed'] }],
    [
      ', catalog: catalog.invalid',
      '',
      { domain: 'catalog.invalid', view: 'external', records: [{ type: 'PTR' }] },
    ],
  ])('%s changes a zone', async (from, to, domain) => {
    expect((await changes(from, to)).domains).toMatchObject([domain]);
  });

  test('--view keeps to one view', async () => {
    const { tree } = await changes('wiki', 'intranet');
    const inView = (view) => shown(tree.compare({ ...request, view })).domains.length;
    expect([inView('internal'), inView('external')]).toEqual([1, 0]);
  });

  test('a domain that moves into views is not at risk, unless it changes on the way', async () => {
    const views = 'views: {a: {match-clients: [10.0.0.0/8]}, b: {}}\n';
    const tree = await edited(site(), views + site());
    const risks = () => shown(tree.compare(request)).domains.flatMap((domain) => domain.risks);
    expect(risks()).toEqual([]);
    tree.write({ 'main.yaml': views + site('dns: {ns3: web}') });
    expect(risks()).toEqual(['apex-ns-changed']);
  });

  test('the text lists, once, what a domain loses on its way into views', async () => {
    const views = 'views: {a: {match-clients: [10.0.0.0/8]}, b: {}}\n';
    const tree = await edited(site('aliases: {old: web, kept: web}'), views + site('aliases: {kept: web}'));
    expect(
      shown(tree.compare(request))
        .text()
        .match(/^[-+] .*CNAME.*/gm),
    ).toEqual(['- old  1H CNAME web']);
  });
});

test('a change to an ACL alone counts for --exit-code', async () => {
  const tree = await edited(MAIN, MAIN.replace('/8', '/9'));
  expect(tree.nozone('diff', '--against', 'out', '--exit-code').status).toBe(3);
});

test.each(['nsd', 'knot'])('the output for %s is compared too', async (target) => {
  const tree = await project(site('transfer: {secondaries: [192.0.2.2]}'));
  expect(tree.nozone('render', '--out', target, '--target', target).status).toBe(0);
  expect(shown(tree.compare({ against: target, target })).text()).toBe('No changes.\n');
  tree.write({ 'main.yaml': site('transfer: {secondaries: [192.0.2.3]}') });
  expect(shown(tree.compare({ against: target, target })).text()).toMatch(/^\+ .*192\.0\.2\.3/m);
  expect(shown(tree.compare({ against: target })).text()).toMatch(/^\+ .*192\.0\.2\.3/m);
  for (const other of ['bind', 'nsd', 'knot'].filter((name) => name !== target)) {
    expect(shown(tree.compare({ against: target, target: other })).text()).toBe(
      `${target} was rendered for ${target}, not ${other}, so only records are compared.\nNo changes.\n`,
    );
  }
  expect(shown(tree.compare({ against: 'out', target })).domains).toEqual([]);
});

test.each(['nsd', 'knot'])('the output for a secondary on %s is named as that', async (target) => {
  const tree = await project(site('transfer: {primaries: 192.0.2.1}'));
  expect(tree.nozone('render', '--out', target, '--target', target, '--role', 'secondary').status).toBe(0);
  expect(() => tree.compare({ against: target })).toThrow('configuration of a secondary');
});

test('a new definition of a signing policy is a risk to the zones that have it', async () => {
  const main = `named: {dnssec-policy own: {dnskey-ttl: 3600}}\n${site('dnssec: own')}`;
  const tree = await edited(main, main.replace('3600', '600'));
  expect(tree.withFolder().domains).toMatchObject([{ risks: ['signing-changed'] }]);
});

test('a secret that was put into the output by hand is not shown', async () => {
  const tree = await project(site());
  appendFileSync(join(tree.root, 'out/nozone.conf'), 'key a { algorithm hmac-sha256; secret "b2xkb2xk"; };');
  expect(tree.withFolder().text()).toContain('- key a { algorithm hmac-sha256; secret "..."; };');
});

describe.each([
  ['the server', (option) => `named: {options: {recursion: no, ${option}}}\n`],
  ['its view', (option) => `views: {outside: {match-clients: [any], ${option}}}\n`],
])('signing that a zone takes from %s', (_, head) => {
  test.each([
    ['dnssec-policy: default', '', '', true],
    ['auto-dnssec: maintain', '', '', true],
    ['dnssec-policy: default', 'dnssec-policy: default, key-directory: /keys', '', true],
    ['dnssec-policy: default', '', 'dnssec-policy: default', false],
    ['dnssec-policy: default', '', 'dnssec-policy: none', false],
    ['', 'dnssec-policy: default', '', false],
  ])('from %j to %j, with its own %j', async (before, after, own, isRisky) => {
    const zone = site(`named: {inline-signing: yes, ${own}}`);
    const tree = await edited(head(before) + zone, head(after) + zone);
    for (const { domains } of [tree.withFolder(), tree.withCommit()])
      expect(domains.flatMap(({ risks }) => risks)).toEqual(isRisky ? ['signing-changed'] : []);
  });
});
