// One run at a time in a folder, or two could give different records the same serial.
// Each run announces itself in a file of its own and then looks for others. No file is ever taken
// over, so two runs that both find a dead one's lock cannot both win.
import { mkdirSync, readdirSync, readFileSync, readlinkSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { EnvironmentError } from '../base/errors';
import { removeQuietly } from './disk';
import { errorCode, trying } from './failure';
import { keepFresh, LOCK_PREFIX } from './held-locks';
import { holdSignals, stopUnlessUninterruptible } from './signals';
import { removeLeftoversNotedIn } from './temporary-files';

/** What follows the prefix: a process, its start, its host, and its container. */
const HOLDER = /^(\d+)-(\d*)-([^@]*)(?:@(\d*))?$/;
const ATTEMPTS = 40;
const LONGEST_RETRY_PAUSE_MS = 100;
/** A lock from another host or container lapses when it has not been renewed for this long. */
const LAPSE_MS = 5000;
/** So old a lock need not be watched, even if the two clocks differ. */
const SURELY_LAPSED_MS = 60_000;

type Liveness = 'alive' | 'dead' | 'unknown';
/** By lock: its time of change when this run first saw it, and when that was. */
type FirstSeen = Map<string, { readonly changedAt: number; readonly seenAt: number }>;

/** Waits a moment for another run to end. Returns what releases the lock; until then, signals wait. */
export async function lockFolder(folder: string): Promise<() => void> {
  const own = `${LOCK_PREFIX}${process.pid}-${startTime(process.pid) ?? ''}-${thisHost()}@${thisContainer()}`;
  const releaseSignals = holdSignals();
  const release = (): void => {
    removeQuietly(join(folder, own));
    void releaseSignals();
  };
  try {
    await takeTurn(folder, own);
  } catch (error) {
    release();
    throw error;
  }
  const stopRenewing = keepFresh(join(folder, own));
  return () => {
    stopRenewing();
    release();
  };
}

async function takeTurn(folder: string, own: string): Promise<void> {
  const firstSeen: FirstSeen = new Map();
  for (let attempt = 1; ; attempt++) {
    const others = trying(`write to ${folder}`, () => {
      // Another run that wrote nothing has removed the folder, if it had made it.
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, own), '');
      return otherLocks(own, folder, firstSeen);
    });
    if (others.length === 0) return;
    removeQuietly(join(folder, own));
    const living = others.find(({ liveness }) => liveness === 'alive');
    if (living && attempt >= ATTEMPTS) {
      throw new EnvironmentError(
        `another nozone is writing to ${folder}`,
        `run again when it has ended; its lock is ${living.name}`,
      );
    }
    await sleep(Math.random() * LONGEST_RETRY_PAUSE_MS);
    await stopUnlessUninterruptible();
  }
}

/** Removes the locks of runs that have died. */
function otherLocks(
  own: string,
  folder: string,
  firstSeen: FirstSeen,
): { name: string; liveness: Liveness }[] {
  return readdirSync(folder).flatMap((name) => {
    const holder =
      name !== own && name.startsWith(LOCK_PREFIX) && HOLDER.exec(name.slice(LOCK_PREFIX.length));
    if (!holder) return [];
    const [, pid, started, host, container = thisContainer()] = holder;
    const lock = join(folder, name);
    const isLocal = host === thisHost() && container === thisContainer();
    const liveness = isLocal ? (isRunning(Number(pid), started) ? 'alive' : 'dead') : watch(lock, firstSeen);
    if (liveness !== 'dead') return { name, liveness };
    removeLeftoversNotedIn(lock);
    removeQuietly(lock);
    return [];
  });
}

function watch(lock: string, firstSeen: FirstSeen): Liveness {
  const changedAt = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (Date.now() - changedAt > SURELY_LAPSED_MS) return 'dead';
  const first = firstSeen.get(lock) ?? { changedAt, seenAt: performance.now() };
  firstSeen.set(lock, first);
  if (changedAt !== first.changedAt) return 'alive';
  return performance.now() - first.seenAt < LAPSE_MS ? 'unknown' : 'dead';
}

function thisHost(): string {
  return hostname().replace(/[^\w.-]/g, '_');
}

/** Containers may share a host name, and yet not see each other's processes. */
function thisContainer(): string {
  try {
    return readlinkSync('/proc/self/ns/pid').replace(/\D/g, '');
  } catch {
    return '';
  }
}

function isRunning(pid: number, started: string | undefined): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) !== 'EPERM') return false;
  }
  return !started || (startTime(pid) ?? started) === started;
}

/** Where the system tells, when a process began: its id alone may since have gone to another. */
function startTime(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, ticksSinceBoot] = [fields[0], fields[19]];
    return state === 'Z' ? 'ended' : ticksSinceBoot;
  } catch {
    return undefined;
  }
}
