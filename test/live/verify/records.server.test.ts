// Both ways of comparing, against each server.
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { eventually, freePort } from '../../support/daemon';
import { START_SERVER, keyFileText } from '../../support/servers';
import { outcome, project } from './support';

const LONG = Array.from({ length: 30 }, (_, index) => `"${String(index).padEnd(200, 'x')}"`).join(', ');
const main = (keyFile: string, port: number) => `
keys: {xfr: {file: ${keyFile}}}
zones:
  site:
    inherits: base
    domains: example.com
    transfer: {secondaries: [{address: 127.0.0.1, port: ${port}}], key: xfr}
    aliases: {www: web}
    wildcard: web
    txt: {long: [${LONG}], odd: 'a "b" ; é\\'}
    records:
      "@": {CAA: 0 issue "ca.example", HTTPS: 1 . alpn=h2, TYPE65280: \\# 2 abcd}
      sub: {NS: ns.sub, DS: 1 13 2 ${'ab'.repeat(32)}}
      ns.sub: {A: 192.0.2.53}
      old: {DNAME: example.net.}
      kid: {NS: [ns1, ns2]}
  kid: {inherits: base, domains: kid.example.com, transfer: {secondaries: [{address: 127.0.0.1, port: ${port}}], key: xfr}}
`;

for (const [title, target] of [
  ['BIND', 'bind'],
  ['NSD', 'nsd'],
  ['Knot', 'knot'],
] as const) {
  describeWith(title, `verify against ${title}`, () => {
    let tree, server, text, withKey;
    beforeAll(async () => {
      tree = project('', { 'xfr.key': keyFileText('xfr'), 'wrong.key': keyFileText('xfr') });
      // It is its own secondary, so that it notifies nobody else.
      const port = await freePort();
      text = main(join(tree.root, 'xfr.key'), port);
      withKey = { keyFiles: [join(tree.root, 'xfr.key')] };
      tree.write(text);
      server = await START_SERVER[target]({ port, include: await tree.render('out', { target }) });
      await eventually(async () => expect((await tree.verify(server)).status).toBe(0), 10_000);
    });
    afterAll(() => server?.stop());

    const bothWays = async (from: string, to: string) => {
      const edited = text.replace(from, to);
      tree.write(edited);
      const transferred = await tree.verify(server);
      tree.write(edited.replace(withKey.keyFiles[0], '/absent/xfr.key'));
      return [transferred, await tree.verify(server)];
    };

    test('says which way it compared', async () => {
      const [transferred, asked] = await bothWays('', '');
      expect(transferred).toEqual({
        status: 0,
        text: `127.0.0.1:${server.port}: 2 zones match (compared by AXFR)`,
      });
      expect(asked).toEqual(outcome(0, '2 zones match (compared by queries)'));
      expect(asked.text).toContain('example.com has 1 set that no query shows');
      expect(asked.text).toContain('The key xfr was not used');
      expect(await tree.verify(server, withKey)).toEqual(transferred);
    });

    test('asks without a key that the server does not take', async () => {
      tree.write(text);
      const result = await tree.verify(server, { keyFiles: [join(tree.root, 'wrong.key')] });
      expect(result).toEqual(outcome(0, 'does not accept the key xfr'));
      expect(result.text).toContain('compared by queries');
    });

    test.each([
      ['glue', '192.0.2.53', '192.0.2.54', 'missing  ns.sub  1H A 192.0.2.54'],
      ['a delegation', 'NS: ns.sub,', 'NS: [ns.sub, ns1],', 'missing  sub  1H NS ns1'],
      ['an alias', 'www: web', 'www: dns1', 'extra    www  1H CNAME web'],
      [
        'a name that a wildcard answers for',
        'www: web',
        'www: web, new: dns1',
        'missing  new  1H CNAME dns1',
      ],
      [
        'a name below a DNAME',
        'old: {DNAME: example.net.}',
        'a.old: {A: 192.0.2.7}',
        'extra    old  1H DNAME',
      ],
      ['a long set', '"29x', '"29y', 'missing  long  1H TXT "29y'],
      ['a TTL', 'wildcard: web', 'wildcard: web\n    lifetimes: {ttl: 2H}', 'TTL 1H -> 2H'],
      ['a missing zone', 'domains: example.com', 'domains: [example.com, a.test]', 'a.test is missing'],
      [
        'a zone that only its parent answers for',
        'domains: kid.',
        'domains: kin.',
        'kin.example.com is missing',
      ],
    ])('finds %s', async (_, from, to, words) => {
      expect(await bothWays(from, to)).toEqual([outcome(1, words), outcome(1, words)]);
    });

    test('diff shows the same as a plan', async () => {
      tree.write(text.replace('www: web', 'new: web'));
      const { domains, text: plan } = tree.diff(server);
      expect(domains.flatMap(({ records }) => records)).toMatchObject([
        { name: 'new.example.com', change: 'added' },
        { name: 'www.example.com', change: 'removed' },
      ]);
      expect(plan()).toContain('by AXFR');
    });
  });
}
