import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { projectWith, repository, workTree } from '../support/git';
import { scratch } from '../support/scratch';

const OLD = `${projectWith('web')}    aliases:\n      ancient: gone.example.com.\n`;
const FRESH = '      fresh: typo.example.com.\n';
const COUNTED = '1 older warning not shown; nozone validate lists all\n';

function changed(before, after) {
  const tree = repository({ 'nozone.yaml': before });
  tree.commit();
  tree.write({ 'nozone.yaml': after });
  tree.git('add', '-A');
  return tree;
}

describe('warnings that were there before', () => {
  test.each(['validate --staged', 'diff --ref HEAD', 'set site aliases more typo.example.com.'])(
    'are only counted by %s, with or without errors',
    (line) => {
      const tree = changed(OLD, `# moved\n${OLD}${line.startsWith('set') ? '' : FRESH}`);
      const { status, stderr } = tree.nozone(...line.split(' '));
      expect([status, stderr.includes('typo'), stderr.includes('gone')]).toEqual([0, true, false]);
      expect(stderr).toContain(COUNTED);
      tree.write({ 'nozone.yaml': `${OLD}    wildcard: wbe\n` });
      tree.git('add', '-A');
      const failed = tree.nozone(...line.split(' '));
      expect(failed).toMatchObject({ status: 1, stderr: expect.stringContaining('"wbe"') });
      expect(failed.stderr).not.toContain('gone');
    },
  );

  test.each([
    'validate',
    'validate --staged --strict',
    'validate --staged --format json',
    'diff --ref HEAD --format json',
  ])('are shown by %s', (line) => {
    const { stdout, stderr } = changed(OLD, OLD + FRESH).nozone(...line.split(' '));
    expect(stdout + stderr).toContain('gone.example.com');
  });

  test.each([
    ['its line gets a comment', OLD.replace('gone.example.com.', '$& # soon')],
    ['its zone is renamed', OLD.replace('site:', 'home:')],
  ])('stay old if %s', (_, after) => {
    expect(changed(OLD, after).nozone('validate', '--staged').stderr).toBe(COUNTED);
  });

  test('stay old in a base that gets a further domain', () => {
    const after = OLD.replace('example.com', '[a.example, example.com]');
    expect(changed(OLD, after).nozone('validate', '--staged').stderr).toBe(COUNTED);
  });

  test('do not hide another of the same wording', () => {
    const tree = changed(OLD, OLD.replace('aliases:\n', '$&      again: gone.example.com.\n'));
    expect(tree.nozone('validate', '--staged').stderr).toMatch(/again: gone[^]*1 older warning/);
  });

  test('are none before the first commit', () => {
    expect(repository({ 'nozone.yaml': OLD }).nozone('validate', '--staged').stderr).toContain('gone');
  });
});

test('--staged works offline in a partial clone, with tables', () => {
  const block = '    generate: {all: {for: {h: {file: hosts.csv}}, machines: {"${h.name}": "${h.ip}"}}}\n';
  const origin = repository({
    'dns/nozone.yaml': OLD + block,
    'dns/hosts.csv': 'name,ip\ndb,192.0.2.2\n',
    'other/app.yaml': 'a: 1',
    'other/sales.csv': 'a,b',
  });
  origin.commit();
  origin.git('config', 'uploadpack.allowFilter', 'true');
  const clone = workTree(scratch());
  clone.git('clone', '-q', '--filter=blob:none', '--no-checkout', `file://${origin.root}`, '.');
  clone.git('sparse-checkout', 'set', 'dns');
  clone.git('checkout', 'main');
  renameSync(join(origin.root, '.git'), join(origin.root, 'gone'));
  clone.write({ 'dns/nozone.yaml': `# moved\n${OLD}${block}`, 'dns/hosts.csv': 'name,ip\ndb,192.0.2.3\n' });
  clone.git('add', '-A');
  clone.write({ 'dns/nozone.yaml': '[', 'dns/hosts.csv': '' });
  expect(clone.nozone('validate', '--staged', '-c', 'dns')).toMatchObject({ status: 0, stderr: COUNTED });
});
