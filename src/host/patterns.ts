// The files on the disk that the pattern of an include matches.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, isAbsolute, sep } from 'node:path';
import { pathsMatching } from '../base/glob';
import { realPath, unlessAbsent } from './disk';

/** In the server's order. `coming` are files to count in though they are not there yet. */
export function filesMatching(start: string, pattern: string, coming: readonly string[]): string[] {
  const namesIn = (folder: string): Set<string> => {
    const real = realPath(folder);
    const added = coming.filter((path) => dirname(path) === real).map((path) => basename(path));
    return new Set([...(unlessAbsent(folder, () => readdirSync(folder)) ?? []), ...added]);
  };
  const added = new Set(coming);
  const paths = pathsMatching(isAbsolute(pattern) ? sep : start, pattern, namesIn);
  return paths.filter((path) => added.has(path) || existsSync(path));
}
