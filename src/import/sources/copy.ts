// A checkout of a server's folder, whose files still hold the server's absolute paths.
import { dirname, join } from 'node:path';
import { isPattern } from '../../base/glob';

/** Where packages keep a name server's files. */
const SERVER_FOLDER =
  /^(?:\/usr\/local)?\/(?:etc|var(?:\/(?:lib|cache|db))?)\/(?:bind9?|namedb?|nsd|knot)(?=\/|$)|^(?:\/usr\/local)?\/etc(?=\/|$)/;
const MOST_STEPS_UP = 3;

/** Where a copy in `folder` would have the server's `path`. Nowhere, if `folder` is the server's own. */
export function placesInCopy(path: string, folder: string): string[] {
  const prefix = SERVER_FOLDER.exec(path)?.[0];
  if (prefix === undefined || SERVER_FOLDER.test(folder)) return [];
  const roots = [folder];
  for (let above = dirname(folder); above !== '/' && roots.length <= MOST_STEPS_UP; above = dirname(above))
    roots.push(above);
  const inner = path.slice(prefix.length);
  // The folder above is for a file in a subfolder of the copy, so the path has to lead back into that.
  const fromAbove = [join(dirname(folder), inner)].filter((place) => place.startsWith(`${folder}/`));
  return [...roots.map((root) => join(root, path)), join(folder, inner), ...fromAbove];
}

/** Where a copy that is laid out otherwise may have `path`: at each of its endings, the longest first. */
export function endingsInCopy(path: string, folder: string): string[] {
  if (SERVER_FOLDER.test(folder)) return [];
  const parts = path.split('/').slice(1);
  const endings = parts.map((_, start) => join(folder, ...parts.slice(start)));
  // A pattern without its folder would match any file, the source too.
  return isPattern(path) ? endings.slice(0, -1) : endings;
}
