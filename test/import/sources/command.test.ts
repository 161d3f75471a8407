import { expect, test } from '@jest/globals';
import { nozone } from '../../support/cli';
import { readFiles, scratch } from '../../support/scratch';
import { HEAD } from './support';

test('without --out, standard output has the YAML alone', () => {
  const cwd = scratch({ 'db.example.com': HEAD });
  const { status, stdout, stderr } = nozone(['import', 'db.example.com', '--no-factor'], { cwd });
  expect([status, Object.keys(readFiles(cwd))]).toEqual([0, ['db.example.com']]);
  expect(stderr).toContain('In:  1 zone, 2 records, 3 lines\nOut: 1 zone, 2 records');
  expect(nozone(['validate'], { cwd: scratch({ 'nozone.yaml': stdout }) }).stdout).toBe(
    '1 domain, no errors\n',
  );
});

test.each([
  [['--out', 'short'], 'there is a project already: short/nozone.yml'],
  [['--out', 'loose'], 'there is a project already: loose/site.yaml'],
  [['absent'], 'absent does not exist'],
  [['db.example.com', '--origin', 'a.test'], '--origin is for a single zone file'],
  [['--key', 'k'], '--key is for axfr:// sources'],
  [['axfr://127.0.0.1'], 'does not name a server and a domain'],
])('%j is wrong usage, and changes nothing', (args, words) => {
  const files = { 'db.example.com': HEAD, 'short/nozone.yml': '', 'loose/site.yaml': 'zones: {}\n' };
  const cwd = scratch(files);
  const { status, stderr } = nozone(['import', 'db.example.com', ...args], { cwd });
  expect([status, readFiles(cwd)]).toEqual([2, files]);
  expect(stderr).toContain(words);
});

test('a lone hyphen is refused, and not passed over', () => {
  const cwd = scratch({ 'db.example.com': HEAD });
  expect(nozone(['import', 'db.example.com', '-'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('/dev/stdin'),
  });
});
