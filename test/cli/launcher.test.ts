import { execFile } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  cpSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { cliPath, neutralEnvironment, repositoryRoot } from '../support/cli';
import { projectWith } from '../support/git';
import { run } from '../support/run';
import { scratch } from '../support/scratch';

const NOBODY = 65534;
const asRoot = process.geteuid() === 0 ? test : test.skip;
/** Tells on standard error what V8 made of the bytecode that it was given. */
const SPY = `const vm = require('node:vm');
  vm.Script = class extends vm.Script {
    constructor(...args) {
      super(...args);
      console.error({ undefined: 'none', true: 'refused', false: 'used' }[this.cachedDataRejected]);
    }
  };`;

/** An install without the build's bytecode, which is what another Node finds. */
const dist = scratch();
cpSync(join(repositoryRoot, 'dist'), dist, {
  recursive: true,
  filter: (path) => !/(\.bin|\.map|types)$/.test(path),
});

function user(settings = {}) {
  const home = scratch();
  const cwd = scratch({ 'nozone.yaml': projectWith('web'), 'spy.cjs': SPY });
  const env = {
    ...neutralEnvironment,
    HOME: home,
    XDG_CACHE_HOME: undefined,
    NODE_DISABLE_COMPILE_CACHE: undefined,
    ...settings,
  };
  const folder = join(home, '.cache/nozone');
  return {
    home,
    folder,
    options: { cwd, env },
    files: () => readdirSync(folder).map((name) => join(folder, name)),
    start: (...args) =>
      run(process.execPath, ['-r', './spy.cjs', join(dist, 'cli.js'), ...args], { cwd, env }),
  };
}

const validated = (bytecode) => ({ status: 0, stdout: '1 domain, no errors\n', stderr: `${bytecode}\n` });

describe('on another Node than the one that built it', () => {
  test('the second run uses the bytecode of the first, and writes none', () => {
    const { start, files } = user();
    const installed = readdirSync(dist);
    expect(start('validate')).toEqual(validated('none'));
    const { ino, mode } = statSync(files()[0]);
    expect(mode & 0o777).toBe(0o600);
    expect(start('validate')).toEqual(validated('used'));
    expect(files().map((file) => statSync(file).ino)).toEqual([ino]);
    expect(readdirSync(dist)).toEqual(installed);
  });

  test("help, another command and a failed run do not stand in for a command's run", () => {
    const { start } = user();
    start('validate', '--help');
    start('--version');
    start('validate', '-c', 'missing.yaml');
    expect(start('validate')).toEqual(validated('none'));
  });

  test.each([
    ['cut short', 'none', (bytes) => bytes.subarray(0, bytes.length >> 1)],
    ['empty', 'none', () => ''],
    ['overwritten in the middle', 'none', (bytes) => bytes.fill(0xff, 5000, 9000)],
    ['of another V8', 'refused', (bytes) => gzipSync(gunzipSync(bytes).fill(1, 4, 8), { level: 0 })],
  ])('a file that is %s is replaced', (_, bytecode, damage) => {
    const { start, files } = user();
    start('validate');
    writeFileSync(files()[0], damage(readFileSync(files()[0])));
    expect(start('validate')).toEqual(validated(bytecode));
    expect(start('validate')).toEqual(validated('used'));
  });

  test('first runs side by side leave one whole file', async () => {
    const { start, files, options } = user();
    const args = [join(dist, 'cli.js'), 'validate'];
    await Promise.all([1, 2, 3].map(() => promisify(execFile)(process.execPath, args, options)));
    expect(files()).toHaveLength(1);
    expect(start('validate')).toEqual(validated('used'));
  });

  test.each(['file', 'folder'])('a %s that others can write is not read', (kind) => {
    const { start, files, folder } = user();
    start('validate');
    chmodSync(kind === 'file' ? files()[0] : folder, 0o777);
    expect(start('validate')).toEqual(validated('none'));
  });

  asRoot.each(['file', 'folder'])("another user's %s is not read", (kind) => {
    const { start, files, folder } = user();
    start('validate');
    chownSync(kind === 'file' ? files()[0] : folder, NOBODY, NOBODY);
    expect(start('validate')).toEqual(validated('none'));
  });

  asRoot("nothing is put in another user's home", () => {
    const { start, home } = user();
    chownSync(home, NOBODY, NOBODY);
    expect(start('validate')).toEqual(validated('none'));
    expect(readdirSync(home)).toEqual([]);
  });

  test.each([
    ['no home', { HOME: undefined }],
    ['a cache folder that cannot be made', { XDG_CACHE_HOME: join(dist, 'cli.js') }],
    ['the cache turned off', { NODE_DISABLE_COMPILE_CACHE: '1' }],
  ])('it runs with %s', (_, settings) => {
    const { start, home } = user(settings);
    expect(start('validate')).toEqual(validated('none'));
    expect(readdirSync(home)).toEqual([]);
  });

  test('writing a file removes those that are over 30 days old', () => {
    const { start, files } = user();
    start('--version');
    utimesSync(files()[0], 0, 0);
    start('validate');
    expect(files()).toEqual([expect.stringContaining('validate')]);
  });

  test.each(['18.20.4', '20.9.0'])('Node %s is told to be too old', (version) => {
    const cwd = scratch({
      'old.cjs': `Object.defineProperty(process.versions, 'node', { value: '${version}' });`,
    });
    expect(
      run(process.execPath, ['-r', './old.cjs', join(dist, 'cli.js'), 'validate'], { cwd }),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`needs Node 20.12 or later, but ${process.execPath} is ${version}`),
    });
  });
});

test('the Node that built it uses the bytecode of the build, and no cache', () => {
  const { home, options } = user();
  expect(run(process.execPath, ['-r', './spy.cjs', cliPath, 'validate'], options)).toEqual(validated('used'));
  expect(readdirSync(home)).toEqual([]);
});
