import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { uninterruptibly, Interrupted, stopIfInterrupted } from '../../src/host/signals';
import { cliPath, nozone } from '../support/cli';
import { BASE, site } from '../support/project';
import { readFiles, scratch, writeFiles } from '../support/scratch';

const RENDER = ['render', '--out', 'out'];
const project = (...lines) => ({ 'nozone.yaml': `include: base.yaml\n${site(...lines)}`, 'base.yaml': BASE });

/** Runs nozone so that it sends itself a signal at its first call of a function of `fs`. */
function signalled(cwd: string, args: string[], operation: string, signal: string) {
  const script = `const fs = require('node:fs'), real = fs.${operation};
    fs.${operation} = (...args) => (process.kill(process.pid, '${signal}'), real(...args));`;
  return preloading(script, cwd, args);
}

function preloading(script: string, cwd: string, args: string[]) {
  const path = join(scratch({ 'signal.cjs': script }), 'signal.cjs');
  return nozone(args, { cwd, env: { NODE_OPTIONS: `--require ${JSON.stringify(path)}` } });
}

test.each([
  ['SIGINT', 'writeFileSync', RENDER],
  ['SIGTERM', 'fsync', RENDER],
  ['SIGHUP', 'fsync', ['set', 'site', 'default', 'dns1']],
])('%s at %s ends the run quietly, and changes nothing', (signal, operation, args) => {
  const cwd = scratch(project());
  nozone(RENDER, { cwd });
  writeFiles(cwd, project('wildcard: web'));
  const before = readFiles(cwd);
  expect(signalled(cwd, args, operation, signal)).toEqual({ status: null, stdout: '', stderr: '' });
  expect(readFiles(cwd)).toEqual(before);
});

test.each([[RENDER], [['set', 'site', 'default', 'dns1']]])(
  'Ctrl-C breaks off the computation of %j under the lock',
  (args) => {
    const cwd = scratch(project());
    nozone(RENDER, { cwd });
    const before = readFiles(cwd);
    // The first read under the lock never ends.
    const script = `const fs = require('node:fs'), { openSync, writeFileSync } = fs;
    let isLocked = false;
    fs.writeFileSync = (...args) => ((isLocked = true), writeFileSync(...args));
    fs.openSync = (path, ...rest) => {
      if (isLocked && /\\.(?:data|yaml)$/.test(path)) for (process.kill(process.pid, 'SIGINT'); ; );
      return openSync(path, ...rest);
    };`;
    expect(preloading(script, cwd, args)).toEqual({ status: null, stdout: '', stderr: '' });
    expect(readFiles(cwd)).toEqual(before);
  },
);

test('the run after a kill tidies beside the target of a link', () => {
  const cwd = scratch({ ...project(), 'elsewhere/.nozone-1-1.new': "another run's" });
  nozone(RENDER, { cwd });
  renameSync(join(cwd, 'out/example.com.data'), join(cwd, 'elsewhere/zone'));
  symlinkSync('../elsewhere/zone', join(cwd, 'out/example.com.data'));
  writeFiles(cwd, project('wildcard: web'));
  signalled(cwd, RENDER, 'renameSync', 'SIGKILL');
  expect(readdirSync(join(cwd, 'elsewhere'))).toHaveLength(3);
  expect(nozone(RENDER, { cwd }).status).toBe(0);
  expect(readdirSync(join(cwd, 'elsewhere')).sort()).toEqual(['.nozone-1-1.new', 'zone']);
});

test('a signal among the renames waits for the last of them', () => {
  const cwd = scratch(project());
  expect(signalled(cwd, RENDER, 'renameSync', 'SIGINT')).toMatchObject({ status: null, stderr: '' });
  expect(Object.keys(readFiles(join(cwd, 'out'))).sort()).toEqual([
    '.nozone.json',
    'example.com.conf',
    'example.com.data',
    'nozone.conf',
  ]);
});

test('work that holds signals can ask whether one has come', async () => {
  // With a listener of the test's own, the signal is not sent on.
  const listener = () => undefined;
  process.on('SIGTERM', listener);
  await uninterruptibly(async () => {
    await stopIfInterrupted();
    process.emit('SIGTERM', 'SIGTERM');
    await expect(stopIfInterrupted()).rejects.toThrow(Interrupted);
  });
  process.off('SIGTERM', listener);
});

test.each(['render --out out', 'validate', 'graph', 'schema', 'explain example.com', '--help'])(
  'a closed pipe is no failure of %s',
  async (command) => {
    const child = spawn(process.execPath, [cliPath, ...command.split(' ')], { cwd: scratch(project()) });
    child.stdout.destroy();
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    const [status] = await once(child, 'close');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  },
);
