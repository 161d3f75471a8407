import { mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

export function filesBelow(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();
}

/** Renames each file below `from` to its place below `to`, and returns the new paths. */
export function moveFiles(from, to) {
  return filesBelow(from).map((file) => {
    const target = join(to, relative(from, file));
    mkdirSync(dirname(target), { recursive: true });
    renameSync(file, target);
    return target;
  });
}
