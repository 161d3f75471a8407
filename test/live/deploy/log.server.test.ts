import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith, describeWithBind } from '../../support/bind';
import { nozone } from '../../support/cli';
import { gitEnvironment, repository, workTree } from '../../support/git';
import { startHosts } from '../../support/hosts';
import { testAsRoot } from '../../support/root';
import { scratch, writeFiles } from '../../support/scratch';
import { NEW, OLD, primary, zone } from './support';

const project = (address: string, domains = 'a.test') => ({
  'nozone.yaml': `zones:\n${zone('a', domains, address)}`,
});

/** Ann and Ben, with a checkout each of one commit, which Ann has deployed. */
async function colleagues() {
  const site = await primary();
  const person = (tree: ReturnType<typeof workTree>, email: string) => {
    const options = { cwd: tree.root, env: { ...gitEnvironment, GIT_AUTHOR_EMAIL: email } };
    return {
      ...tree,
      deploy: (...more: string[]) => nozone(site.args(more), options),
      save: () => tree.commit('-a', `--author=x <${email}>`),
    };
  };
  const ann = person(repository({ ...project(OLD), README: '' }), 'ann@example.com');
  ann.save();
  const ben = person(workTree(scratch()), 'ben@example.com');
  cpSync(ann.root, ben.root, { recursive: true });
  expect(ann.deploy().status).toBe(0);
  const log = (...more: string[]) => nozone(['log', '--out', site.out, ...more], { cwd: scratch() });
  return { site, ann, ben, log };
}

describeWithBind('the log', () => {
  test('has each deploy that went live and brought something new', async () => {
    const { site, ann, ben, log } = await colleagues();
    const commit = ann.git('rev-parse', 'HEAD').trim();
    expect(ann.deploy().status).toBe(0);
    ben.write({ ...project(NEW), README: 'no part of the project', 'notes.txt': '' });
    expect(ben.deploy('--dry-run').status).toBe(0);
    expect(ben.deploy().status).toBe(0);
    ben.write(project(NEW, 'b.test'));
    expect(ben.deploy().status).toBe(1);

    const { deploys } = JSON.parse(log('--format', 'json').stdout);
    expect(deploys).toMatchObject([
      {
        user: 'ben@example.com',
        commit,
        uncommitted: ['nozone.yaml'],
        summary: expect.stringContaining('changed'),
      },
      { user: 'ann@example.com', commit, uncommitted: [], summary: expect.stringContaining('added') },
    ]);
    expect(Date.now() - Date.parse(deploys[0].time)).toBeLessThan(120_000);
    appendFileSync(join(site.out, '.nozone.log'), '{"time":\n');
    const { stdout, stderr } = log();
    expect(stdout).toContain(
      `UTC  ben@example.com  ${commit.slice(0, 12)}\n  ${deploys[0].summary}\n  With uncommitted changes to nozone.yaml.\n\n`,
    );
    expect(stderr).toContain('1 damaged line');
    expect(nozone(['log', '--out', join(site.out, 'none')])).toMatchObject({ status: 2, stdout: '' });
  });

  test("keeps a colleague's uncommitted deploy from being undone, until it is pulled or that is allowed", async () => {
    const { site, ann, ben } = await colleagues();
    for (const address of ['192.0.2.12', NEW]) {
      ann.write(project(address));
      expect(ann.deploy().status).toBe(0);
    }
    expect(ben.deploy()).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(
        /changes to nozone.yaml that ann@example.com deployed[^]*--allow stale-checkout/,
      ),
    });
    expect(site.address('a.test')).toBe(NEW);

    ann.write(project(NEW, 'a.test, b.test'));
    ann.save();
    ben.git('pull', '-q', '--ff-only', ann.root);
    ben.write(project('192.0.2.13', 'a.test, b.test'));
    expect(ben.deploy().status).toBe(0);
    expect(ann.deploy().status).toBe(1);
    expect(ann.deploy('--allow', 'stale-checkout').status).toBe(0);
    expect(site.address('a.test')).toBe(NEW);
  });
});

describeWith('OpenSSH', 'the log of several servers', () => {
  testAsRoot('shows a deploy once, and names a server that is down', async () => {
    const { hosts, ssh, stop } = await startHosts({ ns1: 'bind', ns2: 'bind' });
    try {
      const cwd = scratch();
      const servers = `servers:\n  ns1: ${hosts.ns1.entry()}\n  ns2: ${hosts.ns2.entry()}\n`;
      writeFiles(cwd, { 'nozone.yaml': servers + project(OLD)['nozone.yaml'] });
      const command = (...words: string[]) => nozone([...words, '--ssh', ssh], { cwd });
      expect(command('log').stdout).toBe('No deploy is recorded.\n');
      expect(command('deploy')).toMatchObject({ status: 0 });
      expect(command('log').stdout).toMatch(/^.* UTC {2}\S+@\S+ {2}no commit {2}on ns1, ns2\n.*added.*\n$/);
      await hosts.ns2.sshd.stop();
      expect(command('log')).toMatchObject({
        status: 2,
        stdout: expect.stringContaining('on ns1\n'),
        stderr: expect.stringContaining('ns2: cannot connect'),
      });
      expect(command('log', '--on', 'ns1').status).toBe(0);
    } finally {
      await stop();
    }
  });
});
