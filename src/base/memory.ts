import { basename, dirname, resolve } from 'node:path';
import type { FolderEntry, Source } from './source';

/** A source over files held in memory. Relative paths start from `cwd`. */
export function memorySource(files: Iterable<readonly [string, string | Uint8Array]>, cwd = '/'): Source {
  const contents = new Map<string, string | Uint8Array>();
  const folders = new Map<string, FolderEntry[]>([[cwd, []]]);

  function enter(path: string, isFolder: boolean): void {
    const folder = dirname(path);
    if (folder === path) return;
    const entry = { name: basename(path), isFolder };
    const entries = folders.get(folder);
    if (entries) {
      entries.push(entry);
    } else {
      folders.set(folder, [entry]);
      enter(folder, true);
    }
  }

  for (const [name, content] of files) {
    const path = resolve(cwd, name);
    if (!contents.has(path)) enter(path, false);
    contents.set(path, content);
  }

  return {
    cwd,
    read(path) {
      const content = contents.get(path);
      return typeof content === 'string' ? Buffer.from(content) : content;
    },
    list: (path) => folders.get(path),
    identity: (path) => path,
  };
}
