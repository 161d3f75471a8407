// Changes several files, all or none.
import fs from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { inBatches } from '../base/collections';
import { EnvironmentError } from '../base/errors';
import type { FileChange } from '../base/machine';
import { realPath } from './disk';
import { failure, quietly, trying } from './failure';
import { confirmLocks, LockLost } from './held-locks';
import { holdSignals, stopUnlessUninterruptible } from './signals';
import { temporaryBeside } from './temporary-files';

interface FileStep {
  readonly target: string;
  /** The new content, ready beside its target. */
  readonly staged: string | undefined;
  /** The old file under a second name, to put back. */
  backup?: string;
  /** For a file that is written into, and so has neither. */
  readonly contents?: { readonly old: Buffer; readonly next: Buffer };
}

const SYNC_BATCH = 64;

/**
 * Stages every file before it replaces any, and puts the old ones back if a later step fails.
 * A phase is on the disk before the next begins, so that the order holds across a power cut too.
 * A signal stops it while it stages, and waits once it has begun to replace.
 */
export async function applyChanges(phases: readonly (readonly FileChange[])[]): Promise<void> {
  const releaseSignals = holdSignals();
  const transaction = new Transaction();
  try {
    const staged: FileStep[][] = [];
    for (const changes of phases) staged.push(await transaction.stage(changes));
    transaction.commit(staged);
  } finally {
    transaction.tidy();
    await releaseSignals();
  }
}

class Transaction {
  private readonly temporaries = new Set<string>();

  async stage(changes: readonly FileChange[]): Promise<FileStep[]> {
    const steps: FileStep[] = [];
    for (const some of inBatches(changes, SYNC_BATCH)) {
      confirmLocks();
      // All are waited for, so that none is still being written when the temporary files are removed.
      const batch = await Promise.allSettled(some.map((change) => this.stageOne(change)));
      for (const outcome of batch) {
        if (outcome.status === 'rejected') throw outcome.reason;
        steps.push(outcome.value);
      }
      await stopUnlessUninterruptible();
    }
    return steps;
  }

  commit(phases: readonly (readonly FileStep[])[]): void {
    const done: FileStep[] = [];
    try {
      for (const steps of phases) {
        for (const step of steps) {
          confirmLocks();
          this.apply(step);
          done.push(step);
        }
        for (const folder of new Set(steps.map(({ target }) => dirname(target)))) syncFolder(folder);
      }
    } catch (error) {
      // The files are the other run's now.
      if (error instanceof LockLost) throw error;
      const stuck = done.reverse().filter(
        (step) =>
          !quietly(() => {
            undo(step);
          }),
      );
      if (stuck.length === 0 || !(error instanceof EnvironmentError)) throw error;
      throw notPutBack(
        error,
        stuck.map(({ target }) => target),
      );
    }
  }

  tidy(): void {
    for (const path of this.temporaries)
      quietly(() => {
        fs.unlinkSync(path);
      });
  }

  private async stageOne({ path, text, mode, inPlace }: FileChange): Promise<FileStep> {
    if (text === undefined) return { target: path, staged: undefined };
    try {
      const entry = fs.lstatSync(path, { throwIfNoEntry: false });
      // A link stays a link: it is what it points at that is replaced.
      const isLink = entry?.isSymbolicLink();
      const target = isLink ? realPath(path) : path;
      const stats = isLink ? fs.statSync(target, { throwIfNoEntry: false }) : entry;
      if (stats && !stats.isFile()) throw notAFile(path);
      const mayWrite = (): void => {
        fs.accessSync(target, fs.constants.W_OK);
      };
      if (inPlace && stats && quietly(mayWrite))
        return {
          target,
          staged: undefined,
          contents: { old: fs.readFileSync(target), next: Buffer.from(text) },
        };
      const staged = this.temporary(target, 'new');
      await writeSynced(staged, text, stats ? { path, stats } : mode);
      return { target, staged };
    } catch (error) {
      throw failure(`write ${path}`, error);
    }
  }

