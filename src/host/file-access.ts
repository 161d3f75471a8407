// The modes and times that let a name server take up new files.
import { chmodSync, chownSync, utimesSync } from 'node:fs';
import { EnvironmentError } from '../base/errors';
import { modeGranting, type GroupAccess } from '../base/machine';
import { statIfThere } from './disk';
import { quietly } from './failure';

/** From fine to coarse, since some file systems keep only whole seconds, or every other. */
export const TIME_STEPS_MS = [10, 1000, 2000];
const WIDEST_UMASK = 0o022;

export function makeLaterThan(path: string, earlier: number): void {
  for (const step of TIME_STEPS_MS) {
    if ((statIfThere(path)?.mtimeMs ?? Infinity) > earlier) return;
    const time = new Date(Math.max(Date.now(), earlier + step));
    quietly(() => {
      utimesSync(path, time, time);
    });
  }
}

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

export function grant(wanted: GroupAccess): void {
  const { path, group } = wanted;
  const stats = statIfThere(path);
  const mode = stats && modeGranting(stats, wanted);
  if (!stats || mode === undefined) return;
  const isGranted = quietly(() => {
    if (stats.gid !== group) chownSync(path, -1, group);
    chmodSync(path, mode);
  });
  if (!isGranted) throw cannotGrant(wanted);
}

export function cannotGrant({ path, group, access }: GroupAccess): EnvironmentError {
  return new EnvironmentError(
    `cannot let the server ${access} ${path}`,
    `run as root, or as the owner of the folder and a member of the group ${group}`,
  );
}
