import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { describeWithBind } from '../support/bind';
import { nozone } from '../support/cli';
import { gitEnvironment, workTree } from '../support/git';
import { outputOf } from '../support/run';
import { readFiles, scratch } from '../support/scratch';
import { startBind } from '../support/servers';
import { changeFile, GONE, unpack } from './support';

/** Makes again the very commit that the ledger names. */
function commitAsDeployed(cwd: string) {
  const tree = workTree(cwd);
  const date = '1700000000 +0000';
  tree.git('init', '-q', '--template=', '-b', 'main');
  tree.git('add', '-A');
  const env = { ...gitEnvironment, GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
  outputOf('git', ['commit', '-qm', 'change'], { cwd, env });
  return tree;
}

describeWithBind('a folder that 0.1.0 deployed', () => {
  let server;
  afterEach(() => server?.stop());

  test('is taken up with its commit, its serials and the updates of its dynamic zone', async () => {
    const folder = scratch();
    unpack('0.1.0', 'deployed', folder);
    const [cwd, out] = [join(folder, 'project'), join(folder, 'zones')];
    server = await startBind({ folder, include: join(out, 'nozone.conf') });
    const flags = ['--out', out, '--named-conf', server.configuration, '--rndc', server.control.join(' ')];
    const env = { ...gitEnvironment, SOURCE_DATE_EPOCH: '1600000000' };
    const deploy = (...more) =>
      nozone(['deploy', ...flags, ...more, '--server', `127.0.0.1:${server.port}`], { cwd, env });
    const data = (name, type) => server.ask(name, type).answers[0]?.data;
    const serials = () =>
      ['example.com', 'example.org', 'dynamic.example', 'gone.example'].map(
        (name) => data(name, 'SOA')?.split(' ')[2],
      );

    const tree = commitAsDeployed(cwd);
    const { '.nozone.json': ledger, ...files } = readFiles(out);
    expect(JSON.parse(ledger).deploy.commit).toBe(tree.git('rev-parse', 'HEAD').trim());
    // The dynamic zone has another address than the project, and nothing tells who put it there.
    expect(deploy()).toMatchObject({ status: 1, stderr: expect.stringContaining('foreign-change') });
    expect(readFiles(out)).toEqual({ ...files, '.nozone.json': ledger });
    expect(deploy('--allow', 'foreign-change=dynamic.example').status).toBe(0);
    const untouched = Object.entries(files).filter(([name]) => name.startsWith('example.'));
    expect(untouched).toHaveLength(4);
    expect(readFiles(out)).toMatchObject(Object.fromEntries(untouched));
    expect(serials()).toEqual(['1700000010', '2', '1700000009', undefined]);

    changeFile(join(cwd, 'base.yaml'), (text) => text.replace('192.0.2.10', '192.0.2.11'));
    changeFile(join(cwd, 'nozone.yaml'), (text) => text + GONE);
    tree.commit('-a');
    expect(deploy().status).toBe(0);
    expect(serials()).toEqual(['1700000011', '3', '1700000010', '3']);
    expect([
      data('example.com', 'A'),
      data('web.dynamic.example', 'A'),
      data('laptop.dynamic.example', 'A'),
    ]).toEqual(['192.0.2.11', '192.0.2.11', '192.0.2.99']);
  });
});
