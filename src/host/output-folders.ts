// The output folders on this machine: their lock, their ledger, and the writing of their files.
import { mkdirSync, rmdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { InstallBatch } from '../base/machine';
import { ledgerIn, type Ledger } from '../pipeline/render/ledger';
import { readIfThere, realPath } from './disk';
import { quietly, trying } from './failure';
import { lockFolder } from './lock';
import { removeLeftovers } from './temporary-files';
import { applyChanges } from './transaction';

export function readLedger(folder: string): Ledger {
  return ledgerIn({ read: readIfThere }, folder);
}

/** Runs `work` while no other run can write to the folders. Folders made for nothing are removed again. */
export async function withLockedFolders<T>(folders: readonly string[], work: () => Promise<T>): Promise<T> {
  const cleanups: (() => void)[] = [];
  try {
    for (const folder of folders) cleanups.push(makeFolder(folder));
    for (const folder of [...new Set(folders.map(realPath))].sort()) {
      cleanups.push(await lockFolder(folder));
      removeLeftovers(folder);
    }
    return await work();
  } finally {
    for (const cleanup of cleanups.reverse()) cleanup();
  }
}

function makeFolder(folder: string): () => void {
  const topmost = trying(`make the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
  return () => {
    for (let made = folder; topmost !== undefined && made.startsWith(topmost); made = dirname(made)) {
      removeIfEmpty(made);
    }
  };
}

/** The batch's folders lie in one that is locked. */
export async function installFiles({ folders = [], phases = [] }: InstallBatch): Promise<void> {
  try {
    for (const folder of folders) {
      makeFolder(folder);
      removeLeftovers(folder);
    }
    await applyChanges(phases);
  } finally {
    for (const folder of folders) removeIfEmpty(folder);
  }
}

/** rmdir refuses a folder that has anything in it. */
function removeIfEmpty(folder: string): void {
  quietly(() => {
    rmdirSync(folder);
  });
}
