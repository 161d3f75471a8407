// A server with a past: the plan is made from what it serves, whatever the folder says.
import { appendFileSync, cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith, describeWithBind } from '../../support/bind';
import { nozone } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { outputOf } from '../../support/run';
import { loseFolder, scratch } from '../../support/scratch';
import { NEW, OLD, primary, VIEWS, zone } from './support';

const NO_TRANSFERS = { options: 'allow-transfer { none; };' };
const manyNames = `names: {${Array.from({ length: 200 }, (_, n) => `h${n}: web`).join(', ')}}`;

for (const [software, target] of [
  ['BIND', 'bind'],
  ['NSD', 'nsd'],
  ['Knot', 'knot'],
] as const) {
  describeWith(software, `deploy to ${software} without AXFR`, () => {
    test('shows a record that was added by hand, and the zones of a folder that is lost', async () => {
      const site = await primary(target, NO_TRANSFERS);
      site.project(zone('a', 'a.test', OLD, 'serial: increment') + zone('b', 'b.test'));
      expect(site.deploy().status).toBe(0);
      const path = join(site.out, 'a.test.data');
      writeFileSync(path, `${readFileSync(path, 'utf8').replace(/\d+ ; serial/, '50')}vpn A 192.0.2.7\n`);
      site.control(target === 'knot' ? 'zone-reload' : 'reload', 'a.test');
      await eventually(() => expect(site.address('vpn.a.test')).toBe('192.0.2.7'));
      expect(site.deploy('--dry-run')).toMatchObject({ status: 0, stdout: expect.stringContaining('- vpn') });

      loseFolder(site.out);
      site.project(zone('a', 'a.test', OLD, 'serial: increment'));
      const refused = site.deploy();
      // NSD can be asked only for what the project has.
      const unlisted = target === 'nsd' ? 'no whole copy of a.test' : '- vpn';
      expect(refused).toMatchObject({ status: 1, orders: [], stdout: expect.stringContaining(unlisted) });
      expect(refused.stdout).toContain('domain removed: b.test');
      expect(existsSync(site.out)).toBe(false);
      const allowed = site.deploy('--allow', 'domain-removed=b.test', '--allow', 'unknown-records');
      expect(allowed).toMatchObject({ status: 0, stderr: '' });
      expect([site.serial('a.test'), site.address('vpn.a.test'), site.address('b.test')]).toEqual([
        51,
        undefined,
        undefined,
      ]);
    });
  });
}

