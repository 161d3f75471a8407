// Long sessions, inside jest for speed. FUZZ_SEED and FUZZ_SCALE make a longer run.
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { attempt, EnvironmentError } from '../../src/base/errors';
import { rehearse } from '../../src/cli/common/rendering';
import { completionAt } from '../../src/editor/completion';
import { diagnosticsOf } from '../../src/editor/diagnostics';
import { fixesOf } from '../../src/editor/fixes';
import { hoverAt } from '../../src/editor/hover';
import { spotAt } from '../../src/editor/outline';
import { rename } from '../../src/editor/rename';
import { symbolAt } from '../../src/editor/symbols';
import { Workspace } from '../../src/editor/workspace';
import { diskSource } from '../../src/host/disk';
import { repositoryRoot } from '../support/cli';
import { readFiles, scratch, writeFiles } from '../support/scratch';
import { Mutator, SCALE } from '../syntax/fuzz/mutations';
import { DNS, startEditor, validated } from './support';

const sample = (name) => readFiles(join(repositoryRoot, 'samples', name));

/** What one domain gives depends on files other than its own, in each way that it can. */
const TANGLED = {
  'nozone.yaml': 'include: [zones, base.yaml, server.yaml]\n',
  'server.yaml':
    'keys:\n  xfr: {}\nacls:\n  office: [192.0.2.0/24]\ncatalogs:\n  catalog.invalid: {}\nrules:\n  caa: error\n',
  'base.yaml': `zones:
  base:
    ${DNS}
    aliases:
      gone: null
    machines:
      web: 192.0.2.1
    transfer: {secondaries: 192.0.2.9, key: xfr}
    named: {allow-query: [office]}
    catalog: catalog.invalid
  giver:
    aliases:
      gone: web
`,
  ...Object.fromEntries(
    ['inherits: base', 'inherits: base', 'inherits: [giver, base]'].map((parents, n) => [
      `zones/${n}.yaml`,
      `zones:
  z${n}:
    ${parents}
    domains: [d${n}.example]
    default: web
    machines:
      own: 192.0.2.1${n}
    records:
      next: {CNAME: own.d${(n + 1) % 3}.example.}
${n === 1 ? '    reverse: 192.0.2.0/24\n' : ''}`,
    ]),
  ),
};

/** Each edit is made in the editor, and saved to a second folder, which a fresh run then judges. */
function session(files) {
  const [folder, saved] = [scratch(files), scratch(files)];
  const workspace = new Workspace(rehearse, { folder, configs: ['.'] });
  return (name, text, offset) => {
    const path = join(folder, name);
    workspace.edit(path, { uri: `file://${path}`, text });
    workspace.refresh();
    writeFiles(saved, { [name]: text });
    const [project] = workspace.projects;
    const fresh = () => rehearse(diskSource(saved), { configs: ['.'] }).collector.list();
    if (project.failure) expect(fresh).toThrow(EnvironmentError);
    else expect([text, project.listed.map(({ diagnostic }) => diagnostic)]).toEqual([text, fresh()]);

    diagnosticsOf(workspace);
    for (const { problem } of project.listed.slice(0, 2)) fixesOf(problem, project.outline);
    const { file, root } = project.outline.fileOf(path) ?? {};
    if (!file) return;
    const [spot, symbol] = [spotAt(root, offset), symbolAt(project.outline, file, offset)];
    if (spot) hoverAt(project.compiled, spot, 'markdown');
    if (symbol) attempt((text) => rename(project, symbol, text, []), 'renamed');
    completionAt(project, file, offset);
  };
}

describe('the diagnostics stay those of a fresh run, and no request fails', () => {
  test('while a file is typed character by character', () => {
    const files = sample('campus');
    const text = files['lab.yaml'].replace(/^\s*#.*\n/gm, '');
    const edit = session(files);
    for (let length = 0; length <= text.length; length++) edit('lab.yaml', text.slice(0, length), length);
  });

  test.each([
    ['a project of many ties', TANGLED, 400],
    ['samples/hosting', sample('hosting'), 60],
    ['samples/campus', sample('campus'), 60],
    ['samples/secondaries', sample('secondaries'), 60],
  ])('while %s is damaged at random', (_, files, steps) => {
    const random = new Mutator();
    const edit = session(files);
    const damaged = new Set();
    for (let step = 0; step < steps * SCALE; step++) {
      const name = random.pick(damaged.size > 1 ? [...damaged] : Object.keys(files));
      const lines = files[name].split('\n');
      // To drop a line often leaves a file that still parses. Half a surrogate pair cannot be saved.
      const harmed = random.pick([
        lines.toSpliced(lines.indexOf(random.pick(lines)), 1).join('\n'),
        random.mutate(files[name]).toWellFormed(),
      ]);
      const text = damaged.delete(name) ? files[name] : (damaged.add(name), harmed);
      edit(name, text, random.pick([...Array(text.length + 1).keys()]));
    }
  });
});

test('the real server ends a burst of edits with the diagnostics of validate', async () => {
  const editor = await startEditor(TANGLED);
  const text = TANGLED['base.yaml'].replace('web: 192', 'www: 192');
  for (let length = 0; length < text.length; length++) editor.write('base.yaml', text.slice(0, length));
  await editor.type('base.yaml', text);
  writeFiles(editor.folder, { 'base.yaml': text });
  expect(editor.problems()).not.toEqual([]);
  expect(editor.inFull()).toEqual(validated(editor.folder));
});
