// Runs git, and finds the repository that a folder lies in.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { EnvironmentError } from '../base/errors';
import { checkoutRoot, realPath } from './disk';
import { errorCode, failure } from './failure';

export interface Repository {
  /** The top of the work tree, with links followed. */
  readonly root: string;
  readonly env: NodeJS.ProcessEnv;
}

type GitAnswer = { readonly output: Buffer } | { readonly complaint: string };

function tryGit({ root, env }: Repository, args: readonly string[], input?: string): GitAnswer {
  const { error, status, stdout, stderr } = spawnSync('git', args, {
    cwd: root,
    env: { ...env, LC_ALL: 'C' },
    input,
    maxBuffer: Infinity,
  });
  if (errorCode(error) === 'ENOENT')
    throw new EnvironmentError('cannot find git', 'install it, or add it to PATH');
  if (status === null) throw failure('run git', error ?? new EnvironmentError('git was stopped by a signal'));
  if (status === 0) return { output: stdout };
  return { complaint: stderr.toString().replace(/^(?:fatal|error): |\n[^]*/g, '') };
}

/** The output of a git command that must succeed. */
export function git(repository: Repository, args: readonly string[], input?: string): Buffer {
  const answer = tryGit(repository, args, input);
  if ('output' in answer) return answer.output;
  throw new EnvironmentError(`git cannot read the repository: ${answer.complaint}`);
}

/** What `git rev-parse` says, or undefined if it fails. */
function revParse(repository: Repository, ...args: readonly string[]): string | undefined {
  const answer = tryGit(repository, ['rev-parse', ...args]);
  return 'output' in answer ? withoutLineEnd(answer.output) : undefined;
}

function withoutLineEnd(output: Buffer): string {
  return output.toString().replace(/\n$/, '');
}

/** GIT_INDEX_FILE stays in force: with it, git shows a hook what `commit -a` or `commit FILE` will commit. */
export function openRepository(cwd: string): Repository {
  const here = { root: cwd, env: environmentAt(cwd) };
  const answer = tryGit(here, ['rev-parse', '--show-toplevel']);
  if ('complaint' in answer) {
    throw new EnvironmentError(
      answer.complaint.startsWith('not a git repository')
        ? 'this folder is not in a git repository'
        : `git cannot use this folder: ${answer.complaint}`,
      'change to the work tree that holds the project, or make one with git init',
    );
  }
  const root = realPath(withoutLineEnd(answer.output));
  const { env } = here;
  return {
    root,
    env: { ...env, GIT_DIR: env.GIT_DIR && resolve(cwd, env.GIT_DIR), GIT_WORK_TREE: root },
  };
}

/**
 * In a linked work tree, a hook gets GIT_DIR alone. If it then changes folder, git takes that folder
 * for the top. So the variable is dropped where git finds the same repository without it.
 */
function environmentAt(cwd: string): NodeJS.ProcessEnv {
  const { GIT_DIR: named, ...env } = process.env;
  if (named === undefined || env.GIT_WORK_TREE !== undefined) return process.env;
  const found = revParse({ root: cwd, env }, '--absolute-git-dir');
  return found !== undefined && realPath(found) === realPath(resolve(cwd, named)) ? env : process.env;
}

/** Undefined if the submodule is not checked out. */
export function openSubmodule(parent: Repository, root: string): Repository | undefined {
  if (!existsSync(join(root, '.git'))) return undefined;
  const ownedByParent = new Set(revParse(parent, '--local-env-vars')?.split('\n'));
  const kept = Object.entries(parent.env).filter(([name]) => !ownedByParent.has(name));
  return { root, env: Object.fromEntries(kept) };
}

/** The id of the commit that a branch, a tag or any other revision names. */
export function commitNamed(repository: Repository, revision: string): string {
  const id = commitIfKnown(repository, revision);
  if (id !== undefined) return id;
  throw new EnvironmentError(
    `git knows no commit "${revision}"`,
    'name a branch, a tag or a commit; a shallow clone may have to fetch it first',
  );
}

/** The commits that are being merged into HEAD. */
export function mergedCommits(repository: Repository): string[] {
  const path = revParse(repository, '--git-path', 'MERGE_HEAD');
  const file = path === undefined ? undefined : resolve(repository.root, path);
  if (file !== undefined && existsSync(file)) return readFileSync(file, 'utf8').match(/\S+/g) ?? [];
  // Git writes that file only after pre-merge-commit, to which it names each commit in a variable.
  return Object.keys(repository.env).flatMap((name) => /^GITHEAD_([\da-f]+)$/.exec(name)?.[1] ?? []);
}

/** It follows core.hooksPath, and is otherwise shared by all work trees. */
export function hooksFolder(repository: Repository): string {
  return resolve(repository.root, withoutLineEnd(git(repository, ['rev-parse', '--git-path', 'hooks'])));
}

export function outsideRepository(root: string): EnvironmentError {
  return new EnvironmentError(
    `the project is outside the repository at ${root}`,
    'run this in the work tree that holds the project',
  );
}

export interface Checkout {
  /** Undefined before the first commit. */
  readonly commit: string | undefined;
  /** It lacks the deployed commit, so a deploy from it would undo a colleague's change. */
  readonly isStale: boolean;
  /** Its history is cut off, so it may descend from that commit and not know. */
  readonly isShallow: boolean;
  readonly hasUncommitted: boolean;
}

/** Undefined outside a git checkout. */
export function checkoutAt(folder: string, deployed: string | undefined): Checkout | undefined {
  if (!existsSync(join(checkoutRoot(folder), '.git'))) return undefined;
  const repository = openRepository(folder);
  const commit = commitIfKnown(repository, 'HEAD');
  const status = ['--no-optional-locks', '--literal-pathspecs', 'status', '--porcelain', '-uno'];
  const changes = git(repository, [...status, '--', folder]);
  const isStale = !descends(repository, commit, deployed);
  const isShallow = isStale && revParse(repository, '--is-shallow-repository') === 'true';
  return { commit, isStale, isShallow, hasUncommitted: changes.length > 0 };
}

function descends(repository: Repository, commit: string | undefined, deployed: string | undefined): boolean {
  if (deployed === undefined || deployed === commit) return true;
  if (commit === undefined || commitIfKnown(repository, deployed) === undefined) return false;
  return git(repository, ['rev-list', '-1', `${commit}..${deployed}`, '--']).length === 0;
}

function commitIfKnown(repository: Repository, revision: string): string | undefined {
  return revParse(repository, '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`);
}
