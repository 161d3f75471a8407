import { expect, test } from '@jest/globals';
import { graphDot, graphMermaid, graphTree } from '../../../src/cli/graph/drawings';
import { zones } from '../../support/project';
import { edited } from '../diff/support';
import { ask } from '../explain/support';
import { nodesOf } from '../graph/graph-support';

const PROJECT = zones(
  'hosting: {txt: {old: x}, names: {shop: web}}',
  'team: {inherits: hosting, machines: {api: 192.0.2.20}, txt: {"@": "${v}", old: null}, aliases: {www: api}}',
  'site:',
  '  inherits: base',
  '  domains: example.com',
  '  vars: {v: token}',
  '  lifetimes: {ttl: 5M}',
  '  reverse: {192.0.2.0/26: {zone: 0-63.2.0.192.in-addr.arpa}}',
  '  subdomains:',
  '    pay: team',
);

test.each([
  ['api.pay.example.com A', 'address main.yaml:3 team machines.api.ipv4: 192.0.2.20'],
  ['api.pay.example.com A', 'from main.yaml:11 site subdomains.pay: team'],
  ['api.pay.example.com A', 'ttl main.yaml:8 site lifetimes.ttl: 5M'],
  ['shop.pay.example.com A', 'from main.yaml:2 hosting names.shop: web'],
  ['shop.pay.example.com A', 'address base.yaml:5 base machines.web.ipv4: 192.0.2.10'],
  ['shop.pay.example.com A', 'through hosting > team > site'],
  ['pay.example.com TXT', 'main.yaml:7 site vars.v: token'],
  ['old.pay.example.com TXT', 'main.yaml:3 team txt.old: null'],
  ['192.0.2.20 PTR', 'address main.yaml:3 team machines.api.ipv4: 192.0.2.20'],
])('explain %s cites %s', (question, line) => {
  expect(ask(PROJECT, question).lines.join('\n')).toContain(line);
});

test.each([
  ['    pay: team', '    pay: team\n      new: hosting', 'main.yaml:12'],
  ['192.0.2.20', '192.0.2.21', 'main.yaml:3'],
  ['arpa}}', 'arpa, 192.0.2.20: null}}', 'main.yaml:9'],
  ['v: token', 'v: other', 'main.yaml:7'],
  ['{inherits: hosting,', '{inherits: hosting, lifetimes: {ttl: 9},', 'main.yaml:3'],
  ['www: api}', 'www: api}, names: {shop: null}', 'main.yaml:3'],
])('diff blames the change of %j to %j on %s', async (before, after, line) => {
  const tree = await edited(PROJECT, PROJECT.replace(before, after));
  const lines = tree
    .withCommit()
    .text()
    .match(/\w+\.yaml:\d+/g);
  expect([...new Set(lines)]).toEqual([line]);
});

test('explain cites the null that keeps an address from having a PTR', () => {
  const { lines } = ask(PROJECT.replace('arpa}}', 'arpa, 192.0.2.20: null}}'), '192.0.2.20 PTR');
  expect(lines.join('\n')).toContain('main.yaml:9 site reverse.192.0.2.20: null');
});

test('graph shows which zones a subdomain is made from', () => {
  const nodes = nodesOf(zones('a: {}', 'b: {}', 'site: {domains: example.com, subdomains: {pay: [a, b]}}'));
  expect(graphTree(nodes)).toEqual(['a', 'b', 'site: example.com (subdomains: pay = a + b)']);
  expect(graphDot(nodes)).toContain('  z1 -> z2 [style=dashed, label="pay"];');
  expect(graphMermaid(nodes)).toContain('  z0 -.->|"pay"| z2');
});
