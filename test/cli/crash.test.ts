import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { repositoryRoot } from '../support/cli';
import { projectWith } from '../support/git';
import { run } from '../support/run';
import { scratch } from '../support/scratch';

const BROKEN_CALL = `require('node:fs').mkdirSync = () => { throw new TypeError('a bug'); };`;
const BROKEN_TIMER = `
  const fs = require('node:fs');
  const { mkdirSync } = fs;
  fs.mkdirSync = (...args) => {
    const error = new TypeError('a bug');
    process.nextTick(() => { throw error; });
    return mkdirSync(...args);
  };`;

/** Renders with a fault planted in Node, from a copy of dist/, as it would be installed. */
function crash(fault: string, isCopied: (path: string) => boolean = () => true) {
  const cwd = scratch({ 'nozone.yaml': projectWith('web'), 'fault.cjs': fault });
  const dist = join(cwd, 'dist');
  cpSync(join(repositoryRoot, 'dist'), dist, {
    recursive: true,
    filter: (path) => !path.endsWith('types') && isCopied(path),
  });
  return run(process.execPath, ['-r', './fault.cjs', join(dist, 'cli.js'), 'render', '--out', 'out'], {
    cwd,
  });
}

test.each([
  ['a command', BROKEN_CALL],
  ['a callback that nothing awaits', BROKEN_TIMER],
])('a crash in %s names our functions, source files and lines', (_, fault) => {
  const { status, stderr } = crash(fault);
  expect(status).toBe(2);
  expect(stderr).toMatch(/^nozone: internal error; please report it\nTypeError: a bug\n/);
  expect(stderr).not.toMatch(/nozone-\w+\.js/);

  const frames = [...stderr.matchAll(/^ +at (?:async )?(?:(\w+) \()?(src\/\S+\.ts):(\d+)\)?$/gm)].map(
    ([, name, file, line]) => ({ name, line, text: readFileSync(join(repositoryRoot, file), 'utf8') }),
  );
  expect(frames[0].text.split('\n')[Number(frames[0].line) - 1]).toContain('mkdirSync(');
  const declared = frames.filter(({ name, text }) => name?.length > 3 && text.includes(`function ${name}(`));
  expect(declared).not.toEqual([]);
});

test('a crash is reported without the source map too', () => {
  expect(crash(BROKEN_CALL, (path) => !path.endsWith('.map'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/TypeError: a bug\n[^]*nozone-\w+\.js:\d+/),
  });
});
