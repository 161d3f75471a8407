// What the index or a commit holds.
import { extname, join } from 'node:path';
import { EnvironmentError } from '../base/errors';
import { git, type Repository } from './git';

export interface GitEntry {
  /** Absolute: where the work tree would have it. */
  readonly path: string;
  readonly kind: 'file' | 'link' | 'submodule' | 'unmerged';
  readonly id: string;
}

const KINDS = new Map<string, GitEntry['kind']>([
  ['120000', 'link'],
  ['160000', 'submodule'],
]);

function rowsOf(repository: Repository, ...args: readonly string[]): string[] {
  return git(repository, args).toString().split('\0').slice(0, -1);
}

/** A row is `FIELD FIELD FIELD<tab>NAME`. */
function splitRow(row: string): { fields: string[]; name: string } {
  const tab = row.indexOf('\t');
  return { fields: row.slice(0, tab).split(' '), name: row.slice(tab + 1) };
}

export function indexEntries(repository: Repository): GitEntry[] {
  // `git add -N` leaves an empty entry, which a commit does not take.
  const onlyIntended = new Set(
    rowsOf(repository, 'diff-files', '-z', '--name-only', '--diff-filter=A', '--ita-invisible-in-index'),
  );
  return rowsOf(repository, 'ls-files', '-z', '--stage')
    .map(splitRow)
    .filter(({ name }) => !onlyIntended.has(name))
    .map(({ fields: [mode = '', id = '', stage], name }) => ({
      path: join(repository.root, name),
      kind: stage === '0' ? (KINDS.get(mode) ?? 'file') : 'unmerged',
      id,
    }));
}

export function commitEntries(repository: Repository, commit: string): GitEntry[] {
  return rowsOf(repository, 'ls-tree', '-z', '-r', '--full-tree', commit)
    .map(splitRow)
    .map(({ fields: [mode = '', , id = ''], name }) => ({
      path: join(repository.root, name),
      kind: KINDS.get(mode) ?? 'file',
      id,
    }));
}

/** Starting git costs far more than reading a file, so one file brings all others of its sort with it. */
export function blobReader(
  repository: Repository,
  entries: readonly GitEntry[],
): (entry: GitEntry) => Buffer {
  const blobs = new Map<string, Buffer>();
  const sortOf = ({ kind, path }: GitEntry): string => (kind === 'file' ? extname(path) || path : kind);
  return (entry) => {
    if (!blobs.has(entry.id)) {
      const sort = sortOf(entry);
      const ids = entries.filter((other) => sortOf(other) === sort).map(({ id }) => id);
      for (const [id, bytes] of readBlobs(repository, ids)) blobs.set(id, bytes);
    }
    const bytes = blobs.get(entry.id);
    if (bytes) return bytes;
    throw new EnvironmentError(
      `git has lost the content of ${entry.path}`,
      'check the repository with git fsck',
    );
  };
}

/** git answers each id with the line `ID TYPE SIZE` and the content, or with `ID missing`. */
function* readBlobs(repository: Repository, ids: readonly string[]): Generator<[string, Buffer]> {
  const output = git(repository, ['cat-file', '--batch', '--buffer'], `${ids.join('\n')}\n`);
  let offset = 0;
  while (offset < output.length) {
    const start = output.indexOf('\n', offset) + 1;
    const [id = '', , size] = output.toString('latin1', offset, start - 1).split(' ');
    offset = size === undefined ? start : start + Number(size) + 1;
    if (size !== undefined) yield [id, output.subarray(start, offset - 1)];
  }
}
