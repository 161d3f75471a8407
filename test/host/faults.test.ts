import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { edit } from '../../src/cli/edit';
import { render } from '../../src/cli/render';
import { diskSource } from '../../src/host/disk';
import { applyChanges } from '../../src/host/transaction';
import { BASE, site } from '../support/project';
import { testAsRoot } from '../support/root';
import { readFiles, scratch } from '../support/scratch';
import { intercepting, systemError } from './file-operations';
import { CONFIGS, restore, statesAfterFaults, visible } from './faults-support';

process.env.SOURCE_DATE_EPOCH = '1800000000';

describe('a fault at any file operation', () => {
  test.each([
    ['set', { kind: 'text', text: 'dns1' }],
    ['unset', undefined],
  ])('of %s leaves the old file or the new', async (_, value) => {
    const folder = scratch({ 'base.yaml': BASE, 'main.yaml': site('wildcard: web') });
    const work = () => edit(diskSource(folder), CONFIGS, { zone: 'site', keys: ['wildcard'], value });
    const { before, after, states } = await statesAfterFaults(folder, work);
    for (const state of states) {
      expect([before, after]).toContainEqual(visible(state));
      restore(folder, state);
      await work();
      expect(readFiles(folder)).toEqual(after);
    }
  });
});

describe('a write', () => {
  test('syncs each file before it renames any', async () => {
    const folder = scratch();
    const calls = [];
    const changes = ['a', 'b'].map((name) => ({ path: join(folder, name), text: name }));
    await intercepting(
      (operation) => calls.push(operation),
      () => applyChanges([changes]),
    );
    expect(calls.filter((call) => /^(?:fsync|rename)/.test(call)).join(' ')).toBe(
      'fsync fsync renameSync renameSync fsyncSync',
    );
  });

  testAsRoot('keeps the owner of a file', async () => {
    const path = join(scratch({ file: 'old' }), 'file');
    fs.chownSync(path, 53, 54);
    await applyChanges([[{ path, text: 'new' }]]);
    expect(fs.statSync(path)).toMatchObject({ uid: 53, gid: 54 });
    expect(fs.readFileSync(path, 'utf8')).toBe('new');
  });

  test('keeps mode, owner and links, and never shows a secret to others', async () => {
    const folder = scratch({ old: 'old' });
    const [old, link, fresh] = ['old', 'link', 'fresh'].map((name) => join(folder, name));
    fs.chmodSync(old, 0o640);
    if (process.getuid() === 0) fs.chownSync(old, 53, 54);
    fs.symlinkSync('old', link);
    const { mode, uid, gid } = fs.statSync(old);
    let opened = 0;
    await intercepting(
      () => fs.readdirSync(folder).forEach((name) => (opened |= fs.statSync(join(folder, name)).mode)),
      () => applyChanges([[{ path: link, text: 'new' }], [{ path: fresh, text: 'new', mode: 0o600 }]]),
    );
    expect(readFiles(folder)).toEqual({ old: 'new', link: 'new', fresh: 'new' });
    expect(fs.statSync(old)).toMatchObject({ mode, uid, gid });
    expect(fs.statSync(fresh).mode & 0o777).toBe(0o600);
    expect(opened & 0o007).toBe(0);
  });

  test('says that a folder is read-only', async () => {
    const folder = scratch({ 'base.yaml': BASE, 'main.yaml': site() });
    const outcome = await intercepting(
      (operation) => {
        if (operation === 'writeFileSync') throw systemError('EROFS');
      },
      () => render(diskSource(folder), { configs: CONFIGS, out: 'out' }, false),
    );
    expect(outcome.message).toMatch(/^cannot write to .*out: read-only file system$/);
    expect(fs.readdirSync(folder)).toEqual(CONFIGS);
  });
});
