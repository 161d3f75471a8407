// The world as it would be if the work tree held exactly the index, or a commit.
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readFileSync, readlinkSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, parse, sep } from 'node:path';
import { EnvironmentError } from '../base/errors';
import { must } from '../base/invariant';
import { displayPath, type FolderEntry, type Source } from '../base/source';
import { isInFolder, unlessAbsent } from './disk';
import { commitNamed, git, openSubmodule, type Repository } from './git';

/** As many as Linux follows in one path. */
const MOST_LINKS = 40;
/** How many files git is asked for one by one. */
const MOST_SINGLE_READS = 16;

/** `disk` gives the working folder, and whatever lies outside the repository. */
export function indexSource(repository: Repository, disk: Source): Source {
  return new GitSource(repository, indexEntries(repository), disk);
}

export function commitSource(repository: Repository, revision: string, disk: Source): Source {
  return new GitSource(repository, commitEntries(repository, commitNamed(repository, revision)), disk);
}

interface Tracked extends GitEntry {
  readonly repository: Repository;
  readonly content: () => Buffer;
}

class GitSource implements Source {
  readonly cwd: string;
  private readonly root: string;
  private readonly tracked = new Map<string, Tracked>();
  private readonly folders = new Map<string, Set<string>>();

  constructor(
    repository: Repository,
    entries: readonly GitEntry[],
    private readonly disk: Source,
  ) {
    this.cwd = disk.cwd;
    this.root = repository.root;
    this.mount(repository, entries);
  }

  read(path: string): Uint8Array | undefined {
    const real = this.identity(path);
    // A pipe, as in `-c <(generate)`, opens only under the name that it was given.
    if (!isInFolder(this.root, real)) return this.disk.read(isInFolder(this.root, path) ? real : path);
    const file = this.tracked.get(real);
    if (file?.kind !== 'unmerged') return file?.content();
    throw new EnvironmentError(
      `${displayPath(this, real)} has a merge conflict`,
      'resolve it, and stage the result with git add',
    );
  }

  list(path: string): readonly FolderEntry[] | undefined {
    const real = this.identity(path);
    if (!isInFolder(this.root, real)) return this.disk.list(real);
    const names = this.folders.get(real);
    return names && Array.from(names, (name) => ({ name, isFolder: this.isFolder(join(real, name)) }));
  }

  /** The path with its links followed: git's inside the repository, and the disk's outside it. */
  identity(path: string): string {
    let real = path.startsWith(this.root + sep) ? this.root : parse(path).root;
    const steps = path.slice(real.length).split(sep);
    let links = 0;
    for (let step = steps.shift(); step !== undefined; step = steps.shift()) {
      const next = join(real, step);
      this.enterSubmodule(next);
      const target = this.linkAt(next);
      if (target === undefined) {
        real = next;
        continue;
      }
      if (++links > MOST_LINKS) {
        throw new EnvironmentError(
          `the links at ${displayPath(this, path)} form a loop`,
          'mend or remove them',
        );
      }
      if (isAbsolute(target)) real = parse(target).root;
      steps.unshift(...target.split(sep));
    }
    return real;
  }

  private linkAt(path: string): string | undefined {
    const entry = this.tracked.get(path);
    if (entry?.kind === 'link') return entry.content().toString();
    if (entry || this.folders.has(path) || isInFolder(this.root, path)) return undefined;
    return unlessAbsent(path, () => (lstatSync(path).isSymbolicLink() ? readlinkSync(path) : undefined));
  }

  private isFolder(path: string): boolean {
    const kind = this.tracked.get(path)?.kind;
    if (kind !== 'link') return kind === undefined || kind === 'submodule';
    const real = this.identity(path);
    return isInFolder(this.root, real) ? this.folders.has(real) : this.disk.list(real) !== undefined;
  }

  /** A submodule is read at the commit that is recorded for it, when a path first leads there. */
  private enterSubmodule(path: string): void {
    const entry = this.tracked.get(path);
    if (entry?.kind !== 'submodule') return;
    const repository = openSubmodule(entry.repository, path);
    if (!repository) {
      throw new EnvironmentError(
        `the submodule ${displayPath(this, path)} is not checked out`,
        'run git submodule update --init',
      );
    }
    this.tracked.delete(path);
    this.mount(repository, commitEntries(repository, entry.id));
  }

  private mount(repository: Repository, entries: readonly GitEntry[]): void {
    const readBlob = blobReader(repository, entries);
    this.folders.set(repository.root, new Set());
    for (const entry of entries) {
      this.tracked.set(entry.path, { ...entry, repository, content: () => readBlob(entry) });
      this.addToFolder(entry.path);
    }
  }

  private addToFolder(path: string): void {
    const folder = dirname(path);
    const names = this.folders.get(folder);
    this.folders.set(folder, (names ?? new Set<string>()).add(basename(path)));
    if (!names) this.addToFolder(folder);
  }
}

