// A name server mostly runs as another user than nozone, and comes by its files through its group.
import { chmodSync, chownSync } from 'node:fs';
import { statIfThere } from './disk';
import { quietly } from './failure';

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

/** Changes nothing where the group has that access already. False if this user may not give it. */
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
