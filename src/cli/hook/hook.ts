import { lstatSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import { displayPath, type Source } from '../../base/source';
import { isWithin } from '../../host/checkout';
import { readIfThere, realPath, unlessAbsent } from '../../host/disk';
import { quietly, trying } from '../../host/failure';
import { hooksFolder, openRepository, type Repository } from '../../host/git';
import { authorOf, checkLine, checkLinesOf, hookScript, KEPT_NAME } from '../../host/hook-script';
import { outsideRepository, projectConfigs } from '../common/project';

export interface HookChange {
  readonly path: string;
  readonly changed: boolean;
  /** Where the hook that was there first is kept, or was until now. */
  readonly keptPath: string | undefined;
}

interface Hooks {
  readonly path: string;
  readonly keptPath: string;
  /** The text at `path`, if nozone wrote it. */
  readonly ours: string | undefined;
}

/** Adds the project to those that the hook checks. `program` is the script of this command. */
export function installHook(disk: Source, named: readonly string[] | undefined, program: string): HookChange {
  const repository = openRepository(disk.cwd);
  const check = checkLine(pathsFromRoot(repository, disk, projectConfigs(disk, named)));
  const { path, keptPath, ours } = readHooks(repository, disk);
  const displaces = ours === undefined && isThere(path);
  if (displaces && isThere(keptPath)) {
    throw new EnvironmentError(
      `there are two hooks already: ${displayPath(disk, path)} and ${displayPath(disk, keptPath)}`,
      'merge them into the first, and remove the second',
    );
  }
  const kept = readIfThere(displaces ? path : keptPath)?.toString();
  const checks = [...new Set([...checkLinesOf(ours ?? ''), check])];
  const script = hookScript({ node: process.execPath, program: realPath(program), checks, kept });

  const draft = `${path}.${process.pid}.tmp`;
  trying(`write ${displayPath(disk, path)}`, () => {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(draft, script, { mode: 0o777 });
      if (displaces) renameSync(path, keptPath);
      renameSync(draft, path);
    } finally {
      quietly(() => {
        rmSync(draft);
      });
    }
  });
  return { path, changed: script !== ours, keptPath: isThere(keptPath) ? keptPath : undefined };
}

export function uninstallHook(disk: Source): HookChange {
  const { path, keptPath, ours } = readHooks(openRepository(disk.cwd), disk);
  if (ours === undefined) return { path, changed: false, keptPath: undefined };
  const restores = isThere(keptPath);
  trying(`remove ${displayPath(disk, path)}`, () => {
    if (restores) renameSync(keptPath, path);
    else rmSync(path);
  });
  return { path, changed: true, keptPath: restores ? keptPath : undefined };
}

function readHooks(repository: Repository, disk: Source): Hooks {
  const folder = hooksFolder(repository);
  const path = join(folder, 'pre-commit');
  const text = readIfThere(path)?.toString() ?? '';
  const author = authorOf(text);
  if (author === 'both') {
    throw new EnvironmentError(
      `${displayPath(disk, path)} was edited after nozone wrote it`,
      `move your own lines to ${KEPT_NAME} beside it, remove it, and run nozone hook install`,
    );
  }
  return { path, keptPath: join(folder, KEPT_NAME), ours: author === 'nozone' ? text : undefined };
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
    return isWithin(root, path) ? path : realPath(path);
  });
  const inside = paths.filter((path) => isWithin(root, path)).map((path) => relative(root, path) || '.');
  if (inside.length > 0) return [...inside, ...paths.filter((path) => !isWithin(root, path))];
  throw outsideRepository(root);
}
