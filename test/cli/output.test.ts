import { describe, expect, test } from '@jest/globals';
import { cliPath, neutralEnvironment } from '../support/cli';
import { BASE, site } from '../support/project';
import { run } from '../support/run';
import { scratch } from '../support/scratch';

/** Runs a line of bash in a small project, with `nozone` as a command. */
function shell(line: string, files = {}) {
  const cwd = scratch({ 'base.yaml': BASE, 'nozone.yaml': `${site()}include: base.yaml\n`, ...files });
  const script = `node=$1 cli=$2; nozone() { "$node" "$cli" "$@"; }; set -o pipefail; ${line}`;
  return run('bash', ['-c', script, 'bash', process.execPath, cliPath], { cwd, env: neutralEnvironment });
}

const zoneFile = (records: number) =>
  '$ORIGIN example.org.\n$TTL 1H\n@ SOA a.example.net. h.example.net. 1 3600 900 604800 300\n@ NS a.example.net.\n' +
  Array.from({ length: records }, (_, n) => `t${n} TXT ${String(n).repeat(40)}\n`).join('');

describe('a short write to a file exits 2', () => {
  test.each([
    '--help',
    '--version',
    'render --help',
    'completion',
    'schema',
    'validate',
    'validate --format json',
    'graph',
    'explain example.com',
    'diff --against empty --exit-code',
    'import example.org.zone',
  ])('%s', (command) => {
    // The limit leaves room for two bytes more.
    const files = { log: 'x'.repeat(1022), 'example.org.zone': zoneFile(1) };
    const { status, stderr } = shell(`mkdir empty; ulimit -f 1; nozone ${command} >> log`, files);
    expect(stderr).toContain('cannot write to standard output: file too large');
    expect(status).toBe(2);
  });
});

test('so does a write that fails outright', () => {
  const { status, stderr } = shell('nozone --version 1< base.yaml');
  expect([status, stderr]).toEqual([2, expect.stringContaining('cannot write to standard output')]);
});

describe('more than a pipe holds', () => {
  const files = { 'example.org.zone': zoneFile(1500) };

  test('is no failure when the reader has had enough', () => {
    expect(shell('nozone import example.org.zone | head -n 1', files).status).toBe(0);
  });

  test('reaches a slow reader whole', () => {
    const line =
      'nozone import example.org.zone > whole; nozone import example.org.zone | (sleep 1; cmp - whole)';
    expect(shell(line, files).status).toBe(0);
  });
});
