// The world as it would be if the work tree held exactly the index, or a commit.
import { lstatSync, readlinkSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, parse, sep } from 'node:path';
import { EnvironmentError } from '../base/errors';
import { displayPath, type FolderEntry, type Source } from '../base/source';
import { isWithin } from './checkout';
import { unlessAbsent } from './disk';
import { commitNamed, openSubmodule, type Repository } from './git';
import { blobReader, commitEntries, indexEntries, type GitEntry } from './git-objects';

/** As many as Linux follows in one path. */
const MOST_LINKS = 40;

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
    if (!isWithin(this.root, real)) return this.disk.read(this.onDisk(path, real));
    const file = this.tracked.get(real);
    if (file?.kind !== 'unmerged') return file?.content();
    throw new EnvironmentError(
      `${displayPath(this, real)} has a merge conflict`,
      'resolve it, and stage the result with git add',
    );
  }

  list(path: string): readonly FolderEntry[] | undefined {
    const real = this.identity(path);
    if (!isWithin(this.root, real)) return this.disk.list(real);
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

  /** A pipe, as in `-c <(generate)`, opens only under the name that it was given. */
  private onDisk(path: string, real: string): string {
    return isWithin(this.root, path) ? real : path;
  }

  private linkAt(path: string): string | undefined {
    const entry = this.tracked.get(path);
    if (entry?.kind === 'link') return entry.content().toString();
    if (entry || this.folders.has(path) || isWithin(this.root, path)) return undefined;
    return unlessAbsent(path, () => (lstatSync(path).isSymbolicLink() ? readlinkSync(path) : undefined));
  }

  private isFolder(path: string): boolean {
    const kind = this.tracked.get(path)?.kind;
    if (kind !== 'link') return kind === undefined || kind === 'submodule';
    const real = this.identity(path);
    return isWithin(this.root, real) ? this.folders.has(real) : this.disk.list(real) !== undefined;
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
