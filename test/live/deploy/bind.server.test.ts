import {
  appendFileSync,
  chmodSync,
  existsSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWithBind } from '../../support/bind';
import { cliPath, nozone } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { workTree } from '../../support/git';
import { outputOf } from '../../support/run';
import { readFiles, writeFiles } from '../../support/scratch';
import { NEW, OLD, primary, zone } from './support';

describeWithBind('deploy to named', () => {
  test('adds the include once, reloads just what changed, and keeps render out', async () => {
    const site = await primary();
    const { configuration, folder } = site.server;
    appendFileSync(configuration, Buffer.from('// caf\xe9\n', 'latin1'));
    chmodSync(configuration, 0o640);
    const [original, { ino }] = [readFileSync(configuration, 'latin1'), statSync(configuration)];
    site.project(zone('a', 'a.test') + zone('b', 'b.test'));

    const untouched = readFiles(folder);
    expect(site.deploy('--dry-run')).toMatchObject({ status: 0, orders: [] });
    expect(readFiles(folder)).toEqual(untouched);
    expect(existsSync(site.out)).toBe(false);

    expect(site.deploy()).toMatchObject({ status: 0, orders: ['reconfig'] });
    // It was written in place, so that a mount of it would stay.
    expect([statSync(configuration).ino === ino, statSync(configuration).mode & 0o777]).toEqual([
      true,
      0o640,
    ]);
    expect(site.deploy()).toMatchObject({ status: 0, orders: [] });

    // named would skip the next file, which is older than this one.
    const tomorrow = new Date(Date.now() + 86_400_000);
    utimesSync(join(site.out, 'b.test.data'), tomorrow, tomorrow);
    site.control('reload', 'b.test');
    site.project(zone('a', 'a.test') + zone('b', 'b.test', NEW));
    expect(site.deploy()).toMatchObject({ status: 0, orders: ['reload b.test'] });
    expect([site.address('a.test'), site.address('b.test')]).toEqual([OLD, NEW]);
    const now = readFileSync(configuration, 'latin1');
    expect(now.replace(original, '').trim()).toBe(`include "${site.out}/nozone.conf";`);

    const render = nozone(['render', '--out', site.out], { cwd: site.root });
    expect(render).toMatchObject({ status: 2, stderr: expect.stringContaining('nozone deploy keeps') });
  });

  test('refuses risky changes short of --force', async () => {
    const site = await primary();
    const aliases = 'aliases: {a: web, b: web, c: web, d: web}';
    const both = zone('a', 'a.test', OLD, aliases) + zone('b', 'b.test');
    site.project(both);
    site.deploy();
    for (const [project, risk] of [
      [both.replace(aliases, ''), 'of the records deleted'],
      [both.replace('b.example.net', 'c.example.net'), 'apex NS changed'],
      [zone('a', 'a.test', OLD, aliases), 'domain removed'],
    ] as const) {
      site.project(project);
      expect(site.deploy()).toMatchObject({ status: 1, orders: [], stdout: expect.stringContaining(risk) });
    }
    expect(site.deploy('--force').status).toBe(0);
    expect(site.server.ask('b.test', 'A').status).toBe('REFUSED');
  });

  test('refuses a checkout that lacks the deployed commit', async () => {
    const site = await primary();
    const tree = workTree(site.root);
    tree.git('init', '-q', '--template=', '-b', 'main');
    for (const address of [OLD, NEW]) {
      site.project(zone('a', 'a.test', address));
      tree.git('add', '-A');
      tree.commit();
      expect(site.deploy().status).toBe(0);
    }
    site.project(zone('a', 'a.test', '192.0.2.12'));
    expect(site.deploy('--dry-run').stdout).toContain('uncommitted changes');
    tree.git('checkout', '-qf', 'HEAD~');
    expect(site.deploy()).toMatchObject({ status: 1, stderr: expect.stringContaining('does not descend') });
    expect(site.address('a.test')).toBe(NEW);
    expect(site.deploy('--force').status).toBe(0);
    expect(site.address('a.test')).toBe(OLD);

    // A clone that has never fetched the commit is stale, and one that git cannot read may be.
    rmSync(join(site.root, '.git'), { recursive: true });
    tree.git('init', '-q', '--template=', '-b', 'main');
    expect(site.deploy()).toMatchObject({ status: 1, stderr: expect.stringContaining('does not descend') });
    rmSync(join(site.root, '.git', 'HEAD'));
    expect(site.deploy()).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('cannot tell whether'),
    });
    expect(site.deploy('--force').status).toBe(0);
  });

  test('touches nothing that named-checkconf refuses, and shows no secret', async () => {
    const site = await primary();
    const { configuration, folder } = site.server;
    const original = readFileSync(configuration, 'utf8');
    site.project(zone('a', 'a.test'));
    for (const [mistake, words] of [
      ['zone "a.test" { type primary; file "own.db"; };', '--adopt'],
      ['view own { };', 'include nozone.conf inside one'],
      ['key k { algorithm hmac-sha256; secret "c2VjcmV0" "aGlkZGVu"; };', `${configuration}:`],
    ] as const) {
      writeFileSync(configuration, `${original}${mistake}\n`);
      const before = readFiles(folder);
      const outcome = site.deploy();
      expect(outcome).toMatchObject({ status: 1, orders: [], stderr: expect.stringContaining(words) });
      expect(outcome.stderr).not.toMatch(/c2VjcmV0|aGlkZGVu/);
      expect(readFiles(folder)).toEqual(before);
    }
  });

  test('takes over a zone: it follows the served serial, and finds the include in another file', async () => {
    const site = await primary();
    const { configuration, folder } = site.server;
    const soa = '@ SOA a.example.net. h.example.net. 2999010100 1 1 1 1';
    writeFiles(folder, {
      'own.db': `$TTL 60\n${soa}\n@ NS old.example.net.\n`,
      'conf.d/local.conf': 'zone "a.test" { type primary; file "own.db"; };',
    });
    appendFileSync(configuration, 'include "conf.d/*.conf";\n');
    site.control('reconfig');
    await eventually(() => expect(site.serial('a.test')).toBe(2999010100));

    writeFiles(folder, { 'conf.d/local.conf': 'include "zones/nozone.conf";' });
    const original = readFileSync(configuration, 'utf8');
    site.project(zone('a', 'a.test'));
    expect(site.deploy()).toMatchObject({ status: 1, stdout: expect.stringContaining('apex NS changed') });
    expect(site.deploy('--force').status).toBe(0);
    expect([site.serial('a.test'), site.address('a.test')]).toEqual([2999010101, OLD]);
    expect(readFileSync(configuration, 'utf8')).toBe(original);
  });

  test('sends a lost reload again, and finishes a deploy that was killed', async () => {
    const site = await primary();
    site.project(zone('a', 'a.test'));
    site.deploy();
    site.intercept('[ "$1" = reload ] && mkdir lost 2>/dev/null && exit 0');
    site.project(zone('a', 'a.test', NEW));
    expect(site.deploy()).toMatchObject({ status: 0, orders: ['reload a.test', 'reload a.test'] });

    site.intercept('[ "$1" = reconfig ] && kill -KILL $PPID && exit 0');
    site.project(zone('a', 'a.test') + zone('b', 'b.test'));
    expect((await site.deployUntilSignal()).signal).toBe('SIGKILL');
    expect(site.address('a.test')).toBe(NEW);
    site.intercept('');
    expect(site.deploy()).toMatchObject({ status: 0, orders: ['reconfig', 'reload a.test'] });
    expect([site.address('a.test'), site.address('b.test')]).toEqual([OLD, OLD]);
  });

  test('sends a lost reconfig again', async () => {
    const site = await primary();
    const deployLosingOne = (zones: string) => {
      site.intercept(
        '[ "$1" = reconfig ] && mkdir lost 2>/dev/null && exit 0\n[ "$1" = reconfig ] && rmdir lost',
      );
      site.project(zones);
      expect(site.deploy('--force').status).toBe(0);
    };
    deployLosingOne(zone('a', 'a.test, b.test'));
    expect(site.address('b.test')).toBe(OLD);
    deployLosingOne(zone('a', 'a.test'));
    expect(site.address('b.test')).toBeUndefined();
    await site.pastLastConfigured();
    deployLosingOne(zone('a', 'a.test', OLD, 'named: {allow-query: [none]}'));
    expect(site.server.ask('a.test', 'A').status).toBe('REFUSED');
  });

  test.each(['dnssec: true', 'named: {ixfr-from-differences: yes}'])(
    'leaves a zone with %s no journal that does not fit, even if it is killed',
    async (more) => {
      const site = await primary();
      for (const address of [OLD, NEW]) {
        site.project(zone('a', 'a.test', address, more));
        expect(site.deploy().status).toBe(0);
      }
      const serial = site.serial('a.test');
      site.project(zone('a', 'a.test', '192.0.2.12', more));
      site.intercept('[ "$1" = reload ] && kill -KILL $PPID && exit 0');
      await site.deployUntilSignal();
      await site.restart();
      await eventually(() => expect(site.address('a.test')).toBe('192.0.2.12'));
      site.intercept('');
      expect(site.deploy().status).toBe(0);
      await site.restart();
      await eventually(() => expect(site.address('a.test')).toBe('192.0.2.12'));
      expect(site.serial('a.test')).toBeGreaterThan(serial);
    },
  );

  test('stops if --server is another server than the one that it controls', async () => {
    const [site, other] = [await primary(), await primary()];
    site.project(zone('a', 'a.test', OLD, 'dnssec: true'));
    site.deploy();
    site.project(zone('a', 'a.test'));
    const args = site.args([]).map((word) => word.replace(`:${site.server.port}`, `:${other.server.port}`));
    const outcome = nozone(args, { cwd: site.root });
    expect(outcome).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('does not answer for a.test'),
    });
    expect(site.isSigned('a.test')).toBe(true);
  });

  test('changes a signed zone twice, and guards its signing', async () => {
    const site = await primary('bind', {
      statements: 'dnssec-policy other { keys { csk lifetime unlimited algorithm 14; }; };',
    });
    const signed = (address: string, policy = 'true') => {
      site.project(zone('a', 'a.test', address, `serial: increment, dnssec: ${policy}`));
    };
    let last = 0;
    const expectServed = (address: string, isSigned: boolean) => {
      expect([site.address('a.test'), site.isSigned('a.test')]).toEqual([address, isSigned]);
      expect(site.serial('a.test')).toBeGreaterThan(last);
      last = site.serial('a.test');
    };
    for (const address of [OLD, NEW, OLD]) {
      signed(address);
      expect(site.deploy().status).toBe(0);
      expectServed(address, true);
    }
    expect(site.deploy()).toMatchObject({ status: 0, orders: [] });

    for (const policy of ['other', 'false']) {
      signed(OLD, policy);
      expect(site.deploy()).toMatchObject({ status: 1, stdout: expect.stringContaining('signing changed') });
    }
    expect(site.deploy('--force').status).toBe(0);
    expectServed(OLD, false);
    signed(NEW);
    expect(site.deploy().status).toBe(0);
    expectServed(NEW, true);
  });

  test.each([
    ['new', [true]],
    ['newly signed', [false, true]],
  ])('changes every record of a zone that is %s, which its journal cannot hold', async (_, history) => {
    const site = await primary();
    const names = Array.from({ length: 100 }, (_, n) => `h${n}: web`).join(', ');
    const deploy = (address: string, dnssec: boolean) => {
      site.project(zone('a', 'a.test', address, `dnssec: ${dnssec}, names: {${names}}`));
      expect(site.deploy()).toMatchObject({ status: 0, stderr: '' });
    };
    for (const dnssec of history) deploy(OLD, dnssec);
    deploy(NEW, true);
    expect([site.address('h99.a.test'), site.isSigned('a.test')]).toEqual([NEW, true]);
  });

  test('keeps the updates of a dynamic zone until it is reseeded', async () => {
    const site = await primary();
    const dynamic = (address: string) => {
      site.project(zone('a', 'a.test', address, 'named: {allow-update: [127.0.0.1]}') + zone('b', 'b.test'));
    };
    const update = (name: string) => {
      const input = `server 127.0.0.1 ${site.server.port}\nzone a.test\nadd ${name}.a.test 60 A 192.0.2.99\nsend\n`;
      outputOf('nsupdate', [], { input });
    };
    dynamic(OLD);
    site.deploy();
    update('laptop');
    dynamic(NEW);
    expect(site.deploy()).toMatchObject({ status: 0, orders: [] });
    expect([site.address('a.test'), site.address('laptop.a.test')]).toEqual([NEW, '192.0.2.99']);
    expect(site.deploy('--reseed', 'b.test').status).toBe(2);

    // The first thaw is reported as failed, so the updates have to come back.
    site.intercept('[ "$1" = thaw ] && mkdir once 2>/dev/null && real "$@" && exit 1');
    expect(site.deploy('--reseed', 'a.test').status).toBe(1);
    expect([site.address('a.test'), site.address('laptop.a.test')]).toEqual([NEW, '192.0.2.99']);

    update('phone');
    const before = site.serial('a.test');
    expect(site.deploy('--reseed', 'A.test')).toMatchObject({
      status: 0,
      orders: ['freeze a.test', 'thaw a.test'],
    });
    expect([site.address('a.test'), site.address('laptop.a.test')]).toEqual([NEW, undefined]);
    expect(site.serial('a.test')).toBeGreaterThan(before);
    update('tablet');

    site.intercept('[ "$1" = thaw ] && kill -KILL $PPID && exit 0');
    await site.deployUntilSignal('--reseed', 'a.test');
    expect(() => update('watch')).toThrow();
    site.intercept('');
    expect(site.deploy().status).toBe(0);
    await eventually(() => update('watch'));
  });

  test('reloads many zones with one command, even if it may not query them', async () => {
    const site = await primary();
    const domains = Array.from({ length: 70 }, (_, index) => `d${index}.test`).join(', ');
    const hidden = (address: string) => zone('b', 'b.test', address, 'named: {allow-query: [none]}');
    site.project(zone('a', domains) + hidden(OLD));
    expect(site.deploy().status).toBe(0);
    site.project(zone('a', domains, NEW) + hidden(NEW));
    const { status, orders } = site.deploy();
    expect([status, orders[0], site.address('d69.test')]).toEqual([0, 'reload', NEW]);
    expect(site.commands().join()).not.toContain('zonestatus d');
  });

  test('keeps the generated named.conf, with defaults from the project and readable files', async () => {
    const site = await primary();
    const { configuration, control, folder, port } = site.server;
    const named = `named:
  options: {directory: ${folder}, pid-file: none, session-keyfile: none, recursion: no, dnssec-validation: no,
    notify: no, listen-on port ${port}: [127.0.0.1], listen-on-v6: [none]}
  controls: ['inet 127.0.0.1 port ${control[4]} allow { 127.0.0.1; } keys { control; }']
keys: {control: {file: ${folder}/rndc.key}}
output: {out: ${folder}, deploy: {server: '127.0.0.1:${port}', rndc: '${control.join(' ')}', named-conf: ${configuration}}}`;
    site.project(zone('a', 'a.test'), named);
    rmSync(configuration);
    const shell = `umask 077; exec "$0" "$@"`;
    outputOf('sh', ['-c', shell, process.execPath, cliPath, 'deploy'], { cwd: site.root });
    expect(site.address('a.test')).toBe(OLD);
    expect(readFileSync(configuration, 'utf8').match(/nozone\.conf/g)).toHaveLength(1);
    expect(statSync(join(folder, 'a.test.data')).mode & 0o777).toBe(0o644);
  });
});
