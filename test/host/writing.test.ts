import { spawnSync } from 'node:child_process';
import fs, { readdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, jest, test } from '@jest/globals';
import { render } from '../../src/cli/render';
import { diskSource } from '../../src/host/disk';
import { lockFolder } from '../../src/host/lock';
import { nozone } from '../support/cli';
import { BASE, site, zones } from '../support/project';
import { readFiles, scratch, writeFiles } from '../support/scratch';

const renames = { before: () => undefined };
const { renameSync } = fs;
jest.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
  renames.before();
  renameSync(from, to);
});

const renderIn = (folder) =>
  render(diskSource(folder), { configs: ['base.yaml', 'main.yaml'], out: 'out' }, false);

/** A rendered project, edited so that one domain changes, one goes and one comes. */
async function editedProject() {
  renames.before = () => undefined;
  const folder = scratch({
    'base.yaml': BASE,
    'main.yaml': zones('site: {inherits: base, domains: [a.example, b.example]}'),
  });
  await renderIn(folder);
  writeFiles(folder, {
    'main.yaml': zones('site: {inherits: base, domains: [a.example, c.example], wildcard: web}'),
  });
  return folder;
}

test('at every instant, each file that is named exists', async () => {
  const folder = await editedProject();
  const missing = [];
  let instants = 0;
  renames.before = () => {
    const files = readFiles(join(folder, 'out'));
    const named = (name) => [...files[name].matchAll(/out\/([^"]+)"/g)].map((match) => match[1]);
    const confs = named('nozone.conf');
    missing.push(
      ...[...confs, ...confs.filter((name) => files[name]).flatMap(named)].filter((name) => !files[name]),
    );
    instants++;
  };
  await renderIn(folder);
  expect(instants).toBeGreaterThan(5);
  expect(missing).toEqual([]);
});

test('whichever rename fails, the output is left as it was', async () => {
  const folder = await editedProject();
  const before = readFiles(join(folder, 'out'));
  let failing = 0;
  for (; ; failing++) {
    let made = 0;
    renames.before = () => {
      if (made++ === failing) throw Object.assign(new Error('failed'), { code: 'EIO' });
    };
    const outcome = await renderIn(folder).catch((error) => error);
    if (outcome.ok) break;
    expect(outcome.message).toMatch(/^cannot .*: i\/o error$/);
    expect(readFiles(join(folder, 'out'))).toEqual(before);
  }
  expect(failing).toBeGreaterThan(5);
});

test('a living run keeps others out, and a dead one does not', async () => {
  const cwd = scratch({ 'base.yaml': BASE, 'main.yaml': site(), 'out/.nozone-1-0.new': 'litter' });
  const args = ['render', '-c', '.', '--out', 'out'];
  const release = await lockFolder(join(cwd, 'out'));
  expect(nozone(args, { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('another nozone'),
  });
  release();

  writeFileSync(join(cwd, 'out', `.nozone-lock-${spawnSync('true').pid}--${hostname()}`), '');
  expect(nozone(args, { cwd }).status).toBe(0);
  expect(readdirSync(join(cwd, 'out')).filter((name) => name.startsWith('.'))).toEqual(['.nozone.json']);
});
