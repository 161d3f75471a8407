import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { EnvironmentError } from '../../src/base/errors';
import { edit } from '../../src/cli/edit';
import { importZones } from '../../src/cli/import';
import { render } from '../../src/cli/render';
import { diskSource } from '../../src/host/disk';
import { applyChanges } from '../../src/host/transaction';
import { describeWithBind, runBind } from '../support/bind';
import { BASE, site, zones } from '../support/project';
import { readFiles, scratch, writeFiles } from '../support/scratch';
import { intercepting, systemError } from './file-operations';

process.env.SOURCE_DATE_EPOCH = '1800000000';
const DEAD_PID = spawnSync('true').pid;
const CONFIGS = ['base.yaml', 'main.yaml'];

type State = Record<string, string>;

const isLitter = (path: string) => basename(path).startsWith('.nozone-');
const visible = (state: State) =>
  Object.fromEntries(Object.entries(state).filter(([path]) => !isLitter(path)));

/** A lock among the files becomes that of a run which has died. */
function restore(folder: string, state: State): void {
  for (const name of fs.readdirSync(folder)) fs.rmSync(join(folder, name), { recursive: true });
  for (const [path, text] of Object.entries(state))
    writeFiles(folder, { [path.replace(/lock-\d+/, `lock-${DEAD_PID}`)]: text });
}

function distinct(states: State[]): State[] {
  const keyOf = (state: State) => JSON.stringify(state).replace(/nozone-\d+-\d+/g, '');
  return [...new Map(states.map((state) => [keyOf(state), state])).values()];
}

/** Every state in which a run that stops dead, or meets a failure, can leave the folder. */
async function statesAfterFaults(folder: string, work: () => Promise<unknown>) {
  const before = readFiles(folder);
  const killed: State[] = [];
  await intercepting(() => killed.push(readFiles(folder)), work);
  const after = readFiles(folder);
  expect(after).not.toEqual(before);

  const failed: State[] = [];
  // One call fails; and then, as on a disk that has gone, every call from that one on.
  for (const isLasting of [false, true]) {
    for (let failing = 0; failing < killed.length; failing++) {
      restore(folder, before);
      let calls = 0;
      const outcome = await intercepting(() => {
        const call = calls++;
        if (call === failing || (isLasting && call > failing)) throw systemError('ENOSPC');
      }, work);
      const state = readFiles(folder);
      failed.push(state);
      if (!(outcome instanceof Error)) expect(visible(state)).toEqual(after);
      else expect(outcome).toBeInstanceOf(EnvironmentError);
      if (outcome instanceof Error && !isLasting) expect(visible(state)).toEqual(before);
    }
  }
  return { before, after, states: distinct([...killed, ...failed]) };
}

const SERIAL = /(\d+) ; serial/;

const withoutSerials = (state: State) =>
  Object.fromEntries(Object.entries(state).map(([path, text]) => [path, text.replace(SERIAL, '')]));

function expectRisingSerials(earlier: State, later: State): void {
  for (const path of Object.keys(earlier).filter((name) => name.endsWith('.data'))) {
    if (!(path in later) || later[path] === earlier[path]) continue;
    const [from, to] = [earlier, later].map((state) => Number(SERIAL.exec(state[path])[1]));
    expect(to).toBeGreaterThan(from);
  }
}

const views = (...names: string[]) =>
  `views:\n${names.map((name, index) => `  ${name}: {match-clients: [10.${index}.0.0/16]}\n`).join('')}`;
const OLD = zones('site: {inherits: base, domains: [a.example, b.example]}');
const NEW = zones('site: {inherits: base, domains: [a.example, c.example], wildcard: web}');

describeWithBind('a fault at any file operation of a render', () => {
  test.each([
    ['one domain changes, one goes and one comes', OLD, NEW],
    [
      'one view changes, one goes and one comes',
      site() + views('a', 'b'),
      site('wildcard: web') + views('a', 'c'),
    ],
  ])('%s', async (_, old, edited) => {
    const folder = scratch({ 'base.yaml': BASE, 'main.yaml': old });
    const work = () => render(diskSource(folder), { configs: CONFIGS, out: 'out' }, false);
    await work();
    writeFiles(folder, { 'main.yaml': edited });
    const { before, after, states } = await statesAfterFaults(folder, work);
    expect(states.length).toBeGreaterThan(20);

    for (const state of distinct(states.map(visible))) {
      restore(folder, state);
      expect(runBind('named-checkconf', ['-z', join(folder, 'out/nozone.conf')])).toMatchObject({
        status: 0,
      });
    }
    for (const state of states) {
      expectRisingSerials(before, state);
      restore(folder, state);
      expect(await work()).toMatchObject({ ok: true });
      const finished = readFiles(folder);
      expectRisingSerials(state, finished);
      expect(withoutSerials(finished)).toEqual(withoutSerials(after));
    }
  });
});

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

  test('of import leaves the whole project, or one that the next run finishes', async () => {
    const zone = '$TTL 1h\n@ SOA a.test. b.test. 1 1h 15m 1w 1h\n@ NS a.test.\n@ NS b.test.\n';
    // Large and unlike, so that each zone gets a file.
    const filled = (word) => `${zone}$GENERATE 1-160 ${word}$ TXT ${word}$\n`;
    const folder = scratch({ 'a.example.zone': filled('a'), 'b.example.zone': filled('b') });
    const sources = fs.readdirSync(folder);
    const work = () => importZones(diskSource(folder), { sources, out: 'project', factor: true });
    const { after, states } = await statesAfterFaults(folder, work);
    const whole = states.filter((state) => 'project/nozone.yaml' in state);
    expect(distinct(whole.map(visible))).toEqual([after]);
    expect(Object.keys(after).filter((path) => path.startsWith('project/zones/'))).toHaveLength(2);
    for (const state of states.filter((other) => !whole.includes(other))) {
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
