import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { withProgress } from '../../src/cli/common/progress';
import { render } from '../../src/cli/render';
import { diskSource } from '../../src/host/disk';
import { BASE } from '../support/project';
import { scratch } from '../support/scratch';

const CLEAR = '\r\x1b[K';
let now = 0;

beforeEach(() => {
  jest.spyOn(Date, 'now').mockImplementation(() => now);
  jest.replaceProperty(process, 'env', { ...process.env, TERM: 'xterm' });
});
afterEach(() => {
  jest.restoreAllMocks();
});

/** What is written while steps of so many milliseconds go by. */
async function shown(steps, terminal = {}, doing = 'Working') {
  let text = '';
  const stream = { isTTY: true, columns: 80, write: (more) => (text += more), ...terminal };
  await withProgress((progress) => {
    for (const [index, step] of steps.entries()) {
      now += step;
      progress(doing, index, steps.length);
    }
  }, stream);
  return text;
}

test('a run of under a second shows nothing', async () => {
  expect(await shown([500, 499])).toBe('');
});

test('a longer one shows a line, ten times a second at most, and takes it away', async () => {
  expect(await shown([1000, 50, 50])).toBe(`${CLEAR}Working: 0 of 3${CLEAR}Working: 2 of 3${CLEAR}`);
});

test('one thing is not counted', async () => {
  expect(await shown([1000])).toBe(`${CLEAR}Working${CLEAR}`);
});

test('a pipe gets none', async () => {
  expect(await shown([5000], { isTTY: false })).toBe('');
});

test('the line fits the terminal, and a file name cannot steer it', async () => {
  expect(await shown([1000], { columns: 12 }, 'a\x1b[2Jbcdefgh')).toBe(`${CLEAR}a\\u{1b}[2Jb${CLEAR}`);
});

test('a render tells of each stage', async () => {
  const stages = new Set();
  const source = {
    ...diskSource(scratch({ 'nozone.yaml': `${BASE}    domains: example.com\n` })),
    progress: (doing) => stages.add(doing),
  };
  await render(source, { configs: ['nozone.yaml'], out: 'out' }, false);
  expect([...stages]).toEqual([
    'Reading nozone.yaml: 0%',
    'Merging zones',
    'Checking domains',
    'Rendering domains',
    'Writing files',
  ]);
});
