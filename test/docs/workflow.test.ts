import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { outputOf, run } from '../support/run';
import { scratch } from '../support/scratch';
import { blocks } from './support';

const { steps } = parse(blocks('docs/guides/automate.md', 'yaml workflow')[0]).jobs.review;
const MARK = '<!-- nozone diff: DNS -->';
/** Lists the comments that it is given, and notes any other call. */
const GH = '#!/bin/sh\ncase "$*" in *--paginate*) cat comments.json ;; *) echo "$*" >> calls ;; esac\n';

const comment = (id, login, body) => ({ id, user: { login }, body });
const OTHERS = [comment(1, 'github-actions[bot]', 'Coverage fell'), comment(2, 'someone', `${MARK}\nA copy`)];
const own = (id) => comment(id, 'github-actions[bot]', `${MARK}\nAn old diff`);

test('the workflow installs as docs/reference/install.md says', () => {
  expect(steps).toContainEqual({ run: blocks('docs/reference/install.md', 'sh git')[0].trim() });
});

// GitHub's runners have jq.
const withJq = run('sh', ['-c', 'command -v jq']).status === 0 ? test : test.skip;

withJq.each([
  ['adds a comment beside those of others', OTHERS, 'POST issues/7/comments'],
  ['edits its own comment, wherever that is', [own(3), ...OTHERS], 'PATCH issues/comments/3'],
])('the workflow %s', (_, comments, call) => {
  const cwd = scratch({ gh: GH, 'diff.md': 'The diff\n', 'comments.json': JSON.stringify([[], comments]) });
  chmodSync(join(cwd, 'gh'), 0o755);
  const env = { PATH: `${cwd}:${process.env.PATH}`, RUNNER_TEMP: '.', ISSUES: 'issues', NUMBER: '7', MARK };
  outputOf('bash', ['-e', '-c', steps.find(({ name }) => name === 'Comment').run], { cwd, env });
  expect(readFileSync(join(cwd, 'calls'), 'utf8')).toBe(
    `api --silent --method ${call} --field body=@comment.md\n`,
  );
  expect(readFileSync(join(cwd, 'comment.md'), 'utf8')).toBe(`${MARK}\n\nThe diff\n`);
});
