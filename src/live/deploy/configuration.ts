// A server's configuration: its main file and all that it includes, as they are or as they will be.
import { basename, dirname, join, resolve } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import { decode, SourceFile } from '../../base/file';
import { readIfThere, realPath } from '../../host/disk';
import { filesMatching } from '../../host/patterns';

export interface Include {
  readonly start: number;
  readonly end: number;
  readonly pattern: string;
  /** The view that it stands in, within its own file. */
  readonly view?: string | undefined;
}

export interface ConfigurationDialect {
  /** In their order. It may move `place.folder`, where the relative paths that follow start. */
  includesIn(file: SourceFile, place: { folder: string }): Iterable<Include>;
  /** What takes the place of an include, to bring in these files instead. */
  including(paths: readonly string[]): string;
  /** The file with an include of `path` at its end. */
  withInclude(file: { path: string; bytes: Buffer }, path: string): Buffer;
  /** As it stands between quotes. Without this, the checker is not led to the data by the configuration. */
  dataPath?(path: string): string;
}

export interface ConfigurationFile {
  readonly file: SourceFile;
  readonly includes: readonly (Include & { readonly paths: readonly string[] })[];
  /** The views that include it. */
  readonly views: Set<string>;
}

/** Texts that stand in for files, by `identityOf`. Undefined stands for a file that will be gone. */
export type Overlay = ReadonlyMap<string, string | undefined>;

/** Equal for two paths to one file, also if neither the file nor its folder is there yet. */
export function identityOf(path: string): string {
  const real = realPath(path);
  return real !== path || dirname(path) === path ? real : join(identityOf(dirname(path)), basename(path));
}

export class Configuration {
  /** By `identityOf`. A file that cannot be read is left out, for the server's checker to complain of. */
  readonly files = new Map<string, ConfigurationFile>();
  private readonly place: { folder: string };

  constructor(
    readonly root: string,
    readonly dialect: ConfigurationDialect,
    readonly overlay: Overlay = new Map(),
  ) {
    this.place = { folder: dirname(root) };
    this.read(root, undefined);
  }

  /** Where the server's relative paths start. */
  get folder(): string {
    return this.place.folder;
  }

  get(path: string): ConfigurationFile | undefined {
    return this.files.get(identityOf(path));
  }

  /** The first match in any of the files. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    for (const { file } of this.files.values()) {
      const found = pattern.exec(file.text);
      if (found) return found;
    }
    return undefined;
  }

  private read(path: string, view: string | undefined): void {
    const identity = identityOf(path);
    const known = this.files.get(identity);
    if (known && view !== undefined) known.views.add(view);
    const text = known ? undefined : this.textOf(identity);
    if (text === undefined) return;
    const file = new SourceFile(path, text);
    const includes: ConfigurationFile['includes'][number][] = [];
    this.files.set(identity, { file, includes, views: new Set(view === undefined ? [] : [view]) });
    for (const include of this.dialect.includesIn(file, this.place)) {
      const paths = this.pathsOf(include.pattern);
      includes.push({ ...include, paths });
      for (const inner of paths) this.read(inner, include.view ?? view);
    }
  }

  private pathsOf(pattern: string): string[] {
    if (!/[*?[]/.test(pattern.replace(/\\./g, '')))
      return [resolve(this.folder, pattern.replace(/\\(.)/g, '$1'))];
    const coming = [...this.overlay].filter(([, text]) => text !== undefined).map(([path]) => path);
    const isGone = (path: string): boolean => this.overlay.has(path) && this.overlay.get(path) === undefined;
    return filesMatching(this.folder, pattern, coming).filter((path) => !isGone(identityOf(path)));
  }

  private textOf(identity: string): string | undefined {
    if (this.overlay.has(identity)) return this.overlay.get(identity);
    try {
      const bytes = readIfThere(identity);
      return bytes && decode(bytes);
    } catch (error) {
      if (error instanceof EnvironmentError && identity !== identityOf(this.root)) return undefined;
      throw error;
    }
  }
}
