import { execFileSync } from 'node:child_process';
import { existsSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, jest, test } from '@jest/globals';
import { LIMITS } from '../../src/base/limits';
import { rehearse } from '../../src/cli/common/rendering';
import { Workspace } from '../../src/editor/workspace';
import { nozone } from '../support/cli';
import { eventually } from '../support/daemon';
import { readFiles, scratch, writeFiles } from '../support/scratch';
import { DNS, site, startEditor, validated } from './support';

const BASE = `include: zones\nzones:\n  base:\n    ${DNS}\n    machines: {web: 192.0.2.1}\n`;
const heir = (name, line = 'default: web') =>
  `zones:\n  ${name}:\n    inherits: base\n    domains: ${name}.example\n    ${line}\n`;
const PROJECT = { 'nozone.yaml': BASE, 'zones/a.yaml': heir('a'), 'zones/b.yaml': heir('b') };
const settles = (editor, problems) => eventually(() => expect(editor.problems()).toEqual(problems));

test('text that is not saved is judged with the files that are not open, until it is mended or closed', async () => {
  const editor = await startEditor(PROJECT);
  const broken = ['zones/a.yaml:5 web [unknown-machine]', 'zones/b.yaml:5 web [unknown-machine]'];
  await editor.type('nozone.yaml', BASE.replace('web', 'www'));
  expect(editor.problems()).toEqual(broken);
  await editor.type('nozone.yaml', BASE);
  expect(editor.problems()).toEqual([]);
  await editor.type('nozone.yaml', BASE.replace('web', 'www'));
  editor.close('nozone.yaml');
  await settles(editor, []);
  expect(readFiles(editor.folder)).toEqual(PROJECT);
});

test('they are those of validate, with their notes, in tables and .cfg files too', async () => {
  const editor = await startEditor({
    'nozone.yaml': `include: [old.cfg, again.yaml]\n${site(
      'spf: {policy: rejct}',
      'aliases: {soon: later.example.com.}',
      'generate: {all: {for: {h: {file: hosts.csv}}, machines: {"${h.name}": "${h.ip}"}}}',
    )}`,
    'hosts.csv': 'name,ip\nweb,192.0.2.1\ndb,192.0.2.300\n',
    'old.cfg': 'zones = {\n  old = {\n    inherits = nobody\n  }\n}\n',
    'again.yaml': 'zones: {site: {}}\n',
  });
  await editor.type('nozone.yaml');
  expect(editor.problems()).toEqual([
    'again.yaml:1 site [duplicate-zone]',
    'hosts.csv:3 192.0.2.300 [invalid-value]',
    'nozone.yaml:6 rejct [invalid-value]',
    'nozone.yaml:7 later.example.com. [dangling-target]',
    'old.cfg:3 nobody [unknown-zone]',
  ]);
  expect(editor.inFull()).toEqual(validated(editor.folder));
  expect(await editor.type('hosts.csv', 'name,ip\nweb,192.0.2.1\n')).toEqual([]);
});

test('a template is judged, saved or not, and so is the earlier output', async () => {
  const editor = await startEditor({
    'nozone.yaml': `output: {out: out, templates: t}\n${site()}`,
    't/README': '',
  });
  nozone(['render'], { cwd: editor.folder });
  const [{ code }] = await editor.type('t/zone.data.hbs', '{{#each}');
  expect(code).toBe('template');
  editor.close('t/zone.data.hbs');
  writeFiles(editor.folder, { 'out/example.com.data': 'junk\n' });
  expect(validated(editor.folder)).toEqual([expect.stringContaining('previous-serial')]);
  await eventually(() => expect(editor.inFull()).toEqual(validated(editor.folder)));
});

test('the disk is followed as files are changed, created, renamed and deleted', async () => {
  const editor = await startEditor(PROJECT);
  const path = (name) => join(editor.folder, 'zones', name);
  const tell = () => editor.connection.sendNotification('workspace/didChangeWatchedFiles', { changes: [] });
  await editor.type('nozone.yaml');
  writeFiles(editor.folder, {
    'zones/a.yaml': heir('a', 'default: wbe'),
    'zones/new/c.yaml': heir('c', 'default: x'),
  });
  await settles(editor, ['zones/a.yaml:5 wbe [unknown-machine]', 'zones/new/c.yaml:5 x [unknown-machine]']);
  renameSync(path('a.yaml'), path('z.yaml'));
  rmSync(path('new'), { recursive: true });
  tell();
  await settles(editor, ['zones/z.yaml:5 wbe [unknown-machine]']);
});

test('a new file counts before it is first saved', async () => {
  const editor = await startEditor(PROJECT);
  await editor.type('zones/c.yaml', heir('c', 'default: wbe'));
  expect(editor.problems()).toEqual(['zones/c.yaml:5 wbe [unknown-machine]']);
});

describe('a position counts UTF-16 code units', () => {
  const line =
    'zones: {site: {txt: {a: "😀é\t😀"},\tdefault: wbe, domains: a.example, dns: [a.net., b.net.]}}';
  test.each([
    ['after CRLF', `# 😀\r\n\r\n${line}\r\n`, 3],
    ['after CR', `# 😀\r${line}\r`, 2],
    ['after a byte-order mark', `\ufeff${line}\n`, 1],
  ])('%s', async (_, text, number) => {
    const editor = await startEditor({ 'nozone.yaml': text });
    const expected = [`nozone.yaml:${number} wbe [unknown-machine]`];
    await settles(editor, expected);
    await editor.type('nozone.yaml', text);
    expect(editor.problems()).toEqual(expected);
  });
});

