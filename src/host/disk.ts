import {
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readdirSync,
  readSync,
  realpathSync,
  statSync,
  unlinkSync,
  writeFileSync,
  type Dirent,
  type Stats,
} from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { rememberingLast } from '../base/collections';
import { TooLarge } from '../base/errors';
import { LIMITS, MEGABYTE } from '../base/limits';
import { inFolder, type FolderEntry, type Source } from '../base/source';
import { errorCode, failure, quietly } from './failure';
import { renewLocks } from './held-locks';

const NOT_THERE = new Set<string | undefined>(['ENOENT', 'ENOTDIR', 'EISDIR']);
const CHUNK = Buffer.allocUnsafe(65_536);

export function unlessAbsent<T>(path: string, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (NOT_THERE.has(errorCode(error))) return undefined;
    throw failure(`read ${path}`, error);
  }
}

/** `isListed` says that the file is most likely there. */
export function readIfThere(path: string, isListed = false): Buffer | undefined {
  // A long render never pauses, but it reads a file for each zone.
  renewLocks();
  // Asking first is much quicker than the exception of a file that is not there.
  return unlessAbsent(path, () =>
    isListed || statSync(path, { throwIfNoEntry: false }) ? readWithinLimit(path) : undefined,
  );
}

/** A pipe or a device has no size, and perhaps no end. Only a file that fills a chunk is asked for its size. */
function readWithinLimit(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    let total = 0;
    for (let length; (length = readSync(descriptor, CHUNK, 0, CHUNK.length, null)) > 0;) {
      total += length;
      const size = total === CHUNK.length ? fstatSync(descriptor).size : 0;
      if (Math.max(total, size) > LIMITS.fileBytes) throw tooLarge(path);
      const copy = Buffer.allocUnsafe(length);
      CHUNK.copy(copy, 0, 0, length);
      chunks.push(copy);
    }
    return chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
  } finally {
    closeSync(descriptor);
  }
}

export function tooLarge(path: string): TooLarge {
  return new TooLarge(
    `${path} is larger than ${LIMITS.fileBytes / MEGABYTE} MB`,
    'check that this is the file that you meant; if so, split it',
  );
}

/** The path with its links followed, as far as it exists. */
export function realPath(path: string): string {
  return unlessAbsent(path, () => realpathSync.native(path)) ?? path;
}

function isFolder(folder: string, entry: Dirent): boolean {
  if (!entry.isSymbolicLink()) return entry.isDirectory();
  const path = join(folder, entry.name);
  return unlessAbsent(path, () => statSync(path).isDirectory()) ?? false;
}

function entriesIfThere(folder: string): Dirent[] | undefined {
  // Asking first spares an exception, and the first of those costs a run milliseconds.
  return unlessAbsent(folder, () =>
    statSync(folder, { throwIfNoEntry: false })?.isDirectory()
      ? readdirSync(folder, { withFileTypes: true })
      : undefined,
  );
}

function listed(folder: string, entries: readonly Dirent[] | undefined): FolderEntry[] | undefined {
  return entries?.map((entry) => ({ name: entry.name, isFolder: isFolder(folder, entry) }));
}

export function listIfThere(folder: string): FolderEntry[] | undefined {
  return listed(folder, entriesIfThere(folder));
}

export function diskSource(cwd: string): Source {
  // A listing shows which files are there and are no links, and so spares two looks at each.
  const realPaths = new Map<string, string>();
  return {
    cwd,
    // A pipe, as in `-c <(generate)`, can be read only once.
    read: rememberingLast((path: string) => readIfThere(path, realPaths.has(path))),
    list(folder) {
      const entries = entriesIfThere(folder);
      const real = entries ? realPath(folder) : folder;
      for (const entry of entries ?? [])
        if (entry.isFile()) realPaths.set(inFolder(folder, entry.name), inFolder(real, entry.name));
      return listed(folder, entries);
    },
    identity: (path) => realPaths.get(path) ?? realPath(path),
  };
}

/** False if the file is there already, in which case it is left alone. */
export function createIfAbsent(path: string, content: string): boolean {
  try {
    writeFileSync(path, content, { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    removeQuietly(path);
    throw failure(`write ${path}`, error);
  }
}

export function removeQuietly(path: string): void {
  quietly(() => {
    unlinkSync(path);
  });
}

/** Whether `path` is `folder` or lies below it. */
export function isInFolder(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** The top of the checkout that `cwd` lies in. It does not ask git, which a CI container may lack. */
export function checkoutRoot(cwd: string): string {
  for (let folder = cwd; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, '.git'))) return folder;
  }
  const workspace = process.env.GITHUB_WORKSPACE;
  return workspace && isInFolder(workspace, cwd) ? workspace : cwd;
}

export function statIfThere(path: string): Stats | undefined {
  return unlessAbsent(path, () => statSync(path));
}
