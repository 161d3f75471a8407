import { appendFileSync, chmodSync, cpSync, existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { cliPath, repositoryRoot } from '../support/cli';
import { gitEnvironment, projectWith, repository, workTree } from '../support/git';
import { outputOf, run } from '../support/run';
import { readFiles, scratch } from '../support/scratch';

const [GOOD, BAD] = [projectWith('web'), projectWith('wbe')];
const HOOK = '.git/hooks/pre-commit';
const REFUSED = { status: 1, stderr: expect.stringContaining('[unknown-machine]') };

function writeScript(tree, name, text) {
  tree.write({ [name]: text });
  chmodSync(join(tree.root, name), 0o755);
}

describe('the hook', () => {
  test('judges what commit -a and a partial commit would commit', () => {
    const tree = repository({ "it's dns/nozone.yaml": GOOD, notes: '' });
    workTree(join(tree.root, "it's dns")).nozone('hook', 'install');
    expect(tree.commit().status).toBe(0);
    tree.write({ "it's dns/nozone.yaml": BAD, notes: 'more' });
    expect(tree.commit('-a')).toMatchObject(REFUSED);
    tree.git('add', '-A');
    expect(tree.commit('notes').status).toBe(0);
    expect(tree.commit()).toMatchObject(REFUSED);
    tree.git('rm', '-rf', "it's dns");
    expect(tree.commit().status).toBe(1);
  });

  test('checks each project that it was installed for, once', () => {
    const tree = repository({ 'a/nozone.yaml': GOOD, 'b/zones.yaml': GOOD });
    tree.nozone('hook', 'install', '-c', 'a');
    tree.nozone('hook', 'install', '-c', 'b/zones.yaml');
    expect(tree.nozone('hook', 'install', '-c', 'a').stdout).toContain('installed already');
    expect(tree.commit().stderr).toBe('1 domain, no errors\n'.repeat(2));
    tree.write({ 'a/nozone.yaml': BAD });
    expect(tree.commit('-a')).toMatchObject(REFUSED);
    tree.nozone('hook', 'uninstall');
    expect(readFiles(join(tree.root, '.git/hooks'))).toEqual({});
  });

  test('guards a merge of two branches that are each valid', () => {
    const tree = repository({ 'nozone.yaml': 'include: zones', 'zones/site.yaml': GOOD });
    tree.nozone('hook', 'install');
    tree.commit();
    tree.git('branch', 'other');
    for (const branch of ['other', 'main']) {
      tree.git('checkout', branch);
      tree.write({ [`zones/${branch}.yaml`]: 'zones: {team: {}}' });
      tree.git('add', '-A');
      expect(tree.commit().status).toBe(0);
    }
    expect(() => tree.git('merge', '--no-edit', 'other')).toThrow('[duplicate-zone]');
  });

  test.each([
    ['by itself', []],
    ['after a pause', ['--no-commit']],
  ])('counts the warnings of both branches as old in a merge that commits %s', (_, flags) => {
    const tree = repository({ 'nozone.yaml': 'include: zones', 'zones/site.yaml': GOOD });
    tree.commit();
    tree.git('branch', 'other');
    for (const branch of ['other', 'main']) {
      tree.git('checkout', branch);
      const zone = `{inherits: site, domains: ${branch}.example, aliases: {a: gone.${branch}.example.}}`;
      tree.write({ [`zones/${branch}.yaml`]: `zones: {${branch}: ${zone}}` });
      tree.git('add', '-A');
      tree.commit();
    }
    tree.nozone('hook', 'install');
    const merge = run('git', ['merge', '--no-edit', ...flags, 'other'], {
      cwd: tree.root,
      env: gitEnvironment,
    });
    expect(flags.length > 0 ? tree.commit() : merge).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^2 older warnings not shown/),
    });
  });

  test('adds the hook for merges where there is only the one for commits, with its projects', () => {
    const tree = repository({ 'a/nozone.yaml': BAD, 'b/nozone.yaml': GOOD });
    const merge = '.git/hooks/pre-merge-commit';
    tree.nozone('hook', 'install', '-c', 'a');
    rmSync(join(tree.root, merge));
    tree.nozone('hook', 'install', '-c', 'b');
    expect(run('sh', [merge], { cwd: tree.root, env: gitEnvironment })).toMatchObject(REFUSED);
  });

  test('serves every work tree, and lets a branch without the project pass', () => {
    const main = repository();
    main.commit();
    main.git('branch', 'empty');
    main.write({ 'dns/nozone.yaml': GOOD });
    main.git('add', '-A');
    main.commit();
    const linked = workTree(scratch());
    main.git('worktree', 'add', linked.root);
    linked.nozone('hook', 'install', '-c', 'dns');
    expect(existsSync(join(main.root, HOOK))).toBe(true);
    linked.write({ 'dns/nozone.yaml': BAD });
    expect(linked.commit('-a')).toMatchObject(REFUSED);
    main.git('checkout', 'empty');
    expect(main.commit()).toMatchObject({ status: 0, stderr: '' });

    // A hook of the user's own that changes folder first.
    writeScript(main, HOOK, `#!/bin/sh\ncd dns && '${process.execPath}' '${cliPath}' validate --staged\n`);
    expect(linked.commit('-a')).toMatchObject(REFUSED);
  });

  test('keeps a hook in another language, runs it, and puts it back', () => {
    const tree = repository({ 'nozone.yaml': GOOD });
    const own = `#!${process.execPath}\nprocess.exit(require('fs').existsSync('veto') ? 1 : 0);\n`;
    writeScript(tree, HOOK, own);
    tree.nozone('hook', 'uninstall');
    tree.nozone('hook', 'install');
    tree.nozone('hook', 'install');
    expect(tree.commit().status).toBe(0);
    tree.write({ veto: '' });
    expect(tree.commit().status).toBe(1);
    tree.nozone('hook', 'uninstall');
    expect(readFiles(join(tree.root, '.git/hooks'))).toEqual({ 'pre-commit': own });
    expect(tree.commit().status).toBe(1);
  });

  test('follows core.hooksPath, and a script that goes by its own name still knows it', () => {
    const tree = repository({ 'dns/nozone.yaml': BAD });
    tree.git('config', 'core.hooksPath', 'hooks/_');
    writeScript(tree, 'hooks/_/pre-commit', '#!/usr/bin/env sh\n. "$(dirname "$0")/dispatch"\n');
    tree.write({ 'hooks/_/dispatch': 'echo "ran as $(basename "$0")"; exit 0' });
    workTree(join(tree.root, 'dns')).nozone('hook', 'install');
    const outcome = tree.commit();
    expect(outcome).toMatchObject(REFUSED);
    expect(outcome.stderr).toMatch(/^ran as pre-commit\n/);
  });

  test('needs neither nozone nor Node on PATH, and refuses the commit once nozone is gone', () => {
    const tree = repository({ 'nozone.yaml': BAD });
    const copy = join(scratch(), 'cli.js');
    cpSync(dirname(cliPath), dirname(copy), { recursive: true });
    outputOf(process.execPath, [copy, 'hook', 'install'], { cwd: tree.root, env: gitEnvironment });
    const bin = scratch();
    outputOf('sh', ['-c', 'ln -s "$(command -v git)" .'], { cwd: bin });
    const commit = () =>
      run('git', ['commit', '-m', 'x'], { cwd: tree.root, env: { ...gitEnvironment, PATH: bin } });
    expect(commit()).toMatchObject(REFUSED);
    rmSync(copy);
    expect(commit()).toMatchObject({ status: 1, stderr: expect.stringContaining('cannot find nozone') });
  });

  test('loses no edit, and no earlier hook', () => {
    const tree = repository({ 'nozone.yaml': GOOD });
    writeScript(tree, HOOK, 'first');
    tree.nozone('hook', 'install');
    appendFileSync(join(tree.root, HOOK), 'echo mine\n');
    expect(tree.nozone('hook', 'install').status).toBe(2);
    expect(tree.nozone('hook', 'uninstall').status).toBe(2);
    tree.write({ [HOOK]: 'second' });
    expect(tree.nozone('hook', 'install').status).toBe(2);
    expect(readFiles(join(tree.root, '.git/hooks'))).toMatchObject({
      'pre-commit': 'second',
      'pre-commit.before-nozone': 'first',
    });
  });
});

test("the pre-commit framework's entry judges the index in a commit, and the disk otherwise", () => {
  const [hook] = parse(readFileSync(join(repositoryRoot, '.pre-commit-hooks.yaml'), 'utf8'));
  expect(hook).toMatchObject({ id: 'nozone', pass_filenames: false, always_run: true });
  const tree = repository({ 'nozone.yaml': GOOD });
  tree.write({ 'nozone.yaml': BAD });
  const bin = scratch();
  symlinkSync(cliPath, join(bin, 'nozone'));
  const entry = `#!/bin/sh\nPATH='${bin}':$PATH\n${hook.entry}\n`;
  writeScript(tree, HOOK, entry);
  expect(tree.commit().status).toBe(0);
  expect(tree.commit('-a')).toMatchObject(REFUSED);
  expect(run('sh', [HOOK], { cwd: tree.root, env: gitEnvironment })).toMatchObject(REFUSED);
});