interface GitEntry {
  /** Absolute: where the work tree would have it. */
  readonly path: string;
  readonly kind: 'file' | 'link' | 'submodule' | 'unmerged';
  readonly id: string;
}

const ENTRY_KINDS = new Map<string, GitEntry['kind']>([
  ['120000', 'link'],
  ['160000', 'submodule'],
]);

function rowsOf(repository: Repository, ...args: readonly string[]): string[] {
  return git(repository, args).toString().split('\0').slice(0, -1);
}

/** A row is `FIELD FIELD FIELD<tab>NAME`. */
function splitRow(row: string): { fields: [string, string, string]; name: string } {
  const tab = row.indexOf('\t');
  const fields = row.slice(0, tab).split(' ');
  const field = (index: number): string => must(fields[index], "a field of git's listing");
  return { fields: [field(0), field(1), field(2)], name: row.slice(tab + 1) };
}

function indexEntries(repository: Repository): GitEntry[] {
  // `git add -N` leaves an empty entry, which a commit does not take.
  const onlyIntended = new Set(
    rowsOf(repository, 'diff-files', '-z', '--name-only', '--diff-filter=A', '--ita-invisible-in-index'),
  );
  return rowsOf(repository, 'ls-files', '-z', '--stage')
    .map(splitRow)
    .filter(({ name }) => !onlyIntended.has(name))
    .map(({ fields: [mode, id, stage], name }) => ({
      path: join(repository.root, name),
      kind: stage === '0' ? (ENTRY_KINDS.get(mode) ?? 'file') : 'unmerged',
      id,
    }));
}

function commitEntries(repository: Repository, commit: string): GitEntry[] {
  return rowsOf(repository, 'ls-tree', '-z', '-r', '--full-tree', commit)
    .map(splitRow)
    .map(({ fields: [mode, , id], name }) => ({
      path: join(repository.root, name),
      kind: ENTRY_KINDS.get(mode) ?? 'file',
      id,
    }));
}

/**
 * A partial clone lacks the files that are not checked out, and would go to the network for them. So
 * git is asked only for a file that is wanted, and that differs from the work tree's.
 */
function blobReader(repository: Repository, entries: readonly GitEntry[]): (entry: GitEntry) => Buffer {
  const blobs = new Map<string, Buffer>();
  const sortOf = ({ kind, path }: GitEntry): string => (kind === 'file' ? extname(path) || path : kind);
  let reads = 0;
  const load = (entry: GitEntry): void => {
    const same = unchangedOnDisk(entry);
    if (same) {
      blobs.set(entry.id, same);
      return;
    }
    // Starting git costs far more than reading a file, so many bring those of their sort that are checked out.
    const others =
      ++reads > MOST_SINGLE_READS
        ? entries.filter((other) => sortOf(other) === sortOf(entry) && existsSync(other.path))
        : [];
    const ids = [entry, ...others].map(({ id }) => id).filter((id) => !blobs.has(id));
    for (const [id, bytes] of readBlobs(repository, ids)) blobs.set(id, bytes);
  };
  return (entry) => {
    if (!blobs.has(entry.id)) load(entry);
    const bytes = blobs.get(entry.id);
    if (bytes) return bytes;
    throw new EnvironmentError(
      `git has lost the content of ${entry.path}`,
      'check the repository with git fsck',
    );
  };
}

const SHA1_DIGITS = 40;

/** What the work tree has at the entry's path, if its hash shows that it is the entry's content. */
function unchangedOnDisk({ path, id }: GitEntry): Buffer | undefined {
  try {
    const stats = lstatSync(path);
    if (!stats.isFile() && !stats.isSymbolicLink()) return undefined;
    const bytes = stats.isFile() ? readFileSync(path) : readlinkSync(path, 'buffer');
    const hash = createHash(id.length === SHA1_DIGITS ? 'sha1' : 'sha256');
    return hash.update(`blob ${bytes.length}\0`).update(bytes).digest('hex') === id ? bytes : undefined;
  } catch {
    return undefined;
  }
}

/** git answers each id with the line `ID TYPE SIZE` and the content, or with `ID missing`. */
function* readBlobs(repository: Repository, ids: readonly string[]): Generator<[string, Buffer]> {
  const output = git(repository, ['cat-file', '--batch', '--buffer'], `${ids.join('\n')}\n`);
  let offset = 0;
  while (offset < output.length) {
    const start = output.indexOf('\n', offset) + 1;
    const [id, , size] = output.toString('latin1', offset, start - 1).split(' ');
    offset = size === undefined ? start : start + Number(size) + 1;
    if (id !== undefined && size !== undefined) yield [id, output.subarray(start, offset - 1)];
  }
}
