// The modes and times that let a name server take up new files.
import { chmodSync, chownSync, utimesSync } from 'node:fs';
import { EnvironmentError } from '../base/errors';
import type { Grant } from '../base/machine';
import { statIfThere } from './disk';
import { quietly } from './failure';

/** From fine to coarse, since some file systems keep only whole seconds, or every other. */
const TIME_STEPS_MS = [10, 1000, 2000];
/** As the bits of a mode for "others". */
const ACCESS_BITS: Record<Grant['access'], number> = { read: 0o4, enter: 0o5, 'write in': 0o7 };
const GROUP_SHIFT = 3;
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

export function grant({ path, group, access }: Grant): void {
  const [stats, bits] = [statIfThere(path), ACCESS_BITS[access]];
  if (!stats) return;
  const present = stats.gid === group ? stats.mode >> GROUP_SHIFT : stats.mode;
  if ((present & bits) === bits) return;
  const isGranted = quietly(() => {
    if (stats.gid !== group) chownSync(path, -1, group);
    chmodSync(path, (stats.mode & 0o7777) | (bits << GROUP_SHIFT));
  });
  if (isGranted) return;
  throw new EnvironmentError(
    `cannot let the server ${access} ${path}`,
    `run as root, or as the owner of the folder and a member of the group ${group}`,
  );
}
