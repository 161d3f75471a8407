// The files that a write keeps beside its targets, and their removal after a run was killed.
import { readdirSync, rmdirSync, rmSync, type Dirent } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readIfThere } from './disk';
import { quietly, trying } from './failure';
import { LOCK_PREFIX, NOTE_END, noteInLocks } from './held-locks';

const TEMPORARY_NAME = /^\.nozone-\d+-\d+\.(?:new|old)$/;
/** Not the id of the process, which is the same in one container after another. */
const OWN_PREFIX = `.nozone-${Math.floor(Math.random() * 1e12)}-`;

let made = 0;

/** The lock gets a note of it: beside the target of a link, or beside named.conf, nobody would look. */
export function temporaryBeside(target: string, kind: 'new' | 'old'): string {
  const start = join(dirname(target), OWN_PREFIX);
  noteInLocks(start);
  return `${start}${made++}.${kind}`;
}

export function removeLeftoversNotedIn(deadLock: string): void {
  quietly(() => {
    for (const start of readIfThere(deadLock)?.toString().split(NOTE_END).slice(0, -1) ?? []) {
      quietly(() => {
        const entries = readdirSync(dirname(start), { withFileTypes: true });
        removeAmong(
          dirname(start),
          entries.filter(({ name }) => name.startsWith(basename(start))),
        );
      });
    }
  });
}

/** Only the holder of the folder's lock may call it. */
export function removeLeftovers(folder: string): void {
  trying(`tidy ${folder}`, () => {
    const entries = readdirSync(folder, { withFileTypes: true });
    removeAmong(folder, entries);
    // The lock covers the folders of views too, and no ledger may name the one that the killed run was in.
    for (const { name } of entries.filter((entry) => entry.isDirectory()))
      quietly(() => {
        sweepInner(join(folder, name));
      });
  });
}

function sweepInner(folder: string): void {
  const entries = readdirSync(folder, { withFileTypes: true });
  if (entries.length === 0 || entries.some(({ name }) => name.startsWith(LOCK_PREFIX))) return;
  if (removeAmong(folder, entries) === entries.length) rmdirSync(folder);
}

function removeAmong(folder: string, entries: readonly Dirent[]): number {
  const leftovers = entries.filter(({ name }) => TEMPORARY_NAME.test(name));
  for (const { name } of leftovers) rmSync(join(folder, name), { force: true });
  return leftovers.length;
}
