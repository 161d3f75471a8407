// A server's configuration: its main file and all that it includes, as they are or as they will be.
import { basename, dirname, isAbsolute, resolve, sep } from 'node:path';
import { decode, SourceFile, type Place } from '../../../base/file';
import { pathsMatching } from '../../../base/glob';
import { LIMITS } from '../../../base/limits';
import type { ServerConfiguration, ConfigurationDialect } from '../../../servers/common/driver';
import { NO_INCLUDES, type IncludeReader } from '../../../syntax/includes';
import type { ServerFiles } from './files';

export interface ConfigurationFile {
  readonly file: SourceFile;
  /** By their offsets in the file. */
  readonly includes: Map<
    number,
    { readonly start: number; readonly end: number; readonly paths: readonly string[] }
  >;
}

/** Texts that stand in for files, by their identity. Undefined stands for a file that will be gone. */
export type Overlay = ReadonlyMap<string, string | undefined>;

export class Configuration implements ServerConfiguration {
  /** By their identity. A file that cannot be read is left out, for the server's checker to complain of. */
  readonly files = new Map<string, ConfigurationFile>();
  /** The identities of the included files that are left out. */
  readonly missing = new Set<string>();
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
  private readonly views = new Map<string, Set<string>>();

  constructor(
    readonly source: ServerFiles,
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
    return this.files.get(this.source.identity(path));
  }

  viewsIncluding(path: string): string[] {
    return [...(this.views.get(this.source.identity(path)) ?? [])];
  }

  /** Whether a zone that it does not declare is one that the server would not have. */
  get isWhole(): boolean {
    return this.missing.size === 0 && this.match(this.dialect.markOfMain) !== undefined;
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
    const identity = this.source.identity(path);
    const views = this.views.get(identity) ?? new Set();
    const isNewView = view !== undefined && !views.has(view);
    if (isNewView) this.views.set(identity, views.add(view));
    const known = this.files.get(identity);
    if (known) return isNewView ? known.file : undefined;
    const text = this.overlay.has(identity) ? this.overlay.get(identity) : this.textOf(path);
    if (text === undefined) {
      this.missing.add(identity);
      return undefined;
    }
    const file = new SourceFile(path, text);
    const found: ConfigurationFile = { file, includes: new Map() };
    this.files.set(identity, found);
    this.bySource.set(file, found);
    return file;
  }

  private pathsOf(pattern: string): string[] {
    if (!/[*?[]/.test(pattern.replace(/\\./g, '')))
      return [resolve(this.folder, pattern.replace(/\\(.)/g, '$1'))];
    const { source, overlay } = this;
    const namesIn = (folder: string): Set<string> => {
      const added = [...overlay.keys()].filter((path) => dirname(path) === source.identity(folder));
      return new Set([
        ...(source.list(folder) ?? []).map(({ name }) => name),
        ...added.map((path) => basename(path)),
      ]);
    };
    return pathsMatching(isAbsolute(pattern) ? sep : this.folder, pattern, namesIn).filter((path) => {
      const identity = source.identity(path);
      return (overlay.has(identity) ? overlay.get(identity) : source.info(path, true)) !== undefined;
    });
  }

  private textOf(path: string): string | undefined {
    const bytes = path === this.root ? this.source.read(path) : this.source.info(path, true)?.bytes;
    return bytes && decode(bytes);
  }
}
