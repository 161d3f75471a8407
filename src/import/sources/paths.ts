// Which file a path in a source means, under --root or in a copy of a server's folder.
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { quote, series } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { isPattern, pathsMatching } from '../../base/glob';
import { displayPath, type Source } from '../../base/source';
import { endingsInCopy, placesInCopy } from './copy';

export const MEND_THE_PATH =
  "correct the path; for a chroot or a copy of the server's files, give the folder that stands for / with --root";

/** What the search needs of the import. */
interface Files {
  open(path: string): SourceFile | undefined;
  note(heading: string, name: string): void;
}

export class SourcePaths {
  /** That of the source that is being read, which may be a copy of a server's. */
  folder = '/';
  private readonly root: string;
  /** The server's path of each file that was found in a copy. */
  private readonly originals = new Map<string, string>();
  /** The files that were found by the end of a path alone. */
  private readonly guessed = new Set<string>();

  constructor(
    private readonly source: Source,
    private readonly givenRoot: string | undefined,
    private readonly files: Files,
  ) {
    this.root = givenRoot ?? '/';
  }

  /** Where a written path may lead: a relative one starts from one of `folders`. */
  candidates(written: string, folders: readonly string[]): string[] {
    if (isAbsolute(written)) return [join(this.root, resolve(written))];
    return [...new Set(folders.map((folder) => resolve(folder, written)))];
  }

  /** A path as the server has it, for which the root is `/`. */
  onServer(path: string): string {
    const inner = relative(this.root, path);
    return this.originals.get(path) ?? (inner.split(sep)[0] === '..' ? path : join('/', inner));
  }

  /** The file that a written path means. Throws `Invalid` if that depends on which folder it starts from. */
  locate(written: string, folders: readonly string[]): string | undefined {
    const [first, ...others] = this.candidates(written, folders).flatMap((path) =>
      this.filesFor(path, (place) => [place]),
    );
    if (first === undefined) return this.guess(written, folders, (place) => [place])[0];
    const rival = others.find((path) => this.files.open(path)?.text !== this.files.open(first)?.text);
    if (rival === undefined) return first;
    throw new Invalid(
      `${quote(written)} could be ${displayPath(this.source, first)} or ${displayPath(this.source, rival)}`,
      'write the whole path, or run this in the folder that named runs in',
    );
  }

  /** Like `locate`, for the path of an include, which may be a pattern. */
  locateAll(written: string, folders: readonly string[]): string[] {
    if (!isPattern(written)) return [this.locate(written, folders) ?? []].flat();
    const namesIn = (folder: string): string[] => (this.source.list(folder) ?? []).map(({ name }) => name);
    // The folder of a copy is no part of the pattern, whatever its name holds.
    const matches = (pattern: string): string[] => {
      const start = [...folders, this.folder, this.root].find((one) => pattern.startsWith(`${one}/`)) ?? '/';
      return pathsMatching(start, relative(start, pattern), namesIn);
    };
    const found = this.candidates(written, folders).map((pattern) => this.filesFor(pattern, matches));
    return found.find(({ length }) => length > 0) ?? this.guess(written, folders, matches);
  }

  /** For a path of the server's that leads nowhere, in a copy that keeps its files in other folders. */
  private guess(written: string, folders: readonly string[], expand: (place: string) => string[]): string[] {
    const [path, another] = this.candidates(written, folders);
    const isServers = path !== undefined && another === undefined && !path.startsWith(`${this.folder}/`);
    if (!isServers || written.startsWith('..') || this.givenRoot !== undefined) return [];
    for (const place of endingsInCopy(path, this.folder)) {
      const found = expand(place).filter((one) => this.files.open(one));
      if (found.length === 0) continue;
      this.guessed.add(place);
      this.takeForOriginal(place, path);
      const [copy, original] = [displayPath(this.source, dirname(place)), dirname(path)];
      this.files.note(
        'found these files elsewhere, so see that they are the right ones',
        `those of ${original} in ${copy}`,
      );
      return found;
    }
    return [];
  }

  /** Throws `Invalid` if a guess would give two of the server's files, such as those of two views, one content. */
  private takeForOriginal(place: string, path: string): void {
    const other = this.originals.get(place) ?? path;
    if (other !== path && this.guessed.has(place))
      throw new Invalid(`${displayPath(this.source, place)} could be ${other} or ${path}`, MEND_THE_PATH);
    this.originals.set(place, path);
  }

  /** A copy's own files come before those of this machine. */
  private filesFor(path: string, expand: (place: string) => string[]): string[] {
    const places = this.placesOf(path);
    for (const place of places) {
      const found = expand(place).filter((one) => this.files.open(one));
      if (found.length === 0) continue;
      if (place !== path) {
        this.files.note("read the copy's own files in place of those in", dirname(path));
        if (found.includes(place)) this.takeForOriginal(place, path);
      } else if (places.length > 1) {
        this.files.note("read these from this machine, since the source's folder has no copy of them", path);
      }
      return found;
    }
    return [];
  }

  private placesOf(path: string): string[] {
    return this.givenRoot === undefined ? [...placesInCopy(path, this.folder), path] : [path];
  }

  /** Says where something was looked for in vain. */
  absence(what: 'file' | 'folder', paths: readonly string[]): string {
    const places = paths.flatMap((path) => [
      path,
      ...this.placesOf(path).filter((place) => !place.endsWith(path)),
    ]);
    const shown = new Set(places.map((place) => displayPath(this.source, place)));
    return `there is no ${what} ${series([...shown], 'or')}`;
  }
}
