// The tasks of docs/guides/everyday.md are done in turn. A command prints what is shown under it, if anything is,
// and each line of a `zone` block is in the output by then.
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { cliPath, neutralEnvironment } from '../support/cli';
import { run } from '../support/run';
import { readFiles, scratch, writeFiles } from '../support/scratch';
import { read } from './support';

const linesOf = (text) => text.trim().replace(/ +/g, ' ').split('\n');

test('the everyday tasks do what they say, without a warning', () => {
  const cwd = scratch();
  const shell = (line) => {
    const script = `nozone() { "$NODE" "$CLI" "$@"; }\n${line}`;
    const env = { ...neutralEnvironment, NODE: process.execPath, CLI: cliPath };
    const { status, stdout, stderr } = run('sh', ['-c', script], { cwd, env });
    expect({ line, status, stderr }).toEqual({ line, status: 0, stderr: '' });
    return stdout;
  };
  const blocks = [...read('docs/guides/everyday.md').matchAll(/^```(\w+) ?(.*)\n([^]*?)^```$/gm)];
  expect(new Set(blocks.map(([, kind]) => kind))).toEqual(new Set(['yaml', 'console', 'zone']));
  for (const [, kind, name, text] of blocks) {
    if (kind === 'yaml') writeFiles(cwd, { [name || 'nozone.yaml']: text });
    for (const step of kind === 'console' ? text.split(/^\$ /m).slice(1) : []) {
      const [line, ...shown] = step.split('\n');
      expect(shell(line)).toContain(shown.join('\n'));
    }
    if (kind !== 'zone') continue;
    shell('nozone render --out out --strict');
    const output = Object.values(readFiles(join(cwd, 'out'))).flatMap(linesOf);
    expect(output).toEqual(expect.arrayContaining(linesOf(text)));
  }
}, 120_000);
