// The lock of `../lock.ts`, taken on the far side in the name of the shell there. So a run on the server itself
// sees it, and it ends with the session.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { LOCK_PREFIX, NOTE_END } from '../held-locks';
import {
  holderOf,
  lockName,
  startTimeIn,
  takeTurn,
  watch,
  type FirstSeen,
  type LockHolder,
  type Rival,
} from '../lock';
import { holdSignals } from '../signals';
import { NoConnection, type Connection } from './connection';
import { orFail, word } from './shell';

const NOTE = /^\/.*\/\.nozone-\d+-$/s;

/** Removes what a killed run left in a folder, and in the folders of its views. */
export const SWEEP = String.raw`
nz_clear() {
  for left in "$1"[0-9]*.new "$1"[0-9]*.old; do [ ! -f "$left" ] || rm -f -- "$left"; done
}
nz_sweep() {
  for inner in "$1"/ "$1"/*/; do
    if [ "$inner" != "$1"/ ]; then
      for lock in "$inner"${LOCK_PREFIX}*; do [ ! -e "$lock" ] || continue 2; done
    fi
    for left in "$inner".nozone-[0-9]*-[0-9]*.new "$inner".nozone-[0-9]*-[0-9]*.old; do
      [ ! -f "$left" ] || rm -f -- "$left"
    done
  done
}`;

/** Five pieces for each lock: its name, its time, its notes, and two on the process that it names. */
const RIVALS = `
for lock in ${LOCK_PREFIX}[0-9]*; do
  [ "$lock" != "$own" ] && [ -e "$lock" ] || continue
  pid=\${lock#${LOCK_PREFIX}}; pid=\${pid%%[!0-9]*}
  printf %s "$lock"; nz_part
  stat -c %.3Y -- "$lock"; nz_part
  cat -- "$lock"; nz_part
  kill -0 "$pid" 2>&1; nz_part
  cat "/proc/$pid/stat"; nz_part
done`;

/** Makes a folder, and prints its real path and then the deepest folder that was there already. */
const MAKE = `
nz_make() {
  missing=$1
  while [ -n "$missing" ] && [ ! -e "$missing" ]; do missing=\${missing%/*}; done
  mkdir -p -- "$1" && cd -P -- "$1" || nz_fail "make the folder $1"
  printf %s "$PWD"; nz_part; printf %s "$missing"; nz_part
}`;

export async function withLock<T>(
  far: Connection,
  shell: LockHolder,
  now: () => number,
  folders: readonly string[],
  work: () => Promise<T>,
): Promise<T> {
  const releaseSignals = holdSignals();
  const cleanups: string[] = [];
  try {
    const pieces = (await far.ask([MAKE, ...folders.map((folder) => `nz_make ${word(folder)}`)])).map(String);
    for (const [index, folder] of folders.entries()) {
      const existing = pieces[index * 2 + 1] ?? folder;
      const made: string[] = [];
      for (let path = folder; path.length > Math.max(existing.length, 1); path = join(path, '..'))
        made.push(path);
      cleanups.unshift(...made.map((path) => `rmdir -- ${word(path)}`));
    }
    for (const folder of [...new Set(folders.map((given, index) => pieces[index * 2] ?? given))].sort()) {
      const link = `"$nz_home/lock.${randomUUID()}"`;
      const withdraw = `rm -f -- ${word(join(folder, lockName(shell)))} ${link}`;
      cleanups.unshift(withdraw);
      const firstSeen: FirstSeen = new Map();
      await takeTurn(folder, async () => {
        const rivals = await announce(far, folder, link, shell, (lock, time) =>
          watch(lock, time, now(), firstSeen),
        );
        if (rivals.length > 0) await far.ask([withdraw]);
        return rivals;
      });
      await far.ask([SWEEP, `nz_sweep ${word(folder)}`, ':']);
    }
    return await work();
  } finally {
    // Without a connection, the far side releases the locks itself.
    await far.ask([...cleanups, ':']).catch((error: unknown) => {
      if (!(error instanceof NoConnection)) throw error;
    });
    void releaseSignals();
  }
}

/** Leaves this run's lock in the folder, removes those of runs that have died, and gives the rest. */
async function announce(
  far: Connection,
  folder: string,
  link: string,
  shell: LockHolder,
  watched: (lock: string, changedAt: number) => Rival['liveness'],
): Promise<Rival[]> {
  const pieces = await far.ask([
    `own=${word(lockName(shell))} folder=${word(folder)}`,
    orFail(
      `mkdir -p -- "$folder" && cd -- "$folder" && ln -s -- "$folder/$own" ${link} && touch "$own"`,
      `write to ${folder}`,
    ),
    RIVALS,
    ':',
  ]);
  const rivals: Rival[] = [];
  const removals: string[] = [];
  for (let at = 0; at + 5 < pieces.length; at += 5) {
    const [name = '', time, notes = '', signalled = '', stat = ''] = pieces.slice(at, at + 5).map(String);
    const holder = holderOf(name, shell);
    if (!holder) continue;
    const isRunning =
      !/no such process/i.test(signalled) &&
      (!holder.started || (startTimeIn(stat) ?? holder.started) === holder.started);
    const liveness = holder.isLocal ? (isRunning ? 'alive' : 'dead') : watched(name, Number(time) * 1000);
    if (liveness !== 'dead') rivals.push({ name, liveness });
    else {
      const starts = notes.split(NOTE_END).filter((note) => NOTE.test(note));
      removals.push(
        ...starts.map((start) => `nz_clear ${word(start)}`),
        `rm -f -- ${word(join(folder, name))}`,
      );
    }
  }
  if (removals.length > 0) await far.ask([SWEEP, ...removals, ':']);
  return rivals;
}
