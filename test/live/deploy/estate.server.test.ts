// What comes after a takeover, on a server whose user may neither write nor read everywhere.
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { outputOf } from '../../support/run';
import { writeFiles } from '../../support/scratch';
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
