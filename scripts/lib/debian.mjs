// Runs programs out of Debian packages without root, without installing them and without starting services.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const PROGRAM_FOLDERS = ['usr/bin', 'usr/sbin', 'bin', 'sbin'];
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

const run = (command, args) =>
  execFileSync(command, args, { stdio: ['ignore', 'pipe', 'pipe'], encoding: 'utf8' });
const shellWord = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

export const isDebianLike = () => existsSync('/etc/debian_version');

/** An apt-get that keeps its lists and downloads in `folder`, and has read the lists. */
function privateApt(folder, settings = {}) {
  for (const part of ['lists/partial', 'archives/partial'])
    mkdirSync(join(folder, part), { recursive: true });
  const file = join(folder, 'apt.conf');
  // The system's update hooks would write to its own caches.
  const hooks = ['Pre-Invoke', 'Post-Invoke', 'Post-Invoke-Success'];
  writeFileSync(file, hooks.map((hook) => `#clear APT::Update::${hook};\n`).join(''));
  const options = Object.entries({
    'Dir::State::Lists': join(folder, 'lists'),
    'Dir::Cache': folder,
    'Dir::Cache::Archives': 'archives',
    'Debug::NoLocking': 1,
    ...settings,
  }).flatMap(([name, value]) => ['-o', `${name}=${value}`]);
  const apt = (...args) => run('apt-get', ['-c', file, ...options, ...args]);
  apt('update');
  return apt;
}

/** Settings for an apt-get that sees this release of Debian alone, on the system's mirror, and nothing installed. */
function settingsFor(release, folder) {
  const apt = privateApt(join(folder, 'system'));
  const [mirror] = apt('indextargets', '--format', '$(REPO_URI)', 'Label: Debian').split('\n');
  if (!mirror) throw new Error(`apt's sources name no mirror of Debian, so ${release} cannot be fetched`);
  const [sources, status, empty] = ['sources.list', 'status', 'empty'].map((name) => join(folder, name));
  writeFileSync(sources, `deb [signed-by=${KEYRING}] ${mirror} ${release} main\n`);
  writeFileSync(status, '');
  mkdirSync(empty, { recursive: true });
  return {
    'Dir::Etc::SourceList': sources,
    'Dir::Etc::SourceParts': empty,
    'Dir::State::status': status,
    'APT::Default-Release': release,
  };
}

/** Unpacks the packages with the dependencies that the system lacks; those of a named `release` with all of theirs. */
export function unpackPackages(packages, tree, release) {
  const folder = `${tree}.downloads`;
  try {
    const apt = privateApt(folder, release && settingsFor(release, folder));
    apt('install', '--yes', '--download-only', '--reinstall', '--no-install-recommends', ...packages);
    const archives = join(folder, 'archives');
    for (const name of readdirSync(archives))
      if (name.endsWith('.deb')) run('dpkg', ['-x', join(archives, name), tree]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function libraryFolders(tree) {
  return ['usr/lib', 'lib']
    .filter((folder) => existsSync(join(tree, folder)))
    .flatMap((folder) =>
      readdirSync(join(tree, folder))
        .filter((name) => name.includes('-linux-'))
        .map((name) => join(folder, name)),
    );
}

/** A tree that has a C library of its own needs the loader that goes with it. */
function loaderIn(tree) {
  return libraryFolders(tree)
    .flatMap((folder) => readdirSync(join(tree, folder)).map((name) => join(folder, name)))
    .find((path) => basename(path).startsWith('ld-linux'));
}

/** A script for a folder beside `tree`. It keeps the unpacked libraries away from every other program. */
export function launcherScript(program, tree) {
  const path = PROGRAM_FOLDERS.map((folder) => join(folder, program)).find((file) =>
    existsSync(join(tree, file)),
  );
  if (!path) throw new Error(`no package holds ${program}`);
  const libraries = libraryFolders(tree).map((folder) => `"$tree"/${shellWord(folder)}`);
  // Graphviz loads its formats as plug-ins, from a folder that is compiled in.
  const plugins = program === 'dot' ? `GVBINDIR=${libraries[0]}/graphviz ` : '';
  const loader = loaderIn(tree);
  const start = loader
    ? `exec "$tree"/${shellWord(loader)} --library-path ${libraries.join(':')} --argv0 ${program}`
    : `LD_LIBRARY_PATH=${libraries.join(':')} exec`;
  return [
    '#!/bin/sh',
    `tree="\${0%/*}"/../${shellWord(basename(tree))}`,
    `${plugins}${start} "$tree"/${shellWord(path)} "$@"`,
    '',
  ].join('\n');
}