  private apply(step: FileStep): void {
    const { target, staged, contents } = step;
    if (contents) {
      try {
        writeInto(target, contents.next);
        return;
      } catch (error) {
        quietly(() => {
          undo(step);
        });
        throw failure(`write ${target}`, error);
      }
    }
    trying(`${staged === undefined ? 'remove' : 'replace'} ${target}`, () => {
      if (fs.lstatSync(target, { throwIfNoEntry: false })) {
        const backup = this.temporary(target, 'old');
        if (staged === undefined) fs.renameSync(target, backup);
        else duplicate(target, backup);
        step.backup = backup;
      }
      if (staged === undefined) return;
      fs.renameSync(staged, target);
      this.temporaries.delete(staged);
    });
  }

  private temporary(target: string, kind: 'new' | 'old'): string {
    const path = temporaryBeside(target, kind);
    this.temporaries.add(path);
    return path;
  }
}

/** Not every file system has hard links, and not every user may link another's file. */
function duplicate(path: string, copy: string): void {
  try {
    fs.linkSync(path, copy);
  } catch {
    fs.copyFileSync(path, copy);
    quietly(() => {
      fs.chownSync(copy, -1, fs.statSync(path).gid);
    });
  }
}

/** One write covers all the old text, with empty lines if need be, so that a kill leaves no mix of the two. */
function writeInto(path: string, bytes: Buffer): void {
  const descriptor = fs.openSync(path, 'r+');
  try {
    const padding = Buffer.alloc(Math.max(fs.fstatSync(descriptor).size - bytes.length, 0), '\n');
    fs.writeFileSync(descriptor, Buffer.concat([bytes, padding]));
    fs.ftruncateSync(descriptor, bytes.length);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function undo({ target, backup, contents }: FileStep): void {
  if (contents) writeInto(target, contents.old);
  else if (backup === undefined) fs.rmSync(target, { force: true });
  else fs.renameSync(backup, target);
}

/** Until a replacement has the old file's owner and mode, nobody else may open it. */
const OWNER_ONLY = 0o600;
const GROUP_READS = 0o040;
const OTHERS_READ = 0o004;

interface Replaced {
  readonly path: string;
  readonly stats: fs.Stats;
}

/** `access` is the file that it will replace, or the mode of a new one. */
async function writeSynced(path: string, text: string | Buffer, access?: Replaced | number): Promise<void> {
  const descriptor = fs.openSync(path, 'wx', typeof access === 'object' ? OWNER_ONLY : access);
  try {
    if (typeof access === 'object') keepAccess(descriptor, access);
    fs.writeFileSync(descriptor, text);
    await promisify(fs.fsync)(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** named often reads as another user. Only root can keep the owner; others can keep a group of theirs. */
function keepAccess(descriptor: number, { path, stats: { uid, gid, mode } }: Replaced): void {
  const keepsGroup = [uid, -1].some((owner) =>
    quietly(() => {
      fs.fchownSync(descriptor, owner, gid);
    }),
  );
  if (!keepsGroup && needsGroup(mode) && fs.fstatSync(descriptor).gid !== gid) throw groupWouldLose(path);
  fs.fchmodSync(descriptor, mode & 0o7777);
}

export function needsGroup(mode: number): boolean {
  return (mode & (GROUP_READS | OTHERS_READ)) === GROUP_READS;
}

export function groupWouldLose(path: string): EnvironmentError {
  return new EnvironmentError(
    `cannot write ${path}: its group would no longer be able to read it`,
    'run as root, or as a member of that group',
  );
}

export function notAFile(path: string): EnvironmentError {
  return new EnvironmentError(`cannot write ${path}: it is not a file`, 'move it out of the way');
}

export function notPutBack(cause: Error, paths: readonly string[]): EnvironmentError {
  return new EnvironmentError(
    `${cause.message}; and ${paths.join(', ')} could not be put back`,
    'every file is whole, but some are new and some old: run again',
  );
}

/** Not every system can sync a folder, and the files themselves are whole either way. */
function syncFolder(folder: string): void {
  quietly(() => {
    const descriptor = fs.openSync(folder, 'r');
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}
