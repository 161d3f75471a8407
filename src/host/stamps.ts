// Tells whether a file or a folder has changed, without reading it.
import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { realPath, unlessAbsent } from './disk';

/** A second change within one tick of the file system's clock leaves the times as they were. */
const LONGEST_TICK_MS = 2000;

export interface Stamp {
  readonly kind: 'file' | 'folder' | 'nothing';
  /** It changes with the content, and once more when that has stood for a tick. */
  readonly version: string;
}

const NOTHING: Stamp = { kind: 'nothing', version: '' };

/** A pipe or a device counts as nothing, since reading it may never end. */
export function stampOf(path: string): Stamp {
  const stats = unlessAbsent(path, () => statSync(path, { throwIfNoEntry: false }));
  if (!stats?.isFile() && !stats?.isDirectory()) return NOTHING;
  const { ino, size, mtimeMs, ctimeMs } = stats;
  const isRecent = Number(Math.abs(Date.now() - ctimeMs) < LONGEST_TICK_MS);
  return {
    kind: stats.isFile() ? 'file' : 'folder',
    version: `${ino} ${size} ${mtimeMs} ${ctimeMs} ${isRecent}`,
  };
}

/** Like `realPath`, and for a file that is yet to be saved it follows the links of its folder. */
export function identityOf(path: string): string {
  return realPath(join(realPath(dirname(path)), basename(path)));
}
