// Puts a file's new content on the disk beside it, ready to be renamed over it.
import fs from 'node:fs';
import { promisify } from 'node:util';
import { EnvironmentError } from '../base/errors';
import { quietly } from './failure';

/** Until a replacement has the old file's owner and mode, nobody else may open it. */
const OWNER_ONLY = 0o600;
const GROUP_READS = 0o040;
const OTHERS_READ = 0o004;

export interface Replaced {
  readonly path: string;
  readonly stats: fs.Stats;
}

/** `access` is the file that it will replace, or the mode of a new one. */
export async function writeSynced(
  path: string,
  text: string | Buffer,
  access?: Replaced | number,
): Promise<void> {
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
  const needsGroup = (mode & (GROUP_READS | OTHERS_READ)) === GROUP_READS;
  if (!keepsGroup && needsGroup && fs.fstatSync(descriptor).gid !== gid) {
    throw new EnvironmentError(
      `cannot write ${path}: its group would no longer be able to read it`,
      'run as root, or as a member of that group',
    );
  }
  fs.fchmodSync(descriptor, mode & 0o7777);
}

/** Not every system can sync a folder, and the files themselves are whole either way. */
export function syncFolder(folder: string): void {
  quietly(() => {
    const descriptor = fs.openSync(folder, 'r');
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}
