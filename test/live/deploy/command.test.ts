import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { parseCommand } from '../../../src/pipeline/read/deploy';
import { nozone } from '../../support/cli';
import { projectWith } from '../../support/git';
import { scratch } from '../../support/scratch';

test('a command is split into words, and nothing in it is expanded', () => {
  expect(parseCommand(` sudo  rndc -k '/a b/k' "c \\"d\\""e f\\ g '' $HOME;* `)).toEqual([
    ...['sudo', 'rndc', '-k', '/a b/k', 'c "d"e', 'f g', '', '$HOME;*'],
  ]);
  for (const text of [' ', "rndc 'open", 'rndc \\']) expect(() => parseCommand(text)).toThrow('the command');
});

test.each([
  ['bind', 'rndc', 'status'],
  ['nsd', 'nsd-control', '-c FOLDER/server.conf status'],
  ['knot', 'knotc', '-c FOLDER/server.conf status'],
])('%s is controlled by %s unless the user says otherwise', (target, program, args) => {
  const folder = scratch({
    'nozone.yaml': projectWith('web'),
    'server.conf': '',
    [`bin/${program}`]: '#!/bin/sh\necho "$*" > called\nexit 1\n',
  });
  chmodSync(join(folder, 'bin', program), 0o755);
  const flags = ['--out', 'out', '--named-conf', 'server.conf', '--target', target];
  const outcome = nozone(['deploy', ...flags], { cwd: folder, env: { PATH: join(folder, 'bin') } });
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining(`${program} cannot reach`) });
  expect(readFileSync(join(folder, 'called'), 'utf8')).toBe(`${args.replace('FOLDER', folder)}\n`);
});

test('a deploy of a project that cannot be read says so, and ends', () => {
  const outcome = nozone(['deploy', '-c', 'absent', '--out', 'out'], { cwd: scratch({}) });
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining('absent does not exist') });
});
