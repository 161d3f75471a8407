// What has been read of the server's files. It answers at once, so that pure code can use it as a `Source`.
import { basename, dirname, join } from 'node:path';
import { memoize } from '../../../base/collections';
import type { FileInfo, Machine } from '../../../base/machine';
import type { FolderEntry, Source } from '../../../base/source';

const OUTPUT_FILE = /\.(?:conf|data|data\.jnl|data\.deployed|nozone\.json)$/;

const namesOf = memoize((entries: readonly FolderEntry[]) => new Set(entries.map(({ name }) => name)));

export class ServerFiles implements Source {
  private readonly known = new Map<
    string,
    { readonly info: FileInfo | undefined; readonly withBytes: boolean }
  >();
  /** While `gather` runs: the paths that were asked about in vain, and whether for their bytes. */
  private wanted: Map<string, boolean> | undefined;
  private placeOf = (path: string): string => path;

  /** `cwd` is only for naming files to people. */
  constructor(
    private readonly machine: Machine,
    readonly cwd: string,
  ) {}

  /**
   * Runs a computation, reads in one batch all that it asked for in vain, and runs it again until it lacks nothing.
   * So a walk of includes takes a call for each level, however many files there are.
   */
  async gather<T>(compute: () => T): Promise<T> {
    for (;;) {
      const wanted = (this.wanted = new Map<string, boolean>());
      try {
        const result = compute();
        if (wanted.size === 0) return result;
      } catch (error) {
        if (wanted.size === 0) throw error;
      } finally {
        this.wanted = undefined;
      }
      const found = await this.machine.read(Array.from(wanted, ([path, withBytes]) => ({ path, withBytes })));
      for (const [path, withBytes] of wanted) this.known.set(path, { info: found.get(path), withBytes });
    }
  }

  /** Reads all in the folders that may be output, that of views too. */
  gatherOutput(folders: readonly string[]): Promise<void> {
    const visit = (folder: string, mayHaveViews: boolean): void => {
      for (const { name, isFolder } of this.info(folder)?.entries ?? []) {
        if (isFolder && mayHaveViews) visit(join(folder, name), false);
        else if (OUTPUT_FILE.test(name)) this.info(join(folder, name), true);
      }
    };
    return this.gather(() => {
      for (const folder of folders) visit(folder, true);
      for (const folder of folders) this.identity(folder);
    });
  }

  /** From now on, it answers for each path with the file at its place. */
  relocate(placeOf: (path: string) => string): void {
    this.placeOf = placeOf;
  }

  /** Undefined where there is nothing. */
  info(asked: string, withBytes = false): FileInfo | undefined {
    const path = this.placeOf(asked);
    const known = this.known.get(path);
    if (known && (known.withBytes || !withBytes || !known.info)) return known.info;
    if (this.isKnownAbsent(path)) return undefined;
    if (!this.wanted) throw new Error(`${path} was not observed`);
    this.wanted.set(path, withBytes || this.wanted.get(path) === true);
    return undefined;
  }

  read(path: string): Buffer | undefined {
    const info = this.info(path, true);
    if (info?.failure) throw info.failure;
    return info?.bytes;
  }

  list(path: string): readonly FolderEntry[] | undefined {
    return this.info(path)?.entries;
  }

  /** Also for a path where neither the file nor its folder is there yet. */
  identity(path: string): string {
    const [info, folder] = [this.info(path), dirname(path)];
    if (info || folder === path || this.wanted?.has(path)) return info?.identity ?? path;
    return join(this.identity(folder), basename(path));
  }

  private isKnownAbsent(path: string): boolean {
    const folder = dirname(path);
    if (folder === path) return false;
    const known = this.known.get(folder);
    if (!known) return this.isKnownAbsent(folder);
    return (
      !known.info || (known.info.entries !== undefined && !namesOf(known.info.entries).has(basename(path)))
    );
  }
}
