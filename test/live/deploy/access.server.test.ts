// Who can read what a deploy writes. Only root can run a server as another user.
import { chmodSync, chownSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith, describeWithBind } from '../../support/bind';
import { cliPath } from '../../support/cli';
import { testAsRoot } from '../../support/root';
import { outputOf, run } from '../../support/run';
import { scratch } from '../../support/scratch';
import { keyFileText } from '../../support/servers';
import { OLD, primary, VIEWS, zone } from './support';

const modeOf = (path: string) => statSync(path).mode & 0o777;

function deployPrivately(site: Awaited<ReturnType<typeof primary>>) {
  const words = ['-c', 'umask 077; exec "$0" "$@"', process.execPath, cliPath, ...site.args([])];
  return run('sh', words, { cwd: site.root });
}

describeWithBind('deploy under umask 077', () => {
  testAsRoot('lets a named of another user read and sign, and keeps the owner of named.conf', async () => {
    const site = await primary();
    const { folder, configuration } = site.server;
    const [uid, gid] = ['-u', '-g'].map((flag) => Number(outputOf('id', [flag, 'nobody'])));
    const handOver = () => {
      for (const path of [folder, configuration]) chownSync(path, uid, gid);
      chmodSync(configuration, 0o600);
      chownSync(join(folder, 'rndc.key'), uid, gid);
    };
    await site.restart(handOver, '-u', 'nobody');
    site.project(zone('a', 'a.test') + zone('s', 's.test', OLD, 'view: outside, dnssec: true'), VIEWS);
    expect(deployPrivately(site)).toMatchObject({ status: 0, stderr: '' });
    expect([site.addressInside('a.test'), site.isSigned('s.test')]).toEqual([OLD, true]);
    expect(statSync(configuration)).toMatchObject({ uid, gid, mode: 0o100600 });
    expect(['inside', 'outside'].map((view) => modeOf(join(site.out, view)))).toEqual([0o755, 0o775]);
  });
});

describeWith('Knot', 'deploy to a Knot of another user', () => {
  for (const user of ['nobody', 'nobody:daemon']) {
    testAsRoot(`lets ${user} read the keys`, async () => {
      const site = await primary('knot');
      const { folder, configuration } = site.server;
      await site.restart(() => {
        writeFileSync(
          configuration,
          readFileSync(configuration, 'utf8').replace('\n', `\n  user: ${user}\n`),
        );
        outputOf('chown', ['-R', 'nobody', folder]);
      });
      const key = join(scratch({ 'xfr.key': keyFileText('xfr') }), 'xfr.key');
      site.project(zone('a', 'a.test', OLD, 'transfer: {key: xfr}'), `keys: {xfr: {file: ${key}}}`);
      expect(deployPrivately(site)).toMatchObject({ status: 0, stderr: '' });
      expect([site.address('a.test'), modeOf(join(site.out, 'nozone-keys.conf'))]).toEqual([OLD, 0o640]);
    });
  }
});

for (const [software, target] of [
  ['NSD', 'nsd'],
  ['Knot', 'knot'],
] as const) {
  describeWith(software, `deploy to ${software} under umask 077`, () => {
    test('keeps the keys from others, and out of arguments and messages', async () => {
      const site = await primary(target);
      for (const secret of ['b25lIHNlY3JldCB0byBrZWVw', 'YW5vdGhlciBvbmUgdG8ga2VlcA==']) {
        const key = join(scratch({ 'xfr.key': keyFileText('xfr', secret) }), 'xfr.key');
        site.project(zone('a', 'a.test', OLD, 'transfer: {key: xfr}'), `keys: {xfr: {file: ${key}}}`);
        const outcome = deployPrivately(site);
        expect(outcome.status).toBe(0);
        expect(JSON.stringify([outcome, site.commands()])).not.toMatch(/b25lIHNl|YW5vdGhl/);
        const modes = ['.', 'a.test.data', 'nozone.conf', 'nozone-keys.conf'].map((name) =>
          modeOf(join(site.out, name)),
        );
        expect(modes).toEqual([0o755, 0o644, 0o644, 0o640]);
        const copy = outputOf('dig', [
          '-r',
          '-k',
          key,
          '@127.0.0.1',
          '-p',
          `${site.server.port}`,
          'a.test',
          'AXFR',
        ]);
        expect(copy).toContain(OLD);
      }
    });
  });
}
