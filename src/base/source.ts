import type { Progress } from './progress';

export interface FolderEntry {
  readonly name: string;
  readonly isFolder: boolean;
}

/**
 * All that a build knows of the world's files. Paths are absolute. Absence is an answer;
 * any other failure is thrown as an `EnvironmentError`.
 */
export interface Source {
  /** The folder that relative paths start from, and that diagnostics name files from. */
  readonly cwd: string;
  /** The bytes of a file, or undefined where there is no file. */
  read(path: string): Uint8Array | undefined;
  /** What a folder holds, or undefined where there is no folder. */
  list(path: string): readonly FolderEntry[] | undefined;
  /** A value that is equal for two paths to the same file or folder. */
  identity(path: string): string;
  /** Hears how far the work on these files is. */
  readonly progress?: Progress | undefined;
}
