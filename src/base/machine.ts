// The machine that a name server runs on. A deploy reaches it through this alone. Each operation takes
// a batch, so that the number of calls does not grow with the zones.
import { join } from 'node:path';
import { EnvironmentError } from './errors';
import type { FolderEntry } from './source';

/** Paths are absolute. Trouble with the machine itself is thrown as an `EnvironmentError`. */
export interface Machine {
  /** The user that programs run as, where the system has users. */
  readonly userId: number | undefined;
  /** Its host name, and the addresses of its interfaces. */
  readonly ownNames: readonly string[];
  readonly temporaryFolder: string;
  /** By path. Where there is nothing, there is no entry. Links are followed. */
  read(requests: readonly FileRequest[]): Promise<Map<string, FileInfo>>;
  install(batch: InstallBatch): Promise<void>;
  /** Several run at once, and the results are in their order. Throws `MissingProgram`. */
  run(programs: readonly Program[], scratch?: Scratch): Promise<ProgramResult[]>;
  /** No other run writes to the folders meanwhile. Those that were made for nothing are removed again. */
  withLock<T>(folders: readonly string[], work: () => Promise<T>): Promise<T>;
  wait(milliseconds: number): Promise<void>;
  /** In milliseconds since 1970. */
  now(): number;
}

export class MissingProgram extends EnvironmentError {}

export interface FileRequest {
  readonly path: string;
  readonly withBytes: boolean;
}

export interface FileInfo {
  /** The path with its links followed. */
  readonly identity: string;
  readonly uid: number;
  readonly gid: number;
  readonly mode: number;
  readonly modifiedAt: number;
  /** When anything of it last changed. No copy and no `touch` can set that back. */
  readonly changedAt: number;
  /** Those of a file, if they were asked for. */
  readonly bytes?: Buffer | undefined;
  /** Those of a folder. */
  readonly entries?: readonly FolderEntry[] | undefined;
  /** Why it cannot be read. That matters only to whoever needs it. */
  readonly failure?: Error | undefined;
}

/** Its parts are carried out in this order. */
export interface InstallBatch {
  /** They are made if need be, and removed at the end if they are empty. */
  readonly folders?: readonly string[];
  /** All are made or none. Each phase is on the disk before the next begins. */
  readonly phases?: readonly (readonly FileChange[])[];
  readonly grants?: readonly GroupAccess[];
  /** Each is to be later than it was before the batch, even if that lies in the future. named skips any other file. */
  readonly touches?: readonly string[];
}

export interface FileChange {
  readonly path: string;
  /** Undefined to remove the file. */
  readonly text: string | Buffer | undefined;
  /** For a new file, which is otherwise readable to all. One that exists keeps its owner and mode. */
  readonly mode?: number;
  /** A file that exists is written into, and not replaced, so that a mount of it stays. */
  readonly inPlace?: boolean;
}

/** Gives a group access to what is at a path, if there is anything and the group lacks that access. */
export interface GroupAccess {
  readonly path: string;
  readonly group: number;
  readonly access: 'read' | 'write' | 'enter' | 'write in';
}

/** As the bits of a mode for "others". */
const ACCESS_BITS: Record<GroupAccess['access'], number> = {
  read: 0o4,
  write: 0o6,
  enter: 0o5,
  'write in': 0o7,
};
const GROUP_SHIFT = 3;

/** Undefined if the group has that access already. */
export function modeGranting(
  { gid, mode }: Pick<FileInfo, 'gid' | 'mode'>,
  { group, access }: GroupAccess,
): number | undefined {
  const [present, bits] = [gid === group ? mode >> GROUP_SHIFT : mode, ACCESS_BITS[access]];
  return (present & bits) === bits ? undefined : (mode & 0o7777) | (bits << GROUP_SHIFT);
}

export interface Program {
  /** No shell reads them. */
  readonly words: readonly string[];
  readonly cwd?: string;
  readonly input?: string;
  /** It is stopped after this long. */
  readonly timeoutMs?: number;
}

export interface ProgramResult {
  readonly ok: boolean;
  /** Undefined if it was stopped. */
  readonly status: number | undefined;
  readonly stdout: string;
  /** All that it printed, `stdout` first. It may quote a secret from a file that it read. */
  readonly output: string;
}

/** Files for programs to read. They last for one call, in a new folder that no other user can open. */
export interface Scratch {
  readonly folder: string;
  /** By path. */
  readonly files: Map<string, string | Buffer>;
}

export function scratchOn({ temporaryFolder }: Machine): Scratch {
  return { folder: join(temporaryFolder, `nozone-${require('node:crypto').randomUUID()}`), files: new Map() };
}

export function removalOf(path: string): FileChange {
  return { path, text: undefined };
}
