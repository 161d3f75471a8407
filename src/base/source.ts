import { relative, basename, dirname, resolve, sep } from 'node:path';
import { decode, SourceFile } from './file';

export interface FolderEntry {
  readonly name: string;
  readonly isFolder: boolean;
}

/**
 * All that a build knows of the world's files. Paths are absolute. Absence is an answer;
 * any other failure is thrown as an `EnvironmentError`.
 */
export interface Source {
  /** The folder that relative paths start from, and that diagnostics name files from. */
  readonly cwd: string;
  /** The bytes of a file, or undefined where there is no file. */
  read(path: string): Uint8Array | undefined;
  /**
   * Set where a source serves one run after another. It gives the same object for as long as a file
   * stays the same, and what is worked out from that object is kept for the next run.
   */
  readonly open?: ((path: string) => SourceFile | undefined) | undefined;
  /** What a folder holds, or undefined where there is no folder. */
  list(path: string): readonly FolderEntry[] | undefined;
  /** A value that is equal for two paths to the same file or folder. */
  identity(path: string): string;
  /** Hears how far the work on these files is. */
  readonly progress?: Progress | undefined;
}

/** Hears what a long run is doing, and how far it is where that is known. It is cheap to call. */
export type Progress = (doing: string, done?: number, total?: number) => void;

export const NO_PROGRESS: Progress = () => undefined;

/** Unlike `join`, it leaves both as they are written, and so is much quicker. */
export function inFolder(folder: string, name: string): string {
  return folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}

/** A normalized path as people are shown it: from the working folder, unless that is the longer way. */
export function displayPath(source: Source, path: string): string {
  if (path.startsWith(source.cwd + sep)) return path.slice(source.cwd.length + 1);
  const near = relative(source.cwd, path) || '.';
  return near.startsWith('..') && near.length >= path.length ? path : near;
}

export function openFile(source: Source, path: string): SourceFile | undefined {
  if (source.open) return source.open(path);
  const bytes = source.read(path);
  return bytes && new SourceFile(displayPath(source, path), decode(bytes));
}

/** A source that answers some questions in another way. `source` may be an instance of a class. */
export function overriding(source: Source, changes: Partial<Source>): Source {
  return {
    cwd: source.cwd,
    read: source.read.bind(source),
    open: source.open?.bind(source),
    list: source.list.bind(source),
    identity: source.identity.bind(source),
    progress: source.progress,
    ...changes,
  };
}

/** A source over files held in memory. Relative paths start from `cwd`. */
export function memorySource(files: Iterable<readonly [string, string | Uint8Array]>, cwd = '/'): Source {
  const contents = new Map<string, string | Uint8Array>();
  const folders = new Map<string, FolderEntry[]>([[cwd, []]]);

  function enter(path: string, isFolder: boolean): void {
    const folder = dirname(path);
    if (folder === path) return;
    const entry = { name: basename(path), isFolder };
    const entries = folders.get(folder);
    if (entries) {
      entries.push(entry);
    } else {
      folders.set(folder, [entry]);
      enter(folder, true);
    }
  }

  for (const [name, content] of files) {
    const path = resolve(cwd, name);
    if (!contents.has(path)) enter(path, false);
    contents.set(path, content);
  }

  return {
    cwd,
    read(path) {
      const content = contents.get(path);
      return typeof content === 'string' ? Buffer.from(content) : content;
    },
    list: (path) => folders.get(path),
    identity: (path) => path,
  };
}
