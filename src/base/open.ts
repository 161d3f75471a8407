import { relative } from 'node:path';
import { decode } from './encoding';
import { SourceFile } from './file';
import type { Source } from './source';

/** A path as people are shown it: from the working folder, unless that is the longer way. */
export function displayPath(source: Source, path: string): string {
  const near = relative(source.cwd, path) || '.';
  return near.startsWith('..') && near.length >= path.length ? path : near;
}

export function openFile(source: Source, path: string): SourceFile | undefined {
  const bytes = source.read(path);
  return bytes && new SourceFile(displayPath(source, path), decode(bytes));
}
