// The steps of the guides that need no server are done in turn. A command prints what is shown under it,
// if anything is, and each line of a `zone` block is in the output by then.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { cliPath } from '../support/cli';
import { gitEnvironment } from '../support/git';
import { run } from '../support/run';
import { readFiles, scratch, writeFiles } from '../support/scratch';
import { read } from './support';

const linesOf = (text) => text.trim().replace(/ +/g, ' ').split('\n');
const env = { ...gitEnvironment, NODE: process.execPath, CLI: cliPath };

test.each(['start', 'everyday'])(
  'the guide %s does what it says, without a warning',
  (guide) => {
    const cwd = scratch();
    const step = (line, shown = '') => {
      const script = `nozone() { "$NODE" "$CLI" "$@"; }\n${line}`;
      const { status, stdout, stderr } = run('sh', ['-c', script], { cwd, env });
      const fails = shown.includes(': error: ');
      expect({ line, status }).toEqual({ line, status: fails ? 1 : 0 });
      expect(fails ? stderr : stdout).toContain(shown);
      // Git passes on what its hook prints as standard error.
      if (!fails) expect(stderr).toMatch(/^(1 domain, no errors\n)?$/);
    };
    const blocks = [...read(`docs/guides/${guide}.md`).matchAll(/^```(\w+) ?(.*)\n([^]*?)^```$/gm)];
    expect(new Set(blocks.map(([, kind]) => kind))).toEqual(new Set(['yaml', 'console', 'zone']));
    for (const [, kind, name, text] of blocks) {
      if (name === 'init') expect(parse(text)).toEqual(parse(readFileSync(join(cwd, 'nozone.yaml'), 'utf8')));
      else if (kind === 'yaml') writeFiles(cwd, { [name || 'nozone.yaml']: text });
      for (const session of kind === 'console' ? text.split(/^\$ /m).slice(1) : []) {
        const [line, ...shown] = session.split('\n');
        step(line, shown.join('\n'));
      }
      if (kind !== 'zone') continue;
      step('nozone render --out out --strict');
      const output = Object.values(readFiles(join(cwd, 'out'))).flatMap(linesOf);
      expect(output).toEqual(expect.arrayContaining(linesOf(text)));
    }
  },
  120_000,
);
