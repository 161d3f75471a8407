import { readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { readIfThere } from '../../src/host/disk';
import { lockFolder } from '../../src/host/lock';
import { installFiles, withLockedFolders } from '../../src/host/output-folders';
import { applyChanges } from '../../src/host/transaction';
import { readFiles, scratch } from '../support/scratch';
import { intercepting, systemError } from './file-operations';

const FOREIGN = '.nozone-lock-1-1-elsewhere@1';
const touch = (path: string, time: number) => utimesSync(path, new Date(time), new Date(time));

/** Each look at the clock takes so long. */
function hurry(step: number): void {
  let now = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => (now += step));
}

beforeEach(() => {
  // A run pauses for a random time between its attempts.
  jest.spyOn(Math, 'random').mockReturnValue(0);
});
afterEach(() => {
  jest.restoreAllMocks();
});

test.each([
  ['is old', -120_000, 0],
  ['is not renewed', 0, 1000],
  ['lies in the future', 3_600_000, 1000],
])('a lock from another host lapses if it %s', async (_, offset, step) => {
  const folder = scratch({ [FOREIGN]: '' });
  touch(join(folder, FOREIGN), Date.now() + offset);
  hurry(step);
  (await lockFolder(folder))();
  expect(readdirSync(folder)).toEqual([]);
});

test.each([
  ['host', FOREIGN],
  ['container of this host name', `.nozone-lock-999999999-1-${hostname()}@1`],
])('a lock that another %s renews keeps a run out', async (_, name) => {
  const folder = scratch({ [name]: '' });
  let time = Date.now();
  const outcome = await intercepting(
    () => touch(join(folder, name), time++),
    () => lockFolder(folder),
  );
  expect(outcome.message).toContain('another nozone is writing');
  expect(readdirSync(folder)).toEqual([name]);
});

test('a run renews its lock as it reads', async () => {
  const folder = scratch();
  const release = await lockFolder(folder);
  const lock = join(folder, readdirSync(folder)[0]);
  const later = Date.now() + 60_000;
  jest.useFakeTimers({ now: later });
  readIfThere(join(folder, 'absent'));
  jest.useRealTimers();
  expect(statSync(lock).mtimeMs).toBeCloseTo(later, -4);
  release();
});

test.each(['lstatSync', 'fsync'])('a run that loses its lock at %s changes nothing', async (moment) => {
  const folder = scratch({ file: 'old' });
  const outcome = await withLockedFolders([folder], () => {
    const lock = join(
      folder,
      readdirSync(folder).find((name) => name !== 'file'),
    );
    return intercepting(
      (operation) => operation === moment && rmSync(lock, { force: true }),
      () => applyChanges([[{ path: join(folder, 'file'), text: 'new' }]]),
    );
  });
  expect(outcome.message).toMatch(/^the lock on .* was removed/);
  expect(readFiles(folder)).toEqual({ file: 'old' });
});

test('a file that is not UTF-8 is put back in one step too', async () => {
  const path = join(scratch({ file: 'old' }), 'file');
  const bytes = Buffer.from('// café', 'latin1');
  const write = () => installFiles({ phases: [[{ path, text: bytes }]] });
  await intercepting((operation) => {
    if (operation === 'renameSync') throw systemError('EIO');
  }, write);
  expect(readIfThere(path).toString()).toBe('old');
  await write();
  expect(readIfThere(path)).toEqual(bytes);
});
