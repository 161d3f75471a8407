// git's hooks before a commit: their text, and how each takes the place of one that was there first.
import { lstatSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { shortDigest } from '../base/digest';
import { EnvironmentError } from '../base/errors';
import { must } from '../base/invariant';
import { displayPath, type Source } from '../base/source';
import { isInFolder, readIfThere, realPath, removeQuietly, unlessAbsent } from './disk';
import { trying } from './failure';
import { hooksFolder, openRepository, outsideRepository, type Repository } from './git';
import { shellWord } from './shell-word';

/** For a merge that it commits by itself, git runs the second and not the first. */
const HOOK_NAMES = ['pre-commit', 'pre-merge-commit'];

/** Ends the name that a hook which was there first is kept under, in the same folder. */
const KEPT_ENDING = '.before-nozone';

const SEAL = /^# nozone hook (\w+)\n/m;
const SEAL_DIGITS = 16;
const CHECK = 'check_project ';

/** The paths are relative to the top of the work tree, and the first lies inside it. */
function checkLine(paths: readonly string[]): string {
  const words = [must(paths[0], "the project's path"), ...paths.map((path) => `--config=${path}`)];
  return CHECK + words.map(shellWord).join(' ');
}

/** Whose hook this is. The seal shows an edit, which replacing or removing the file would lose. */
function authorOf(script: string): 'nozone' | 'both' | 'other' {
  const digest = SEAL.exec(script)?.[1];
  if (digest === undefined) return 'other';
  return digest === shortDigest(script.replace(SEAL, ''), SEAL_DIGITS) ? 'nozone' : 'both';
}

/**
 * Husky and its like choose what to run by the script's name, and run nothing under another. So a
 * shell script that looks at $0 is read into a shell under the old name, unless it uses $0 to find itself.
 */
function keptCommand(text: string): string {
  const shell = /^#!\s*((?:\S*\/|\S*\/env )(?:ba|da)?sh(?: -[eux]+)?) *\n/.exec(text)?.[1];
  const findsItself = /BASH_SOURCE|readlink|realpath|(?:exec|sh) +"?\$0/.test(text);
  if (shell === undefined || findsItself || !/\$\{?0/.test(text)) return '"$kept" "$@"';
  return `${shell.split(' ').map(shellWord).join(' ')} -c '. "$NOZONE_KEPT_HOOK"' "$0" "$@"`;
}

function keptLines(name: string, text: string): string {
  return `
# The hook that was here goes first, since it may change what is staged.
kept="$(dirname "$0")/${name}${KEPT_ENDING}"
if [ -x "$kept" ]; then
  NOZONE_KEPT_HOOK="$kept" ${keptCommand(text)} || exit
fi
`;
}

/** It names Node and this program by their absolute paths, for clients that start without the user's PATH. */
function hookScript(
  name: string,
  program: string,
  checks: readonly string[],
  kept: string | undefined,
): string {
  const node = process.execPath;
  const shebang = '#!/bin/sh\n';
  const body = `# Written by "nozone hook install", and removed by "nozone hook uninstall".
${kept === undefined ? '' : keptLines(name, kept)}
run_nozone() {
  if [ -x ${shellWord(node)} ] && [ -f ${shellWord(program)} ]; then
    ${shellWord(node)} ${shellWord(program)} "$@"
  elif command -v nozone >/dev/null; then
    nozone "$@"
  else
    echo '${name}: cannot find nozone. Install it and run "nozone hook install", or commit with --no-verify.' >&2
    return 2
  fi
}

check_project() {
  # Another branch or work tree may not have the project.
  if [ -n "$(git --literal-pathspecs ls-files -- "$1")" ] || git cat-file -e "HEAD:$1" 2>/dev/null; then
    shift
    run_nozone validate --staged "$@" || status=1
  elif [ -e "$1" ]; then
    printf '${name}: nozone did not check %s, which git does not track.\\n' "$1" >&2
  fi
}

status=0
${checks.join('\n')}
exit $status
`;
  return `${shebang}# nozone hook ${shortDigest(shebang + body, SEAL_DIGITS)}\n${body}`;
}

export interface HookChange {
  readonly path: string;
  readonly changed: boolean;
  /** Where the hook that was there first is kept, or was until now. */
  readonly keptPath: string | undefined;
}

interface Hook {
  readonly name: string;
  readonly path: string;
  readonly keptPath: string;
  /** The text at `path`, if nozone wrote it. */
  readonly ours: string | undefined;
}

/** Adds the project to those that the hooks check. `program` is the script of this command. */
export function installHook(
  disk: Source,
  repository: Repository,
  configs: readonly string[],
  program: string,
): HookChange[] {
  const check = checkLine(pathsFromRoot(repository, disk, configs));
  const hooks = readHooks(repository, disk);
  const crowded = hooks.find((hook) => isOthers(hook) && isThere(hook.keptPath));
  if (crowded) {
    throw new EnvironmentError(
      `there are two hooks already: ${displayPath(disk, crowded.path)} and ${displayPath(disk, crowded.keptPath)}`,
      'merge them into the first, and remove the second',
    );
  }
  const earlier = hooks
    .flatMap(({ ours }) => ours?.split('\n') ?? [])
    .filter((line) => line.startsWith(CHECK));
  const checks = [...new Set([...earlier, check])];
  return hooks.map((hook) => writeHook(disk, hook, realPath(program), checks));
}

function isOthers({ path, ours }: Hook): boolean {
  return ours === undefined && isThere(path);
}

function writeHook(disk: Source, hook: Hook, program: string, checks: readonly string[]): HookChange {
  const { name, path, keptPath, ours } = hook;
  const displaces = isOthers(hook);
  const script = hookScript(name, program, checks, readIfThere(displaces ? path : keptPath)?.toString());
  const draft = `${path}.${process.pid}.tmp`;
  trying(`write ${displayPath(disk, path)}`, () => {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(draft, script, { mode: 0o777 });
      if (displaces) renameSync(path, keptPath);
      renameSync(draft, path);
    } finally {
      removeQuietly(draft);
    }
  });
  return { path, changed: script !== ours, keptPath: isThere(keptPath) ? keptPath : undefined };
}

export function uninstallHook(disk: Source): HookChange[] {
  return readHooks(openRepository(disk.cwd), disk).map((hook) => removeHook(disk, hook));
}

function removeHook(disk: Source, { path, keptPath, ours }: Hook): HookChange {
  if (ours === undefined) return { path, changed: false, keptPath: undefined };
  const restores = isThere(keptPath);
  trying(`remove ${displayPath(disk, path)}`, () => {
    if (restores) renameSync(keptPath, path);
    else rmSync(path);
  });
  return { path, changed: true, keptPath: restores ? keptPath : undefined };
}

function readHooks(repository: Repository, disk: Source): Hook[] {
  const folder = hooksFolder(repository);
  return HOOK_NAMES.map((name) => readHook(disk, folder, name));
}

function readHook(disk: Source, folder: string, name: string): Hook {
  const path = join(folder, name);
  const text = readIfThere(path)?.toString() ?? '';
  const author = authorOf(text);
  if (author === 'both') {
    throw new EnvironmentError(
      `${displayPath(disk, path)} was edited after nozone wrote it`,
      `move your own lines to ${name}${KEPT_ENDING} beside it, remove it, and run nozone hook install`,
    );
  }
  return { name, path, keptPath: path + KEPT_ENDING, ours: author === 'nozone' ? text : undefined };
}

/** A link that leads nowhere is there too. */
function isThere(path: string): boolean {
  return unlessAbsent(path, () => lstatSync(path)) !== undefined;
}

/** Relative paths hold in every work tree, and after the clone has moved. Those come first. */
function pathsFromRoot({ root }: Repository, disk: Source, configs: readonly string[]): string[] {
  const paths = configs.map((config) => {
    const given = resolve(disk.cwd, config);
    if (!isThere(given))
      throw new EnvironmentError(`${config} does not exist`, 'name a project file, or a folder of them');
    if (given.includes('\n'))
      throw new EnvironmentError(`the path ${config} has a line break`, 'give it a plainer name');
    const path = join(realPath(dirname(given)), basename(given));
    return isInFolder(root, path) ? path : realPath(path);
  });
  const inside = paths.filter((path) => isInFolder(root, path)).map((path) => relative(root, path) || '.');
  if (inside.length > 0) return [...inside, ...paths.filter((path) => !isInFolder(root, path))];
  throw outsideRepository(root);
}
