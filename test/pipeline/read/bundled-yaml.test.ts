// The command's bundle has yaml's lexer and parser in another form. They must read as the package does.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import * as yaml from 'yaml';
import { readFiles, scratch } from '../../support/scratch';
import { Mutator, SCALE } from '../../syntax/fuzz/mutations';

const ROOT = join(__dirname, '../../..');
const BUNDLE = `
  import { build } from 'esbuild';
  import { plainCalls } from './scripts/lib/plain-calls.mjs';
  const entryPoints = ['node_modules/yaml/browser/index.js'];
  await build({ entryPoints, outfile: process.argv[1], bundle: true, format: 'cjs', plugins: [plainCalls] });
`;
const RARE_SYNTAX = `\ufeff%YAML 1.2
--- !!map # comment
? [a, {b: c}]
: &anchor |+2
    kept

list:
- - 'one ''two''
    three'
- !<tag> "a\\"
   b"
- >-
  folded
- [*anchor, ? k : v,
  ]
...
---
plain
  more\r
`;

test('both give the same tokens, for sound text and for damaged', () => {
  const path = join(scratch(), 'yaml.cjs');
  execFileSync(process.execPath, ['--input-type=module', '-e', BUNDLE, path], { cwd: ROOT });
  expect(readFileSync(path, 'utf8')).toMatch(/parseNextPlainly[^]*nextPlainly/);
  const bundled = createRequire(path)(path);

  const samples = Object.entries(readFiles(join(ROOT, 'samples'))).filter(([name]) => name.endsWith('.yaml'));
  const sound = [RARE_SYNTAX, ...samples.map(([, text]) => text)];
  const mutator = new Mutator();
  const damaged = Array.from({ length: 500 * SCALE }, () => [RARE_SYNTAX, mutator.pick(sound)])
    .flat()
    .map((text) => mutator.mutate(text));
  const tokensOf = ({ Parser }, text) => JSON.stringify([...new Parser().parse(text)]);
  expect([...sound, ...damaged].filter((text) => tokensOf(bundled, text) !== tokensOf(yaml, text))).toEqual(
    [],
  );
});
