import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { nozone } from '../../support/cli';
import { eventually, freePort } from '../../support/daemon';
import { startNamed } from '../../support/named';
import { site } from '../../support/project';
import { outputOf } from '../../support/run';
import { writeFiles } from '../../support/scratch';
import { keyFileText, startKnot } from '../../support/servers';
import { outcome, project } from './support';

const running = [];
afterEach(() => Promise.all(running.splice(0).map((server) => server.stop())));

/** The default of BIND 9.18, which 9.20 does not have. */
const OPEN = 'allow-transfer { any; };';

async function serve(tree, out = 'out', options = {}) {
  running.push(await startNamed(`include "${await tree.render(out, options)}";`, OPEN));
  return running.at(-1);
}

const CLOSED = 'named: {allow-transfer: [none]}';

describeWith('BIND', 'verify', () => {
  test('exits 2 for a server that is not there, and still reports on the others', async () => {
    const tree = project(site());
    const [{ port }, closed] = [await serve(tree), await freePort()];
    const run = (...args) => nozone(['verify', ...args], { cwd: tree.root });
    expect(run('--server', `127.0.0.1:${closed}`, `127.0.0.1:${port}`)).toEqual({
      status: 2,
      stdout: expect.stringContaining('1 zone matches'),
      stderr: expect.stringContaining(`no answer from 127.0.0.1 port ${closed}`),
    });
    expect(run()).toMatchObject({ status: 2, stderr: expect.stringContaining('no server to verify') });
    tree.write(`output: {deploy: {server: "127.0.0.1:${port}"}}\n${site('aliases: {www: web}')}`);
    expect(run()).toMatchObject({ status: 1, stdout: expect.stringContaining('missing  www') });
  });

  test('reports a lag behind another server, and behind the rendered file', async () => {
    const tree = project(site(CLOSED));
    const [old, fresh] = [await serve(tree, 'old', { serial: 5 }), await serve(tree, 'new', { serial: 6 })];
    expect((await tree.verify(old)).status).toBe(0);
    expect(await tree.verify([old, fresh])).toEqual(
      outcome(1, `lags: its serial is 5, and 127.0.0.1:${fresh.port} has 6`),
    );
    tree.write(`output: {out: new}\n${site(CLOSED)}`);
    expect(await tree.verify(old)).toEqual(outcome(1, 'new/example.com.data has 6'));
    expect((await tree.verify(fresh)).status).toBe(0);
  });

  test.each([5, 6])(
    'reports a server with other records that serial %i keeps from fetching',
    async (serial) => {
      const tree = project(site('aliases: {www: web}'));
      const stale = await serve(tree, 'old', { serial });
      tree.write(site());
      const fresh = await serve(tree, 'new', { serial: 5 });
      const { status, text } = await tree.verify([fresh, stale]);
      expect(status).toBe(1);
      expect(text).toContain(`${fresh.port}: 1 zone matches`);
      expect(text).toContain(`has the serial ${serial}, so it will not fetch`);
    },
  );

  test.each([
    ['AXFR', []],
    ['queries', [CLOSED]],
  ])('by %s, fails a zone until it is signed', async (method, keys) => {
    const tree = project(site(...keys));
    const unsigned = await serve(tree);
    tree.write(site(...keys, 'dnssec: true'));
    expect(await tree.verify(unsigned)).toEqual(outcome(1, 'example.com is not signed'));
    expect(tree.diff(unsigned).domains).toMatchObject([{ configuration: [{ option: 'dnssec-policy' }] }]);
    const signed = await serve(tree, 'signed');
    await eventually(async () =>
      expect(await tree.verify(signed)).toEqual(outcome(0, `compared by ${method}`)),
    );
  });

  test('finds by queries what a removal most often leaves behind', async () => {
    const tree = project(site(CLOSED, 'wildcard: dns1', 'mail: [10 web]'));
    const server = await serve(tree);
    tree.write(site(CLOSED, 'machines: {web: {ipv4: 192.0.2.10}}'));
    const extra = (await tree.verify(server)).text.match(/(?<=extra +)\S+ +1H \w+/g);
    expect(extra).toEqual(['*  1H A', '@  1H AAAA', '@  1H MX', 'web  1H AAAA']);
  });

  test.each([
    'key:\n  - id: other\n    secret: YWJj\n  - id: xfr # ours\n    algorithm: hmac-sha256\n    secret: SECRET\n',
    'key:\n\tname: "xfr."\n\tsecret: "SECRET"\nkey: name: other secret: YWJj\n',
    "key:\n  name: 'xfr'\n  algorithm: sha256\n  secret: 'SECRET'\n",
  ])('reads a key in the syntax of Knot or NSD', async (text) => {
    const secret = Buffer.alloc(32, 'k').toString('base64');
    const tree = project('', {
      'bind.key': keyFileText('xfr', secret),
      'own.key': text.replace('SECRET', secret),
    });
    const port = await freePort();
    const zones = site(`transfer: {secondaries: [{address: 127.0.0.1, port: ${port}}], key: xfr}`);
    tree.write(`keys: {xfr: {file: ${join(tree.root, 'bind.key')}}}\n${zones}`);
    const keyFiles = [join(tree.root, 'own.key')];
    expect(await tree.verify(await serve(tree), { keyFiles })).toEqual(outcome(0, 'compared by AXFR'));
  });

  test("ignores a signer's records and a dynamic zone's own, but not the loss of the project's", async () => {
    const dynamic = '  dynamic: {inherits: base, domains: a.test, named: {allow-update: [127.0.0.1]}}\n';
    const tree = project(site('dnssec: true') + dynamic);
    const server = await serve(tree);
    const update = (line) =>
      outputOf('nsupdate', [], { input: `server 127.0.0.1 ${server.port}\nzone a.test\n${line}\nsend\n` });
    update('add web.a.test 60 TXT theirs\nadd laptop.a.test 60 A 192.0.2.98');
    await eventually(() => expect(server.ask('example.com', 'NSEC').answers).not.toEqual([]));
    expect(await tree.verify(server)).toEqual({
      status: 0,
      text: `127.0.0.1:${server.port}: 2 zones match (compared by AXFR)`,
    });
    expect(tree.diff(server).domains).toEqual([]);
    update('add web.a.test 3600 A 192.0.2.99');
    expect(await tree.verify(server)).toEqual(outcome(1, '192.0.2.99'));
    update('delete web.a.test AAAA');
    expect(await tree.verify(server)).toEqual(outcome(1, 'missing  web  1H AAAA'));
  });

  test('follows a template that puts the serial into a record', async () => {
    const template = readFileSync(join(__dirname, '../../../templates/zone.data.hbs'), 'utf8');
    const tree = project(`output: {templates: own}\n${site()}`, {
      'own/zone.data.hbs': `${template}\nserial TXT "{{soa.serial}}"\n`,
    });
    expect((await tree.verify(await serve(tree))).status).toBe(0);
  });

  const views = (keys: string, inside = '', outside = '') => `${keys}
views:
  internal: {match-clients: [127.0.0.1]${inside}}
  external: {match-clients: [any]${outside}}
zones:
  site: {inherits: base, domains: example.com, ${CLOSED}}
  inside: {inherits: site, domains: example.com, view: internal, aliases: {wiki: web}}
`;

  test('does not take a view for another whose records it includes', async () => {
    const tree = project(views(''));
    const server = await serve(tree);
    const { status, text } = await tree.verify(server);
    expect(status).toBe(0);
    expect(text).toContain('view internal: 1 zone matches');
    expect(text).toContain('view external: not verified');
    expect(await tree.verify(server, { view: 'external' })).toEqual(
      outcome(2, 'gets the answers of the view internal'),
    );
    expect(() => tree.diff(server, { view: 'external' })).toThrow('answers from another view');
    await expect(tree.verify(server, { view: 'externl' })).rejects.toThrow('no view is named');
    tree.write(views('').replace(', aliases: {wiki: web}', ''));
    expect((await tree.verify(server, { view: 'external' })).text).toContain(
      'could as well be those of internal',
    );
  });

  test('does not take the view of this machine for another when it is out of date', async () => {
    const tree = project(views('').replace(', aliases: {wiki: web}', ''));
    const server = await serve(tree);
    tree.write(views(''));
    expect(await tree.verify(server)).toEqual(outcome(1, 'missing  wiki'));
    expect(tree.diff(server).domains).toMatchObject([{ view: 'internal' }]);
  });

  test('fails a view whose key the server does not have', async () => {
    const tree = project(views(''), { 'out.key': keyFileText('out') });
    const server = await serve(tree);
    tree.write(views(`keys: {out: {file: ${join(tree.root, 'out.key')}}}`, '', ', key: out'));
    expect(await tree.verify(server)).toEqual(outcome(1, 'not verified: the server does not accept its key'));
  });

  test('reaches each view by its key, out of one file, and shows dig no secret', async () => {
    const secrets = ['a', 'b'].map((letter) => Buffer.alloc(32, letter).toString('base64'));
    const tree = project('', { 'all.key': keyFileText('in', secrets[0]) + keyFileText('out', secrets[1]) });
    const file = join(tree.root, 'all.key');
    const main = views(`keys: {in: {file: ${file}}, out: {file: ${file}}}`, ', key: in', ', key: out');
    tree.write(main);
    const { port } = await serve(tree);
    const dig = outputOf('sh', ['-c', 'command -v dig']).trim();
    writeFiles(tree.root, { 'bin/dig': `#!/bin/sh\necho "$@" >> arguments\nexec '${dig}' "$@"\n` });
    outputOf('chmod', ['+x', join(tree.root, 'bin/dig')]);
    const env = { PATH: `${join(tree.root, 'bin')}:${process.env.PATH}` };
    const { status, stdout, stderr } = nozone(['verify', '--server', `127.0.0.1:${port}`], {
      cwd: tree.root,
      env,
    });
    expect([status, stdout.match(/view \w+: 1 zone matches/g).length]).toEqual([0, 2]);
    const said = stdout + stderr + readFileSync(join(tree.root, 'arguments'), 'utf8');
    expect(said).toContain(' -k ');
    expect(secrets.filter((secret) => said.includes(secret))).toEqual([]);

    tree.write(main.replace('domains: example.com,', 'domains: example.com, aliases: {wiki: web},'));
    expect(tree.diff({ port }).domains).toMatchObject([{ view: 'external', records: [{ change: 'added' }] }]);
  });

  test('misses a catalog that BIND lacks', async () => {
    const tree = project(site());
    const server = await serve(tree);
    tree.write(`catalogs: {catalog.invalid: {}}\n${site('catalog: catalog.invalid')}`);
    expect(await tree.verify(server)).toEqual(outcome(1, 'catalog.invalid is missing'));
  });
});

describeWith('Knot', 'verify', () => {
  test('does not miss a catalog that a secondary will not answer for', async () => {
    const [primary, secondary] = [await freePort(), await freePort()];
    const peer = (port) => `[{address: 127.0.0.1, port: ${port}}]`;
    const tree = project(`catalogs: {catalog.invalid: {inherits: site}}
${site('catalog: catalog.invalid', `transfer: {primaries: ${peer(primary)}, secondaries: ${peer(secondary)}}`)}`);
    running.push(await startKnot({ port: primary, include: await tree.render('one', { target: 'knot' }) }));
    await eventually(async () => expect((await tree.verify(running[0])).status).toBe(0), 10_000);
    tree.write(
      readFileSync(join(tree.root, 'main.yaml'), 'utf8').replace(/secondaries: \[.*?\]/, 'secondaries: []'),
    );
    const include = await tree.render('two', { target: 'knot', role: 'secondary' });
    running.push(await startKnot({ port: secondary, include }));
    await eventually(
      async () => expect(await tree.verify(running)).toEqual(outcome(0, 'catalog.invalid is not verified')),
      20_000,
    );
  });
});
