// Takeovers of servers that keep nozone or their own user from reading or writing.
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { outputOf } from '../../support/run';
import { writeFiles } from '../../support/scratch';
import { keyFileText } from '../../support/servers';
import { handKept, isRoot, ZONE_FILE } from './adopt-support';

const OK = { status: 0, stderr: expect.not.stringContaining('error') };

// Only root can run the server as another user.
(isRoot ? test : test.skip)(
  'a zone leaves its file once named has to write in a folder that is closed to it',
  async () => {
    const files = { updated: 'etc/updated.db', signed: 'etc/signed.db', open: 'var/open.db' };
    const server = await handKept('bind', () => ({
      'zones.conf': Object.entries(files)
        .map(([name, file]) => `zone "${name}.test" { type primary; file "${file}"; };\n`)
        .join(''),
      ...Object.fromEntries(Object.values(files).map((file) => [file, ZONE_FILE])),
    }));
    const key = join(server.folder, 'upd.key');
    const write = (updates = '', signing = '') =>
      writeFiles(server.home, {
        'nozone.yaml': `keys: {upd: {file: ${key}}}
zones:
  base: {dns: [a.example.net., b.example.net.], records: {www: {A: 192.0.2.10}}}
  updated: {inherits: base, domains: [updated.test, open.test], ${updates}}
  signed: {inherits: base, domains: signed.test, ${signing}}\n`,
      });
    outputOf('chown', ['-R', 'root:', join(server.folder, 'etc')]);
    write();
    expect(await server.deploy('--adopt')).toMatchObject(OK);

    write('updates: {upd: {names: "*.pool"}}', 'dnssec: true');
    outputOf('chown', ['root:', key]);
    chmodSync(key, 0o600);
    const failed = await server.deploy();
    expect(failed).toMatchObject({ status: 1, stderr: expect.stringContaining('chgrp') });
    chmodSync(key, 0o644);
    await server.restart();
    await server.expectServed(['www.updated.test', 'www.signed.test']);

    const moved = await server.deploy();
    expect(moved).toMatchObject(OK);
    expect(moved.stdout).toMatch(/loads (signed.test and updated.test|updated.test and signed.test) anew/);
    expect(readFileSync(join(server.folder, 'live/open.test.conf'), 'utf8')).toContain('"var/open.db"');
    for (const zone of ['updated.test', 'open.test'])
      expect(await server.update(zone, `pc.pool.${zone}`)).toBe(true);
    await server.restart();
    await server.expectServed(['pc.pool.updated.test', 'pc.pool.open.test', 'www.signed.test']);
    expect(server.data('signed.test', 'DNSKEY')).not.toEqual([]);
    expect((await server.deploy()).stdout).toContain('nothing was reloaded');
  },
  120_000,
);

test('NSD without AXFR is taken over from its own files, unless they are not what is served', async () => {
  const whole = `${ZONE_FILE}$INCLUDE more.inc\n`;
  const server = await handKept('nsd', () => ({
    'zones.conf':
      'pattern:\n  name: usual\n  zonefile: "%s.db"\nzone:\n  name: a.test\n  include-pattern: usual\n',
    'a.test.db': whole,
    'added.test.db': ZONE_FILE,
    'more.inc': 'old A 192.0.2.20\n',
  }));
  const control = (...words) => outputOf('nsd-control', ['-c', server.main, ...words]);
  writeFiles(server.home, {
    'nozone.yaml':
      'zones:\n  a: {domains: [a.test, added.test], dns: [a.example.net., b.example.net.], records: {www: {A: 192.0.2.10}}}\n',
  });
  control('addzone', 'added.test', 'usual');
  const added = await server.deploy('--adopt', '--force');
  expect([added.status === 0, added.stderr]).toEqual([false, expect.stringContaining('nsd-control delzone')]);
  expect(server.read('zones.conf')).toContain('a.test');
  control('delzone', 'added.test');

  writeFiles(server.folder, { 'a.test.db': ZONE_FILE.replace('hostmaster 7', 'hostmaster 8') });
  expect(await server.deploy('--adopt')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('unknown-records=a.test'),
  });
  writeFiles(server.folder, { 'a.test.db': whole });
  const adopted = await server.deploy('--adopt');
  expect(adopted).toMatchObject(OK);
  expect(adopted.stdout).toMatch(/^- old .*192\.0\.2\.20/m);
  await server.restart();
  await server.expectServed(['www.a.test', 'www.added.test']);
  expect(server.data('old.a.test')).toEqual([]);
}, 120_000);

test('BIND: a key that only an update-policy names is imported, so its new secret is planned and served', async () => {
  const server = await handKept('bind', (folder) => ({
    'zones.conf': `include "${folder}/upd.key";
zone "a.test" { type primary; file "a.db"; update-policy { grant upd wildcard *.pool.a.test. A; }; };\n`,
    'a.db': ZONE_FILE,
  }));
  expect(await server.nozone('import', server.main, '--out', '.')).toMatchObject({ status: 0 });
  expect(await server.deploy('--adopt')).toMatchObject(OK);
  writeFiles(server.folder, { 'upd.key': keyFileText('upd') });
  expect(await server.deploy()).toMatchObject({
    ...OK,
    stdout: expect.stringMatching(/reads \S*upd\.key again/),
  });
  expect(await server.update('a.test', 'pc.pool.a.test')).toBe(true);
}, 120_000);
