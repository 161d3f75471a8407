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
export type FirstSeen = Map<string, { readonly changedAt: number; readonly seenAt: number }>;

/** The process that a lock is named after. */
export interface LockHolder {
  readonly pid: number;
  readonly started: string | undefined;
  readonly host: string;
  /** Containers may share a host name, and yet not see each other's processes. */
  readonly container: string;
}

/** The lock of another run. */
export interface Rival {
  readonly name: string;
  readonly liveness: Liveness;
}

const hostOf = ({ host }: LockHolder): string => host.replace(/[^\w.-]/g, '_');
const containerOf = ({ container }: LockHolder): string => container.replace(/\D/g, '');

export function lockName(holder: LockHolder): string {
  return `${LOCK_PREFIX}${holder.pid}-${holder.started ?? ''}-${hostOf(holder)}@${containerOf(holder)}`;
}

/** Undefined for a file that is not a lock. `isLocal` says that `own` can see its process. */
export function holderOf(
  name: string,
  own: LockHolder,
): (Pick<LockHolder, 'pid' | 'started'> & { isLocal: boolean }) | undefined {
  const parts = name.startsWith(LOCK_PREFIX) && HOLDER.exec(name.slice(LOCK_PREFIX.length));
  if (!parts) return undefined;
  const [, pid, started, host, container = containerOf(own)] = parts;
  return { pid: Number(pid), started, isLocal: host === hostOf(own) && container === containerOf(own) };
}

/** Waits a moment for another run to end. Returns what releases the lock; until then, signals wait. */
export async function lockFolder(folder: string): Promise<() => void> {
  const { pid } = process;
  const self = { pid, started: startTime(pid), host: hostname(), container: thisContainer() };
  const own = lockName(self);
  const firstSeen: FirstSeen = new Map();
  const announce = (): Rival[] => {
    // Another run that wrote nothing has removed the folder, if it had made it.
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, own), '');
    const rivals = otherLocks(self, folder, firstSeen);
    if (rivals.length > 0) removeQuietly(join(folder, own));
    return rivals;
  };
  const releaseSignals = holdSignals();
  const release = (): void => {
    removeQuietly(join(folder, own));
    void releaseSignals();
  };
  try {
    await takeTurn(folder, () => trying(`write to ${folder}`, announce));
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

/** `announce` leaves this run's lock in the folder unless there are others, which it gives. */
export async function takeTurn(folder: string, announce: () => Rival[] | Promise<Rival[]>): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const others = await announce();
    if (others.length === 0) return;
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
function otherLocks(self: LockHolder, folder: string, firstSeen: FirstSeen): Rival[] {
  const own = lockName(self);
  return readdirSync(folder).flatMap((name) => {
    const holder = name !== own && holderOf(name, self);
    if (!holder) return [];
    const lock = join(folder, name);
    const watched = (): Liveness =>
      watch(lock, statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? 0, Date.now(), firstSeen);
    const liveness = holder.isLocal ? (isRunning(holder.pid, holder.started) ? 'alive' : 'dead') : watched();
    if (liveness !== 'dead') return { name, liveness };
    removeLeftoversNotedIn(lock);
    removeQuietly(lock);
    return [];
  });
}

/** For a lock whose process cannot be seen. */
export function watch(lock: string, changedAt: number, now: number, firstSeen: FirstSeen): Liveness {
  if (now - changedAt > SURELY_LAPSED_MS) return 'dead';
  const first = firstSeen.get(lock) ?? { changedAt, seenAt: performance.now() };
  firstSeen.set(lock, first);
  if (changedAt !== first.changedAt) return 'alive';
  return performance.now() - first.seenAt < LAPSE_MS ? 'unknown' : 'dead';
}

function thisContainer(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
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
    return startTimeIn(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return undefined;
  }
}

export function startTimeIn(stat: string): string | undefined {
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, ticksSinceBoot] = [fields[0], fields[19]];
  return state === 'Z' ? 'ended' : ticksSinceBoot;
}
