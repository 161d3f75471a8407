// Runs a name server's own tools.
import { execFile } from 'node:child_process';
import { delimiter } from 'node:path';
import { EnvironmentError } from '../base/errors';
import { errorCode, failure } from './failure';
import { noteChildEndedBy } from './signals';

export interface Ran {
  readonly ok: boolean;
  /** All that it printed. It may quote a secret from a file that it read. */
  readonly output: string;
}

/** Only root has these on PATH. */
const SYSTEM_FOLDERS = ['/usr/local/sbin', '/usr/sbin', '/sbin'];
const LONGEST_RUN_MS = 10 * 60 * 1000;
const AT_ONCE = 8;

/** No shell reads the words. */
export function runProgram([program = '', ...args]: readonly string[], cwd?: string): Promise<Ran> {
  const PATH = [process.env.PATH ?? '/usr/bin', ...SYSTEM_FOLDERS].join(delimiter);
  const env = { ...process.env, PATH, LC_ALL: 'C' };
  return new Promise<Ran>((resolve, reject) => {
    const options = { cwd, env, maxBuffer: Infinity, timeout: LONGEST_RUN_MS };
    const child = execFile(program, args, options, (error: Error | null, stdout, stderr) => {
      noteChildEndedBy(child.signalCode);
      if (error && errorCode(error) !== undefined) reject(error);
      else resolve({ ok: !error, output: stdout + stderr });
    });
    child.stdin?.end();
  }).catch((error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw failure(`run ${program}`, error);
    throw new EnvironmentError(`cannot find ${program}`, 'install it, or add it to PATH');
  });
}

/** The results are in the order of the items. Nothing is still running when it ends, even by an error. */
export async function severalAtOnce<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  // A worker that throws closes the generator, so that the others take no more.
  const queue = (function* () {
    yield* items.entries();
  })();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  for (const outcome of await Promise.allSettled(Array.from({ length: AT_ONCE }, worker))) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
  return results;
}
