// Files as whole states: taken before a deploy, and written by it or by its rollback.
import { utimesSync } from 'node:fs';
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
