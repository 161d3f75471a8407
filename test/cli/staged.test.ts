import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { diskSource } from '../../src/host/disk';
import { commitSource } from '../../src/host/git-source';
import { gitEnvironment, projectWith, repository, workTree } from '../support/git';
import { scratch } from '../support/scratch';

const [GOOD, BAD] = [projectWith('web'), projectWith('wbe')];
const staged = (tree, ...args) => tree.nozone('validate', '--staged', ...args);
const failure = (status, words) => ({ status, stderr: expect.stringContaining(words) });

describe('validate --staged', () => {
  test('reads the index, from a subfolder and before the first commit', () => {
    const tree = repository({ 'dns/nozone.yaml': 'include: zones', 'dns/zones/b\u00fc "x".yaml': BAD });
    const inner = workTree(join(tree.root, 'dns/zones'));
    inner.write({ 'b\u00fc "x".yaml': GOOD });
    expect(staged(inner)).toMatchObject(failure(1, 'b\u00fc "x".yaml:6:14: error'));
    tree.git('add', '-A');
    inner.write({ 'b\u00fc "x".yaml': BAD, 'untracked.yaml': '[' });
    expect(staged(inner)).toEqual({ status: 0, stdout: '1 domain, no errors\n', stderr: '' });
  });

  test('misses a file that is not added, or only with -N, and says so', () => {
    const tree = repository({ 'nozone.yaml': 'include: site.yaml' });
    tree.write({ 'site.yaml': GOOD });
    expect(staged(tree)).toMatchObject(failure(1, 'On disk, but not staged: site.yaml'));
    tree.git('add', '-N', 'site.yaml');
    expect(staged(tree)).toMatchObject(failure(1, '[missing-file]'));
    tree.git('rm', '--cached', 'nozone.yaml');
    expect(staged(tree)).toMatchObject(failure(2, 'nozone.yaml is not in the git index'));
  });

  test('follows links as they are staged, and leaves the repository for the disk', () => {
    const outside = scratch({ 'base.yaml': 'zones: {base: {}}' });
    const tree = repository({
      'nozone.yaml': 'include: [a/zones, a/far.yaml]',
      'real/site.yaml': GOOD,
      'a/x': '',
    });
    symlinkSync('../real', join(tree.root, 'a/zones'));
    symlinkSync('.', join(tree.root, 'real/again'));
    symlinkSync(join(outside, 'base.yaml'), join(tree.root, 'a/far.yaml'));
    symlinkSync(tree.root, join(outside, 'back'));
    tree.git('add', '-A');
    tree.write({ 'real/site.yaml': BAD });
    expect(staged(tree).status).toBe(0);
    expect(staged(tree, '-c', join(outside, 'back')).status).toBe(0);
    expect(staged(tree, '-c', join(outside, 'base.yaml'))).toMatchObject(
      failure(2, 'outside the repository'),
    );

    symlinkSync('loop.yaml', join(tree.root, 'real/loop.yaml'));
    tree.git('add', 'real/loop.yaml');
    expect(staged(tree)).toMatchObject(failure(2, 'form a loop'));
  });

  test('reads a submodule at the commit that is recorded', () => {
    const tree = repository({ 'nozone.yaml': 'include: shared' });
    tree.write({ 'shared/site.yaml': GOOD });
    const shared = workTree(join(tree.root, 'shared'));
    shared.git('init', '-q');
    shared.git('add', '-A');
    shared.commit();
    tree.git('add', 'shared');
    shared.write({ 'site.yaml': BAD });
    shared.commit('-a');
    expect(staged(tree).status).toBe(0);
    tree.git('add', 'shared');
    expect(staged(tree)).toMatchObject(failure(1, 'shared/site.yaml:6'));
  });

  test('stops at a conflict in the project, and at no other', () => {
    const tree = repository({ 'nozone.yaml': GOOD, 'notes.yaml': 'a' });
    tree.commit();
    tree.git('branch', 'other');
    for (const branch of ['other', 'main']) {
      tree.git('checkout', branch);
      tree.write({ 'nozone.yaml': `${GOOD}# ${branch}`, 'notes.yaml': branch });
      tree.commit('-a');
    }
    expect(() => tree.git('merge', 'other')).toThrow('CONFLICT');
    expect(staged(tree)).toMatchObject(failure(2, 'nozone.yaml has a merge conflict'));
    tree.git('checkout', 'HEAD', 'nozone.yaml');
    expect(staged(tree).status).toBe(0);
  });

  test('takes untracked output from the disk', () => {
    const tree = repository({ 'nozone.yaml': GOOD });
    tree.nozone('render', '--out', 'out', '--serial', '50');
    tree.write({ 'nozone.yaml': `${GOOD}    wildcard: web` });
    tree.git('add', 'nozone.yaml');
    for (const flag of ['--out', '--previous'])
      expect(staged(tree, flag, 'out', '--serial', '40')).toMatchObject(failure(1, '[serial-increase]'));
  });

  test('reads many files that all differ on disk', () => {
    const files = (text) =>
      Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`z/${n}.yaml`, `zones: {z${n}: ${text}}`]));
    const tree = repository({ 'nozone.yaml': `include: z\n${GOOD}`, ...files('{}') });
    tree.write(files('['));
    expect(staged(tree).status).toBe(0);
  });

  test('needs a repository', () => {
    const tree = workTree(scratch({ 'nozone.yaml': GOOD }));
    expect(staged(tree)).toMatchObject(failure(2, 'not in a git repository'));
  });
});

test('a commit is a source too', () => {
  const { root, commit, write } = repository({ 'dns/nozone.yaml': GOOD });
  commit();
  write({ 'dns/nozone.yaml': BAD });
  commit('-a');
  const at = (revision) =>
    commitSource({ root, env: { ...process.env, ...gitEnvironment } }, revision, diskSource(root));
  expect(at('HEAD~').read(join(root, 'dns/nozone.yaml')).toString()).toBe(GOOD);
  expect(at('main').list(root)).toEqual([{ name: 'dns', isFolder: true }]);
  expect(() => at('--all')).toThrow('git knows no commit');
});
