// A deploy from a stale checkout would undo a colleague's change.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import { checkoutRoot } from '../../host/checkout';
import { commitNamed, git, openRepository, type Repository } from '../../host/git';

export interface Checkout {
  /** Undefined before the first commit. */
  readonly commit: string | undefined;
  readonly isStale: boolean;
  readonly hasUncommitted: boolean;
}

/** Undefined outside a git checkout. One that has never heard of the deployed commit is stale too. */
export function checkoutAt(folder: string, deployed: string | undefined): Checkout | undefined {
  if (!existsSync(join(checkoutRoot(folder), '.git'))) return undefined;
  const repository = openRepository(folder);
  const commit = commitIfKnown(repository, 'HEAD');
  const changes = git(repository, [
    '--no-optional-locks',
    '--literal-pathspecs',
    'status',
    '--porcelain',
    '-uno',
    '--',
    folder,
  ]);
  return { commit, isStale: !descends(repository, commit, deployed), hasUncommitted: changes.length > 0 };
}

function descends(repository: Repository, commit: string | undefined, deployed: string | undefined): boolean {
  if (deployed === undefined || deployed === commit) return true;
  if (commit === undefined || commitIfKnown(repository, deployed) === undefined) return false;
  return git(repository, ['rev-list', '-1', `${commit}..${deployed}`, '--']).length === 0;
}

function commitIfKnown(repository: Repository, revision: string): string | undefined {
  try {
    return commitNamed(repository, revision);
  } catch (error) {
    if (error instanceof EnvironmentError) return undefined;
    throw error;
  }
}