describe('a file keeps the URI that the editor has for it', () => {
  test('with spaces, percent signs and another way to escape', async () => {
    const name = 'zones/a b%20#ü@.yaml';
    const editor = await startEditor({ 'nozone.yaml': BASE, [name]: heir('a', 'default: wbe') });
    await settles(editor, [`${name}:5 wbe [unknown-machine]`]);
    const spelling = editor.uriOf(name).replace('@', '%40');
    await editor.type(name, heir('a', 'default: ewb'), spelling);
    expect(editor.problems()).toEqual([`${name}:5 ewb [unknown-machine]`]);
  });

  test('by way of a link to the project, or to a file', async () => {
    const outer = scratch({ 'real/nozone.yaml': BASE, 'real/zones/a.yaml': heir('a'), 'b.yaml': heir('b') });
    symlinkSync('real', join(outer, 'link'));
    symlinkSync('../../b.yaml', join(outer, 'real/zones/b.yaml'));
    const editor = await startEditor({}, { folder: join(outer, 'link') });
    await editor.type('nozone.yaml', BASE.replace('web', 'www'));
    await editor.type('../b.yaml', heir('b', 'default: x'));
    expect(editor.problems()).toEqual([
      '../b.yaml:5 x [unknown-machine]',
      'zones/a.yaml:5 web [unknown-machine]',
    ]);
  });
});

describe('the project', () => {
  test('is the one above each file, and another YAML file gets nothing', async () => {
    const editor = await startEditor({
      'one/nozone.yaml': site('default: x'),
      'one/compose.yaml': 'services: {}\n',
      'one/two/nozone.yml': site('default: y'),
      'ci.yaml': 'jobs: {}\n',
    });
    editor.write('', 'a: b', `${editor.uriOf('one')}/latin-%FC.yaml`);
    expect(await editor.ask('hover')).toBeNull();
    for (const name of ['ci.yaml', 'one/compose.yaml']) {
      editor.write(name);
      expect([await editor.ask('hover'), await editor.ask('completion')]).toEqual([null, null]);
    }
    await editor.type('one/two/nozone.yml');
    expect(editor.problems()).toEqual(['one/two/nozone.yml:5 y [unknown-machine]']);
    await editor.type('one/nozone.yaml');
    expect([...editor.published.keys()]).toEqual(['one/two/nozone.yml', 'one/nozone.yaml'].map(editor.uriOf));
  });

  test('is the outer one, where that includes a folder with a nozone.yaml', async () => {
    const editor = await startEditor({ 'dns/nozone.yaml': BASE, 'dns/zones/nozone.yaml': heir('a') });
    expect(await editor.type('dns/zones/nozone.yaml')).toEqual([]);
  });

  test('is found though its main file is broken', async () => {
    const editor = await startEditor({ 'dns/nozone.yaml': `${BASE}  x: [`, 'dns/zones/a.yaml': heir('a') });
    await editor.type('dns/zones/a.yaml');
    expect(editor.problems()).toEqual([expect.stringMatching(/^dns\/nozone.yaml:6 .*\[syntax\]/)]);
  });

  test('can be named with -c', async () => {
    const editor = await startEditor({ 'dns/a.yml': site('default: x') }, { args: ['-c', 'dns'] });
    await settles(editor, ['dns/a.yml:5 x [unknown-machine]']);
    const { status, stderr } = nozone(['lsp', '--stdio', '-c', 'nowhere'], { cwd: editor.folder });
    expect([status, stderr]).toEqual([2, expect.stringContaining('nowhere does not exist')]);
  });

  test('that cannot be read is left alone until something changes', () => {
    const folder = scratch(PROJECT);
    symlinkSync('../missing', join(folder, 'zones/link.yaml'));
    // From now on the files are old, and their stamps stand.
    const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_000);
    const workspace = new Workspace(rehearse, { folder, configs: ['.'] });
    const refreshed = () => (workspace.refresh(), workspace.projects[0]);
    const failed = refreshed();
    expect(failed.failure.message).toBe('zones/link.yaml cannot be read');
    expect(refreshed() === failed).toBe(true);
    writeFiles(folder, { missing: heir('c') });
    expect(refreshed().failure).toBeUndefined();
    clock.mockRestore();
  });

  test('that cannot be read says why', async () => {
    const editor = await startEditor({ 'nozone.yaml': site(), 'nozone.yml': site() });
    await eventually(() =>
      expect(editor.inFull()).toEqual([expect.stringContaining('both nozone.yaml and nozone.yml exist')]),
    );
  });
});

test('a pipe or a wide folder that is named on the way does not hold it up', async () => {
  const folders = Array.from({ length: LIMITS.editorFolders + 1 }, (_, n) => [`wide/${n}/x`, '']);
  const editor = await startEditor({ 'dns/nozone.yaml': site(), ...Object.fromEntries(folders) });
  execFileSync('mkfifo', [join(editor.folder, 'dns/pipe')]);
  const [pipe] = await editor.type('dns/nozone.yaml', `include: pipe\n${site()}`);
  expect(pipe.code).toBe('missing-file');
  const [wide] = await editor.type('dns/nozone.yaml', `include: ..\n${site()}`);
  expect(wide.message).toContain('more than 1000 folders');
  expect(await editor.type('dns/nozone.yaml', site())).toEqual([]);
});

test('it runs nothing that the project names, and renders nothing', async () => {
  const text = `output: {out: out, deploy: {rndc: touch ran}}\n${site()}`;
  const editor = await startEditor({ 'nozone.yaml': text });
  expect(await editor.type('nozone.yaml')).toEqual([]);
  expect(['ran', 'out'].filter((name) => existsSync(join(editor.folder, name)))).toEqual([]);
});
