// The content, mode and time of files, as a deploy and its rollback set them.
import { utimesSync, chmodSync, chownSync } from 'node:fs';
import { statIfThere, readIfThere, modifiedAt } from './disk';
import { quietly } from './failure';
import { applyChanges } from './transaction';

export interface FileState {
  readonly path: string;
  /** Undefined if there is no such file. */
  readonly bytes: Buffer | undefined;
  readonly mode?: number | undefined;
}

/** From fine to coarse, since some file systems keep only whole seconds, or every other. */
const TIME_STEPS_MS = [10, 1000, 2000];

export function stateOf(path: string): FileState {
  const mode = statIfThere(path)?.mode;
  return { path, bytes: readIfThere(path), mode: mode && mode & 0o777 };
}

/** Brings those files that differ into these states, phase by phase. */
export async function writeStates(phases: readonly (readonly FileState[])[]): Promise<void> {
  await applyChanges(
    phases.map((states) =>
      states
        .filter(differs)
        .map(({ path, bytes, mode }) => ({ path, text: bytes, ...(mode !== undefined && { mode }) })),
    ),
  );
}

function differs({ path, bytes }: FileState): boolean {
  const present = readIfThere(path);
  return present && bytes ? !present.equals(bytes) : present !== bytes;
}

/** named skips a file that is no later than the one that it last loaded, which may lie in the future. */
export function makeLaterThan(path: string, earlier: number): void {
  for (const step of TIME_STEPS_MS) {
    if (modifiedAt(path) > earlier) return;
    const time = new Date(Math.max(Date.now(), earlier + step));
    quietly(() => {
      utimesSync(path, time, time);
    });
  }
}

/** Replaces files that named has loaded, so that it will load them again. */
export async function rewriteLoaded(states: readonly FileState[]): Promise<void> {
  const earlier = new Map(states.map(({ path }) => [path, modifiedAt(path)]));
  await writeStates([states]);
  for (const [path, time] of earlier) makeLaterThan(path, time);
}

/** As the bits of a mode for "others". */
export const ACCESS = { read: 0o4, enter: 0o5, writeIn: 0o7 };
const GROUP_SHIFT = 3;
const WIDEST_UMASK = 0o022;

/** What `work` makes is readable to all, unless it asks for a mode of its own. */
export async function makingReadable<T>(work: () => Promise<T>): Promise<T> {
  const own = process.umask(WIDEST_UMASK);
  process.umask(own & WIDEST_UMASK);
  try {
    return await work();
  } finally {
    process.umask(own);
  }
}

/**
 * A name server mostly runs as another user, and comes by its files through its group.
 * Changes nothing where the group has that access already. False if this user may not give it.
 */
export function grant(path: string, group: number, access: number): boolean {
  const stats = statIfThere(path);
  if (!stats) return true;
  const present = stats.gid === group ? stats.mode >> GROUP_SHIFT : stats.mode;
  if ((present & access) === access) return true;
  return quietly(() => {
    if (stats.gid !== group) chownSync(path, -1, group);
    chmodSync(path, (stats.mode & 0o7777) | (access << GROUP_SHIFT));
  });
}
