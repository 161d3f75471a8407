// Files outside the project, for another program to read.
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { trying } from './failure';

export interface ScratchFolder {
  readonly path: string;
  readonly write: (path: string, text: string) => void;
}

/** Lends a folder that only this user can read, and removes it afterwards. */
export async function withScratchFolder<T>(use: (folder: ScratchFolder) => Promise<T>): Promise<T> {
  const path = trying('make a temporary folder', () => mkdtempSync(join(tmpdir(), 'nozone-')));
  const write = (file: string, text: string): void => {
    trying(`write ${file}`, () => {
      writeFileSync(file, text);
    });
  };
  try {
    return await use({ path, write });
  } finally {
    rmSync(path, { recursive: true, force: true });
  }
}

/**
 * Lends an open file with this text, for a child to read. It has lost its name before
 * anything is written, so no crash leaves a secret behind.
 */
export function withNamelessFile<T>(text: string, use: (descriptor: number) => T): T {
  const descriptor = trying(`write to ${tmpdir()}`, () => {
    const folder = mkdtempSync(join(tmpdir(), 'nozone-'));
    const opened = openSync(join(folder, 'input'), 'wx+', 0o600);
    rmSync(folder, { recursive: true });
    writeSync(opened, text, 0);
    return opened;
  });
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