describeWithBind('deploy to a named with a past', () => {
  test.each(['', VIEWS])('mends a signed zone whose folder is restored or lost %#', async (views) => {
    const site = await primary('bind', NO_TRANSFERS);
    const deploy = (address: string) => {
      site.project(zone('a', 'a.test', address, 'serial: increment, dnssec: true'), views);
      const before = site.serial('a.test') || 0;
      const outcome = site.deploy();
      expect({ ...outcome, address: site.address('a.test') }).toMatchObject({ status: 0, address });
      expect(site.serial('a.test')).toBeGreaterThan(before);
      return outcome.stdout;
    };
    const restart = async () => {
      const [address, serial] = [site.address('a.test'), site.serial('a.test')];
      await site.restart();
      await eventually(
        () => expect([site.address('a.test'), site.isSigned('a.test')]).toEqual([address, true]),
        10_000,
      );
      expect(site.serial('a.test')).toBeGreaterThanOrEqual(serial);
    };
    deploy(OLD);
    const backup = scratch();
    cpSync(site.out, backup, { recursive: true, preserveTimestamps: true });
    deploy(NEW);
    cpSync(backup, site.out, { recursive: true, preserveTimestamps: true });
    expect(deploy(OLD)).toContain(NEW);
    await restart();
    loseFolder(site.out);
    expect(deploy(NEW)).toContain(OLD);
    await restart();
  });

  test('returns once every record of a new zone has its signature, which verify demands too', async () => {
    const site = await primary('bind', { options: 'sig-signing-signatures 10; sig-signing-nodes 10;' });
    site.project(zone('a', 'a.test', OLD, `dnssec: true, ${manyNames}`));
    expect(site.deploy().status).toBe(0);
    const last = outputOf('dig', ['-r', '+dnssec', '@127.0.0.1', '-p', `${site.server.port}`, 'web.a.test']);
    expect(last).toMatch(/RRSIG\s+A /);
    expect(nozone(['verify', '--server', `127.0.0.1:${site.server.port}`], { cwd: site.root }).status).toBe(
      0,
    );
  });

  test.each(['any', 'none'])(
    'verify fails a zone with a key and no signatures, where %s may transfer it',
    async (who) => {
      const site = await primary('bind', { options: `allow-transfer { ${who}; };` });
      const key = 'records: {"@": {DNSKEY: 257 3 15 l02Woi0iS8Aa25FQkUd9RMzZHJpBoRQwAQEX1SxZJA4=}}';
      site.project(zone('a', 'a.test', OLD, key));
      expect(site.deploy().status).toBe(0);
      site.project(zone('a', 'a.test', OLD, 'dnssec: true'));
      const verified = nozone(['verify', '--server', `127.0.0.1:${site.server.port}`], { cwd: site.root });
      expect(verified).toMatchObject({ status: 1, stdout: expect.stringContaining('is not signed') });
    },
  );

  test('keeps a serial that has moved on since a deploy was killed on its way into views', async () => {
    const site = await primary();
    site.project(zone('a', 'a.test', OLD, 'serial: increment'));
    site.deploy();
    site.project(zone('a', 'a.test', OLD, 'serial: increment'), VIEWS);
    const [path, text] = [join(site.out, 'a.test.data'), readFileSync(join(site.out, 'a.test.data'), 'utf8')];
    site.intercept('[ "$1" = reconfig ] && kill -KILL $PPID && exit 0');
    await site.deployUntilSignal();
    writeFileSync(path, text.replace(/\d+ ; serial/, '50'));
    site.control('reload', 'a.test');
    await eventually(() => expect(site.serial('a.test')).toBe(50));
    site.intercept('');
    expect(site.deploy().status).toBe(0);
    expect(site.serial('a.test')).toBeGreaterThan(50);
  });

  test("refuses a zone of the project's that came from rndc addzone, in a dry run too", async () => {
    const folder = scratch({
      'own.db': '$TTL 60\n@ SOA a.example.net. h.example.net. 1 1 1 1 1\n@ NS a.example.net.\n',
    });
    const site = await primary('bind', { folder, options: 'allow-new-zones yes;' });
    site.control('addzone', 'a.test', '{ type primary; file "own.db"; };');
    site.project(zone('a', 'a.test'));
    expect(site.deploy('--force', '--dry-run')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('rndc delzone'),
    });
    site.control('delzone', 'a.test');
    expect(site.deploy().status).toBe(0);
  });

  test("leaves a zone of rndc addzone out of the plan, and an operator's dump as it was", async () => {
    const folder = scratch({
      'own.db': '$TTL 60\n@ SOA a.example.net. h.example.net. 1 1 1 1 1\n@ NS a.example.net.\n',
      'named_dump.db': 'mine',
    });
    const site = await primary('bind', { folder, options: 'allow-new-zones yes; empty-zones-enable yes;' });
    site.control('addzone', 'added.test', '{ type primary; file "own.db"; };');
    site.project(zone('a', 'a.test'));
    expect(site.deploy()).toMatchObject({ status: 0, stdout: expect.not.stringContaining('removed') });
    expect([site.serial('added.test'), readFileSync(join(folder, 'named_dump.db'), 'utf8')]).toEqual([
      1,
      'mine',
    ]);
  });

  test('never removes a journal that is ahead of its file unread, and render does not either', async () => {
    const site = await primary('bind', { options: 'allow-update { 127.0.0.1; };' });
    site.project(zone('a', 'a.test'));
    nozone(['render', '--out', site.out], { cwd: site.root });
    appendFileSync(site.server.configuration, `include "${site.out}/nozone.conf";\n`);
    site.control('reconfig');
    const input = `server 127.0.0.1 ${site.server.port}\nzone a.test\nadd pc.a.test 60 A 192.0.2.99\nsend\n`;
    await eventually(() => outputOf('nsupdate', [], { input }));
    site.project(zone('a', 'a.test', NEW));
    for (const outcome of [nozone(['render', '--out', site.out], { cwd: site.root }), site.deploy()])
      expect(outcome).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/holds updates|take updates/),
      });
    expect(existsSync(join(site.out, 'a.test.data.jnl'))).toBe(true);
  });

  test('prints one object of JSON, and carries out only the plan that is expected', async () => {
    const site = await primary();
    const json = (...flags: string[]) => JSON.parse(site.deploy('--format', 'json', ...flags).stdout);
    site.project(zone('a', 'a.test') + zone('b', 'b.test'));
    const { digest, ...planned } = json('--dry-run');
    const server = `127.0.0.1:${site.server.port}`;
    expect(planned).toMatchObject({
      ok: true,
      plan: { domains: [{ domain: 'a.test', change: 'added' }, { domain: 'b.test' }] },
      servers: [{ server, outcome: 'dry-run' }],
    });
    expect(json('--expect', digest).servers).toEqual([
      { server, outcome: 'deployed', refusals: [], errors: [] },
    ]);
    site.project(zone('a', 'a.test', NEW));
    expect(site.deploy('--expect', digest, '--force')).toMatchObject({ status: 1, orders: [] });
    expect(json()).toMatchObject({
      ok: false,
      servers: [{ outcome: 'refused', refusals: [{ risk: 'domain-removed', domain: 'b.test' }] }],
    });
    site.project('  a: {domains: a.test, dsn: x}');
    expect(json()).toMatchObject({
      ok: false,
      plan: null,
      diagnostics: expect.arrayContaining([expect.objectContaining({ rule: 'unknown-key' })]),
    });
    await site.server.stop();
    site.project(zone('a', 'a.test'));
    expect(json()).toMatchObject({
      ok: false,
      servers: [{ outcome: 'error', errors: [expect.stringContaining('cannot reach')] }],
    });
  });
});

describeWith('Knot', 'deploy to a Knot whose default template has', () => {
  test.each([
    ['zonefile-load: difference-no-serial\n    journal-content: all', false],
    ['zonemd-generate: zonemd-sha384', false],
    ['dnssec-signing: on', true],
  ])('%s', async (options, isSigned) => {
    const site = await primary('knot', { statements: `template:\n  - id: default\n    ${options}` });
    let last = 0;
    for (const address of [OLD, NEW, OLD]) {
      site.project(zone('a', 'a.test', address, 'serial: increment'));
      expect(site.deploy().status).toBe(0);
      expect([site.address('a.test'), site.isSigned('a.test')]).toEqual([address, isSigned]);
      expect(site.serial('a.test')).toBeGreaterThan(last);
      last = site.serial('a.test');
    }
    expect(site.deploy()).toMatchObject({ status: 0, orders: [] });
  });
});
