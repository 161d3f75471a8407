// Files outside the project, for another program to read.
import { closeSync, mkdirSync, mkdtempSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Scratch } from '../base/machine';
import { trying } from './failure';

const OWNER_ONLY = 0o700;

/** The files are there while `use` runs. */
export async function withScratch<T>({ folder, files }: Scratch, use: () => Promise<T>): Promise<T> {
  trying('make a temporary folder', () => {
    mkdirSync(folder, OWNER_ONLY);
  });
  try {
    for (const [path, content] of files) {
      trying(`write ${path}`, () => {
        writeFileSync(path, content);
      });
    }
    return await use();
  } finally {
    rmSync(folder, { recursive: true, force: true });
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
