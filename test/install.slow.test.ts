import { execFile } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { blocks } from './docs/support';
import { startEditor } from './editor/support';
import { repositoryRoot } from './support/cli';
import { outputOf, run } from './support/run';
import { readFiles, scratch, writeFiles } from './support/scratch';

const INSTALL_LIMIT_MS = 600_000;
const PROJECT = `zones:
  site:
    domains: example.com
    machines:
      one: { ipv4: 192.0.2.1 }
      two: { ipv4: 192.0.2.2 }
    dns: { ns1: one, ns2: two }
    names: { straße: one }
`;
const RENDERED_RECORD = /^xn--strae-oqa\s.*\bA\s+192\.0\.2\.1\b/m;
const BUILD_CALL = `build({ files: { 'nozone.yaml': ${JSON.stringify(PROJECT)} }, now: new Date() })`;

// Inside a git hook, GIT_DIR and its like would turn git towards the checkout's own repository.
const withoutGitSettings = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => name.startsWith('GIT_'))
    .map((name) => [name, undefined]),
);

/** The lock file with each package's address. Without those, npm asks the registry about every package. */
function lockWithAddresses(): string {
  const registry = outputOf('npm', ['config', 'get', 'registry']).trim().replace(/\/$/, '');
  const lock = JSON.parse(readFileSync(join(repositoryRoot, 'package-lock.json'), 'utf8'));
  for (const [folder, entry] of Object.entries(lock.packages).filter(([folder]) => folder !== '')) {
    const name = entry.name ?? folder.split('node_modules/').at(-1);
    entry.resolved = `${registry}/${name}/-/${basename(name)}-${entry.version}.tgz`;
  }
  return JSON.stringify(lock);
}

/**
 * A repository of the working tree as it is now, uncommitted changes included. The tag `source` has only
 * that. The last commit has the checkout's build too, which `prepare` then finds up to date.
 */
function commitWorkingTree(): string {
  const repository = scratch();
  const env = { ...withoutGitSettings, GIT_CONFIG_GLOBAL: '/dev/null' };
  const git = (...args: string[]) => outputOf('git', args, { cwd: repository, env });
  const commit = (message: string) =>
    git('-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '--message', message);
  git('init');
  git('--work-tree', repositoryRoot, 'add', '--all');
  // npm prefers this name, and the build's inputs stay the same.
  writeFiles(repository, { 'npm-shrinkwrap.json': lockWithAddresses() });
  git('add', 'npm-shrinkwrap.json');
  commit('Working tree');
  git('tag', 'source');
  git(
    '--work-tree',
    repositoryRoot,
    'add',
    '--force',
    'dist',
    '.generated/*.cjs',
    '.generated/last-build.json',
  );
  commit('Build');
  git('checkout', '--', '.');
  return repository;
}

/** Runs commands as a page gives them. `npm install -g` installs below `prefix`. */
async function shell(commands: string, cwd: string, prefix: string, variables = {}): Promise<void> {
  const env = {
    ...process.env,
    ...withoutGitSettings,
    ...variables,
    npm_config_prefix: prefix,
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
  await promisify(execFile)('sh', ['-e', '-c', commands], { cwd, env });
}

const byReadme = scratch();
const fromGit = scratch();
const fromTarball = scratch({ 'package.json': '{}' });

async function installPacked(repository: string): Promise<void> {
  // The install from git shows that `prepare` gets its own dependencies; this one borrows them.
  symlinkSync(join(repositoryRoot, 'node_modules'), join(repository, 'node_modules'));
  await shell(blocks('README.md', 'sh install')[0], repository, byReadme);
  await shell('npm install "$CLONE"/nozone-*.tgz', fromTarball, byReadme, { CLONE: repository });
}

beforeAll(async () => {
  const repository = commitWorkingTree();
  const commit = outputOf('git', ['rev-parse', 'source'], {
    cwd: repository,
    env: withoutGitSettings,
  }).trim();
  const installs = [
    installPacked(repository),
    // Only this one builds. It is the hardest, since `prepare` inherits --global.
    shell(blocks('docs/reference/install.md', 'sh git')[0], fromGit, fromGit, {
      NOZONE: `git+${pathToFileURL(repository).href}#${commit}`,
    }),
  ];
  // Both end before a failure is reported, so that neither is left writing to a removed folder.
  await Promise.allSettled(installs);
  await Promise.all(installs);
}, INSTALL_LIMIT_MS);

describe.each([
  { way: 'as the README says', prefix: byReadme },
  { way: 'from a git URL', prefix: fromGit },
])('installed $way', ({ prefix }) => {
  const installed = join(prefix, 'lib/node_modules/nozone');

  function render(cwd: string, ...flags: string[]): string {
    outputOf(join(prefix, 'bin/nozone'), ['render', '--out', 'out', ...flags], { cwd });
    return readFileSync(join(cwd, 'out/example.com.data'), 'utf8');
  }

  test('the command renders', () => {
    expect(render(scratch({ 'nozone.yaml': PROJECT }))).toMatch(RENDERED_RECORD);
  });

  test('the command renders with a copy of its own templates', () => {
    const project = scratch({ 'nozone.yaml': PROJECT });
    cpSync(join(installed, 'templates'), join(project, 'mine'), { recursive: true });
    expect(render(project, '--templates', 'mine')).toMatch(RENDERED_RECORD);
  });

  test('the command serves an editor', async () => {
    const editor = await startEditor({}, { command: [join(prefix, 'bin/nozone')] });
    expect(await editor.type('nozone.yaml', `${PROJECT}    default: three\n`)).toMatchObject([
      { code: 'unknown-machine' },
    ]);
  });

  test.each(['docs', 'samples', 'schema', 'templates'])('%s/ is included', (folder) => {
    expect(readFiles(join(installed, folder))).toEqual(readFiles(join(repositoryRoot, folder)));
  });
});

describe('the installed library', () => {
  test.each([
    ['import', 'main.mjs', `import { build } from 'nozone';`],
    ['require', 'main.cjs', `const { build } = require('nozone');`],
  ])('builds through %s', (_, file, loadLibrary) => {
    writeFiles(fromTarball, { [file]: `${loadLibrary}\nconsole.log(JSON.stringify(${BUILD_CALL}));\n` });
    expect(JSON.parse(outputOf(process.execPath, [file], { cwd: fromTarball }))).toMatchObject({
      ok: true,
      files: { 'example.com.data': expect.stringMatching(RENDERED_RECORD) },
      diagnostics: [],
    });
  });

  test('has types that compile under strict tsc without those of Node', () => {
    const consumer = `import { build } from 'nozone';
      const result = ${BUILD_CALL};
      export const ok: boolean = result.ok;
      export const zone: string | undefined = result.files['example.com.data'];
      export const messages: string[] = result.diagnostics.map((diagnostic) => diagnostic.message);
      // @ts-expect-error: types that had decayed to any would let this through
      build({ files: 1, now: new Date() });
    `;
    const compilerOptions = { strict: true, noEmit: true, module: 'node16', lib: ['es2022'], types: [] };
    writeFiles(fromTarball, {
      'tsconfig.json': JSON.stringify({ compilerOptions, files: ['consumer.mts', 'consumer.cts'] }),
      'consumer.mts': consumer,
      'consumer.cts': consumer,
    });
    const compiled = run(process.execPath, [require.resolve('typescript/bin/tsc')], { cwd: fromTarball });
    expect(compiled).toEqual({ status: 0, stdout: '', stderr: '' });
  });
});
