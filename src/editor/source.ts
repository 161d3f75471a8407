// The files of one project as an editor has them: its unsaved text over the disk.
import { basename, dirname } from 'node:path';
import { catching, EnvironmentError } from '../base/errors';
import { decode, SourceFile } from '../base/file';
import { LIMITS } from '../base/limits';
import { displayPath, overriding, type FolderEntry, type Source } from '../base/source';
import { isInFolder, listIfThere, readIfThere, realPath } from '../host/disk';
import { identityOf, stampOf, type Stamp } from '../host/stamps';

/** The text of the open files, by their identities. */
export type Buffers = ReadonlyMap<string, { readonly text: string }>;

interface Seen {
  readonly stamp: Stamp;
  readonly identity: string;
  bytes?: Uint8Array | undefined;
  /** It is checked against the text before it is used again. */
  file?: SourceFile | undefined;
  /** Whether `file` was made from `bytes`. */
  isSaved?: boolean;
}

/** It serves one run. In that it looks at each path once, and reads only what has changed since the run before. */
export class EditorSource implements Source {
  private readonly seen = new Map<string, Seen>();
  private readonly before: ReadonlyMap<string, Seen>;
  /** The paths that could not be looked at, as for want of permission. */
  private readonly barred = new Set<string>();
  private readonly opened = new Set<string>();
  private readonly foreignFolders = new Set<string>();

  constructor(
    readonly cwd: string,
    private readonly buffers: Buffers,
    earlier?: EditorSource,
  ) {
    this.before = earlier?.seen ?? new Map();
  }

  readonly identity = (path: string): string => this.look(path).identity;

  readonly read = (path: string): Uint8Array | undefined => {
    const seen = this.look(path);
    const text = this.buffers.get(seen.identity)?.text;
    if (text !== undefined) return Buffer.from(text);
    return seen.stamp.kind === 'file' ? (seen.bytes ??= readIfThere(path)) : undefined;
  };

  readonly open = (path: string): SourceFile | undefined => {
    const seen = this.look(path);
    this.opened.add(seen.identity);
    const unsaved = this.buffers.get(seen.identity)?.text;
    if (unsaved === undefined && seen.isSaved) return seen.file;
    const bytes = unsaved === undefined ? this.read(path) : undefined;
    const text = bytes ? decode(bytes) : unsaved;
    if (text === undefined) return undefined;
    if (seen.file?.text !== text) seen.file = new SourceFile(displayPath(this, path), text);
    seen.isSaved = unsaved === undefined;
    return seen.file;
  };

  readonly list = (path: string): readonly FolderEntry[] | undefined => {
    const { stamp, identity } = this.look(path);
    if (stamp.kind !== 'folder') return undefined;
    if (!isInFolder(this.cwd, path)) this.countForeign(path);
    const entries = listIfThere(path) ?? [];
    const saved = new Set(entries.map(({ name }) => name));
    const unsaved = [...this.buffers.keys()].filter(
      (file) => dirname(file) === identity && !saved.has(basename(file)),
    );
    return [...entries, ...unsaved.map((file) => ({ name: basename(file), isFolder: false }))];
  };

  hasOpened(identity: string): boolean {
    return this.opened.has(identity);
  }

  /** Whether the disk is still as this run found it. */
  isCurrent(): boolean {
    const isSame = (): boolean =>
      [...this.seen].every(([path, { stamp }]) => stampOf(path).version === stamp.version);
    const isBarred = (path: string): boolean =>
      catching(EnvironmentError, () => stampOf(path)) instanceof EnvironmentError;
    return catching(EnvironmentError, isSame) === true && [...this.barred].every(isBarred);
  }

  /** The same files, but for these, which are given by their identities. */
  with(changed: ReadonlyMap<string, SourceFile>): Source {
    return overriding(this, { open: (path) => changed.get(this.identity(path)) ?? this.open(path) });
  }

  private look(path: string): Seen {
    let seen = this.seen.get(path);
    if (seen) return seen;
    const [stamp, earlier] = [catching(EnvironmentError, () => stampOf(path)), this.before.get(path)];
    if (stamp instanceof EnvironmentError) {
      this.barred.add(path);
      throw stamp;
    }
    if (earlier?.stamp.version === stamp.version) seen = earlier;
    else {
      const identity = stamp.kind === 'nothing' ? identityOf(path) : realPath(path);
      seen = { stamp, identity, file: earlier?.file };
    }
    this.seen.set(path, seen);
    return seen;
  }

  /** Whoever types `include: /etc/dns` has `include: /` on the way. */
  private countForeign(path: string): void {
    if (this.foreignFolders.add(path).size <= LIMITS.editorFolders) return;
    throw new EnvironmentError(
      `the project includes more than ${LIMITS.editorFolders} folders outside its own`,
      'include the folder that has the zones, and not one above it',
    );
  }
}
