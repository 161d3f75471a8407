import { appendFileSync, cpSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { projectWith, repository } from '../../support/git';
import { site } from '../../support/project';
import { readFiles } from '../../support/scratch';
import { edited, project, shown } from './support';

describe('a folder', () => {
  test('that was written for other paths is no change', async () => {
    const tree = await project(site());
    cpSync(join(tree.root, 'out'), join(tree.root, 'copy'), { recursive: true });
    tree.write({ 'main.yaml': `${site()}output: {confdir: /etc/bind, datadir: /var/lib/bind}` });
    expect(shown(tree.compare({ against: 'copy' })).domains).toEqual([]);
  });

  test('of conf files or of data files alone will do', async () => {
    const tree = await project(site());
    tree.nozone('render', '--confdir', 'conf', '--datadir', 'data');
    tree.write({ 'main.yaml': site('txt: {t: x}') });
    for (const against of ['conf', 'data'])
      expect(shown(tree.compare({ against })).domains).toMatchObject([
        { records: [{ type: 'TXT' }], configuration: [] },
      ]);
  });

  test('means that all is new only if it is empty, or the missing one of the project', async () => {
    const tree = await edited(site(), `${site()}output: {out: new}`);
    mkdirSync(join(tree.root, 'empty'));
    for (const against of [undefined, 'new', 'empty'])
      expect(shown(tree.compare({ against })).domains).toMatchObject([{ change: 'added' }]);
    expect(() => tree.compare({ against: 'otu' })).toThrow('there is no folder otu');
    expect(() => tree.compare({ against: '.' })).toThrow('holds no output');
    tree.nozone('render', '--out', 'second', '--master', '192.0.2.1');
    expect(() => tree.compare({ against: 'second' })).toThrow('configuration of a secondary');
  });

  test('shows an edit by hand, and refuses a file that cannot be read', async () => {
    const tree = await project(site().replace('example.com', '[example.com, example.org]'));
    const append = (domain, text) => appendFileSync(join(tree.root, `out/${domain}.data`), text);
    for (const domain of ['example.com', 'example.org']) append(domain, 'x CNAME web.example.com.\n');
    expect(tree.withFolder().domains.map(({ records }) => records[0].before.values)).toEqual([
      ['web.example.com.'],
      ['web.example.com.'],
    ]);
    append('example.org', 'y A 1.2.3\n');
    expect(tree.compare({ against: 'out' })).toMatchObject({
      diagnostics: [{ file: 'out/example.org.data' }],
    });
    expect(tree.nozone('diff', '--against', 'out')).toMatchObject({ status: 1, stdout: '' });
  });

  test("has a dynamic zone's own records, which are no difference", async () => {
    const dynamic = 'named: {allow-update: [localhost]}';
    const tree = await project(site(dynamic));
    appendFileSync(join(tree.root, 'out/example.com.data'), 'laptop A 192.0.2.77\nweb TXT theirs\n');
    expect(tree.withFolder().domains).toEqual([]);
    tree.write({ 'main.yaml': site(dynamic, 'txt: {t: x}') });
    expect(tree.withFolder().domains).toMatchObject([{ dynamic: true, records: [{ change: 'added' }] }]);
    tree.write({ 'main.yaml': site() });
    expect(tree.withFolder().text()).toContain('- laptop');
  });
});

describe('a commit', () => {
  const mended = (before) => {
    const tree = repository(before);
    tree.commit();
    for (const name of Object.keys(before)) rmSync(join(tree.root, name));
    tree.write({ 'nozone.yaml': projectWith('web') });
    return tree.nozone('diff', '--ref', 'HEAD', '--exit-code');
  };

  test.each([
    ['without the project', {}, 3, /\+ domain example.com[^]*does not have the project/],
    ['with its other name', { 'nozone.yml': projectWith('web') }, 0, /^No changes/],
    ['with an error', { 'nozone.yaml': projectWith('wbe') }, 3, /\+ @ {2}1H A[^]*HEAD has 1 error/],
    ['that cannot be parsed', { 'nozone.yaml': 'zones: [' }, 2, /cannot be read as HEAD has it/],
  ])('%s', (_, before, expected, said) => {
    const { status, stdout, stderr } = mended(before);
    expect([status, stdout + stderr]).toEqual([expected, expect.stringMatching(said)]);
  });

  test('has its own includes, and nothing is written', async () => {
    const tree = await project(site());
    renameSync(join(tree.root, 'main.yaml'), join(tree.root, 'moved.yaml'));
    tree.write({ 'nozone.yaml': 'include: [base.yaml, moved.yaml]' });
    const files = readFiles(tree.root);
    expect([tree.withCommit().domains, tree.withFolder().domains]).toEqual([[], []]);
    expect(readFiles(tree.root)).toEqual(files);
    expect(() => tree.compare({ ref: 'nowhere' })).toThrow('git knows no commit');
  });
});
