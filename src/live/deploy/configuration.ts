// A server's configuration: its main file and all that it includes, as they are or as they will be.
import { basename, dirname, join, resolve } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import { decode, SourceFile, type Place } from '../../base/file';
import { LIMITS } from '../../base/limits';
import { readIfThere, realPath, filesMatching } from '../../host/disk';
import type { ServerConfiguration, ConfigurationDialect } from '../../servers/common/driver';
import { NO_INCLUDES, type IncludeReader } from '../../syntax/includes';

export interface ConfigurationFile {
  readonly file: SourceFile;
  /** By their offsets in the file. */
  readonly includes: Map<
    number,
    { readonly start: number; readonly end: number; readonly paths: readonly string[] }
  >;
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

export class Configuration implements ServerConfiguration {
  /** By `identityOf`. A file that cannot be read is left out, for the server's checker to complain of. */
  readonly files = new Map<string, ConfigurationFile>();
  readonly main: SourceFile;
  folder: string;
  /** Leads a reader of `main` to the files that were found. Each zone may have an include of its own. */
  readonly reader: IncludeReader<Place> = {
    ...NO_INCLUDES,
    limit: LIMITS.confIncludes + LIMITS.zones,
    filesOf: ({ file, start }) =>
      this.bySource
        .get(file)
        ?.includes.get(start)
        ?.paths.flatMap((path) => this.get(path)?.file ?? []),
  };
  private readonly bySource = new Map<SourceFile, ConfigurationFile>();

  constructor(
    readonly root: string,
    readonly dialect: ConfigurationDialect,
    readonly overlay: Overlay = new Map(),
  ) {
    this.folder = dirname(root);
    this.main = this.open(root, undefined) ?? new SourceFile(root, '');
    dialect.findIncludes(this.main, {
      changeFolder: (path) => (this.folder = resolve(this.folder, path)),
      filesOf: ({ file, start, end }, pattern, view) => {
        const paths = this.pathsOf(pattern);
        this.bySource.get(file)?.includes.set(start, { start, end, paths });
        // Most files are those of zones, and need not be parsed for this.
        return paths
          .flatMap((path) => this.open(path, view) ?? [])
          .filter(({ text }) => /include|directory/i.test(text));
      },
    });
  }

  get(path: string): ConfigurationFile | undefined {
    return this.files.get(identityOf(path));
  }

  match(pattern: RegExp): RegExpExecArray | undefined {
    for (const { file } of this.files.values()) {
      const found = pattern.exec(file.text);
      if (found) return found;
    }
    return undefined;
  }

  /** Undefined if it cannot be read, or has been met in this view before. */
  private open(path: string, view: string | undefined): SourceFile | undefined {
    const identity = identityOf(path);
    const known = this.files.get(identity);
    if (known) {
      if (view === undefined || known.views.has(view)) return undefined;
      known.views.add(view);
      return known.file;
    }
    const text = this.textOf(identity);
    if (text === undefined) return undefined;
    const file = new SourceFile(path, text);
    const found: ConfigurationFile = {
      file,
      includes: new Map(),
      views: new Set(view === undefined ? [] : [view]),
    };
    this.files.set(identity, found);
    this.bySource.set(file, found);
    return file;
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
