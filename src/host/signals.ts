// Ctrl-C must not cut short work that has files to put back or a lock to release. Outside such work
// nothing listens, so that the signal ends the process at once, even in the middle of a computation.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { errorCode } from './failure';

const ENDING_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

let holdCount = 0;
/** How many calls of `uninterruptibly` are under way. */
let uninterruptibleDepth = 0;
let received: NodeJS.Signals | undefined;

/** Unwinds work that a signal has asked to stop. */
export class Interrupted extends Error {
  override readonly name = 'Interrupted';
}

/** Keeps a signal from ending the process until what it returns is called, and every other hold has ended. */
export function holdSignals(): () => Promise<void> {
  if (holdCount++ === 0) for (const signal of ENDING_SIGNALS) process.on(signal, remember);
  return async () => {
    await hearSignals();
    if (--holdCount === 0) letThrough();
  };
}

/** Runs `work` to its end whatever signal comes, its writes too, unless it asks `stopIfInterrupted`. */
export async function uninterruptibly<T>(work: () => Promise<T>): Promise<T> {
  const release = holdSignals();
  uninterruptibleDepth++;
  try {
    return await work();
  } finally {
    uninterruptibleDepth--;
    await release();
  }
}

/** Throws `Interrupted` if a signal is being held. For the places where stopping is safe. */
export async function stopIfInterrupted(): Promise<void> {
  await hearSignals();
  if (received !== undefined) throw new Interrupted(`stopped by ${received}`);
}

/** For writes. One inside `uninterruptibly` may be a rollback, which must not stop. */
export async function stopUnlessUninterruptible(): Promise<void> {
  if (uninterruptibleDepth === 0) await stopIfInterrupted();
}

/** Runs a computation that changes nothing, so that Ctrl-C ends it at once even while signals are held. */
export async function interruptibly<T>(compute: () => T): Promise<T> {
  await stopIfInterrupted();
  let outcome: { readonly result: T } | undefined;
  const run = (): void => {
    outcome = { result: compute() };
  };
  try {
    // No listener is called during a computation, but a script can be broken off.
    runInNewContext('run()', { run }, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if (errorCode(error) !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
    remember('SIGINT');
  }
  if (!outcome) throw new Interrupted('stopped by SIGINT');
  return outcome.result;
}

/** Ctrl-C ends a child process too, and Node may hear of that before it hears of the signal. */
export function noteChildEndedBy(signal: NodeJS.Signals | null): void {
  if (holdCount > 0 && signal === 'SIGINT') remember(signal);
}

/** Node hears of signals once in each turn of its loop, and this turn's moment may have passed. */
async function hearSignals(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

function remember(signal: NodeJS.Signals): void {
  received ??= signal;
}

function letThrough(): void {
  for (const signal of ENDING_SIGNALS) process.off(signal, remember);
  const signal = received;
  received = undefined;
  // A program that listens itself has had the signal already.
  if (signal !== undefined && process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}
