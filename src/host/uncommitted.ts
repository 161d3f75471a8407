// Where a deploy comes from, and whether it would undo what another checkout deployed without committing.
import { existsSync } from 'node:fs';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { shortDigest } from '../base/digest';
import type { Change, DeployOrigin } from '../base/origin';
import { quietly } from './failure';
import { git, openRepository, type Repository } from './git';

const CHECKOUT_DIGITS = 16;

export function originWithoutGit(): DeployOrigin {
  let login = process.env.SUDO_USER;
  // A container may run as a user that has no name.
  quietly(() => (login ??= userInfo().username));
  return {
    user: `${login ?? 'unknown'}@${hostname()}`,
    commit: undefined,
    checkout: undefined,
    uncommitted: [],
  };
}

/** Of the changes, those count that are to a file which the project `read`, or that delete one in its folder. */
export function originOf(
  folder: string,
  commit: string | undefined,
  read: ReadonlySet<string>,
): DeployOrigin {
  const repository = openRepository(folder);
  const { root } = repository;
  const status = ['--no-optional-locks', 'status', '--porcelain', '-z', '--no-renames', '-uall'];
  const paths = git(repository, status)
    .toString()
    .split('\0')
    .slice(0, -1)
    .map((line) => line.slice('XY '.length))
    .filter((name) => {
      const path = join(root, name);
      return existsSync(path) ? read.has(path) : path.startsWith(join(folder, '/'));
    });
  const email =
    process.env.GIT_AUTHOR_EMAIL ??
    git(repository, ['config', '--default', '', 'user.email']).toString().trim();
  return {
    user: email || originWithoutGit().user,
    commit,
    checkout: shortDigest(`${hostname()}\0${root}`, CHECKOUT_DIGITS),
    uncommitted: [...new Set(paths)].sort().map((path) => ({ path, blob: blobOf(repository, path) })),
  };
}

/** The uncommitted files of `deployed` that have not reached this checkout. */
export function changesLacked(folder: string, own: DeployOrigin, deployed: DeployOrigin): string[] {
  const isOwn = deployed.checkout === own.checkout && deployed.user === own.user;
  if (isOwn || deployed.uncommitted.length === 0) return [];
  const repository = openRepository(folder);
  const hasArrived = ({ path, blob }: Change): boolean => {
    if (blobOf(repository, path) === blob) return true;
    if (own.commit === undefined) return false;
    const since =
      deployed.commit === undefined ? [own.commit] : ['--ignore-missing', own.commit, `^${deployed.commit}`];
    const log = ['--literal-pathspecs', 'log', '--full-history', '--raw', '--no-abbrev', '--format=%ae'];
    const words = git(repository, [...log, ...since, '--', path])
      .toString()
      .split(/\s+/);
    // Its author may have gone on with the file before committing it.
    return words.some((word) => word === blob || (word === deployed.user && word !== own.user));
  };
  return deployed.uncommitted.filter((change) => !hasArrived(change)).map(({ path }) => path);
}

function blobOf(repository: Repository, path: string): string | undefined {
  if (!existsSync(join(repository.root, path))) return undefined;
  return git(repository, ['hash-object', '--', path]).toString().trim();
}
