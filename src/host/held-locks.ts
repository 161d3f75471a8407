// The locks that this run holds. A run in another container or on another machine cannot ask whether
// this one lives, so it touches them as it works. One that it left alone for too long may be gone.
import { closeSync, constants, openSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { EnvironmentError } from '../base/errors';
import { errorCode } from './failure';

export const LOCK_PREFIX = '.nozone-lock-';
export const NOTE_END = '\0';
const RENEWAL_MS = 250;

/** With the notes that each has. */
const held = new Map<string, Set<string>>();
const lost = new Set<string>();
let renewedAt = 0;

export class LockLost extends EnvironmentError {}

/** Keeps a lock fresh until what it returns is called. */
export function keepFresh(lock: string): () => void {
  held.set(lock, new Set());
  const timer = setInterval(renewLocks, RENEWAL_MS).unref();
  return () => {
    clearInterval(timer);
    held.delete(lock);
    lost.delete(lock);
  };
}

/** For long work, during which no timer runs. It is cheap to call. */
export function renewLocks(): void {
  if (held.size > 0 && Math.abs(Date.now() - renewedAt) >= RENEWAL_MS) renewNow();
}

/** Comes before each change, as another run may have taken over. */
export function confirmLocks(): void {
  renewNow();
  for (const lock of lost) throw lockLost(lock);
}

export function lockLost(lock: string): LockLost {
  return new LockLost(
    `the lock on ${dirname(lock)} was removed, so another nozone may be writing there`,
    'run again when it has ended',
  );
}

/** Leaves a note for whoever finds this run dead. */
export function noteInLocks(note: string): void {
  for (const [lock, notes] of held) {
    if (notes.has(note)) continue;
    confirmLocks();
    const descriptor = openSync(lock, constants.O_WRONLY | constants.O_APPEND);
    try {
      writeFileSync(descriptor, note + NOTE_END);
    } finally {
      closeSync(descriptor);
    }
    notes.add(note);
  }
}

function renewNow(): void {
  const now = new Date();
  renewedAt = now.getTime();
  for (const lock of held.keys()) {
    try {
      utimesSync(lock, now, now);
    } catch (error) {
      if (errorCode(error) === 'ENOENT') lost.add(lock);
    }
  }
}
