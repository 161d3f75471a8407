// This machine, as the one that the name server runs on.
import { execFile } from 'node:child_process';
import { hostname, tmpdir } from 'node:os';
import { delimiter } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { EnvironmentError } from '../base/errors';
import { must } from '../base/invariant';
import {
  MissingProgram,
  type FileInfo,
  type FileRequest,
  type Machine,
  type Program,
  type ProgramResult,
} from '../base/machine';
import { listIfThere, readIfThere, realPath, statIfThere } from './disk';
import { errorCode, failure } from './failure';
import { grant, makeLaterThan, makingReadable } from './file-access';
import { installFiles, withLockedFolders } from './output-folders';
import { withScratch } from './scratch';
import { ownAddresses } from './server-address';
import { noteChildEndedBy } from './signals';

/** Only root has these on PATH. */
const SYSTEM_FOLDERS = ['/usr/local/sbin', '/usr/sbin', '/sbin'];
export const LONGEST_RUN_MS = 10 * 60 * 1000;
export const PROGRAMS_AT_ONCE = 8;

export function localMachine(): Machine {
  return {
    userId: process.getuid?.(),
    ownNames: [hostname(), ...ownAddresses().map(({ address }) => address)],
    temporaryFolder: tmpdir(),
    read(requests) {
      const found = new Map<string, FileInfo>();
      for (const request of requests) {
        const info = infoOf(request);
        if (info) found.set(request.path, info);
      }
      return Promise.resolve(found);
    },
    async install(batch) {
      const times = new Map(batch.touches?.map((path) => [path, statIfThere(path)?.mtimeMs ?? 0]));
      await installFiles(batch);
      for (const one of batch.grants ?? []) grant(one);
      for (const [path, time] of times) makeLaterThan(path, time);
    },
    run: (programs, scratch) => (scratch ? withScratch(scratch, () => runAll(programs)) : runAll(programs)),
    withLock: (folders, work) => makingReadable(() => withLockedFolders(folders, work)),
    wait: (milliseconds) => sleep(milliseconds),
    now: Date.now,
  };
}

function infoOf({ path, withBytes }: FileRequest): FileInfo | undefined {
  let info: FileInfo = { identity: path, uid: 0, gid: 0, mode: 0, modifiedAt: 0, changedAt: 0 };
  try {
    const stats = statIfThere(path);
    if (!stats) return undefined;
    const { uid, gid, mode, mtimeMs, ctimeMs } = stats;
    info = {
      identity: realPath(path),
      uid,
      gid,
      mode: mode & 0o7777,
      modifiedAt: mtimeMs,
      changedAt: ctimeMs,
    };
    if (stats.isDirectory()) return { ...info, entries: listIfThere(path) };
    return withBytes ? { ...info, bytes: readIfThere(path) } : info;
  } catch (error) {
    if (error instanceof EnvironmentError) return { ...info, failure: error };
    throw error;
  }
}

/** Nothing is still running when it ends, even by an error. */
async function runAll(programs: readonly Program[]): Promise<ProgramResult[]> {
  const results: ProgramResult[] = [];
  // A worker that throws closes the generator, so that the others take no more.
  const queue = (function* () {
    yield* programs.entries();
  })();
  const worker = async (): Promise<void> => {
    for (const [index, program] of queue) results[index] = await runProgram(program);
  };
  for (const outcome of await Promise.allSettled(Array.from({ length: PROGRAMS_AT_ONCE }, worker))) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
  return results;
}

function runProgram({ words: [first, ...args], cwd, input, timeoutMs }: Program): Promise<ProgramResult> {
  const program = must(first, 'the program of a command');
  const PATH = [process.env.PATH ?? '/usr/bin', ...SYSTEM_FOLDERS].join(delimiter);
  const env = { ...process.env, PATH, LC_ALL: 'C', IDN_DISABLE: '1' };
  return new Promise<ProgramResult>((resolve, reject) => {
    const options = { cwd, env, maxBuffer: Infinity, timeout: timeoutMs ?? LONGEST_RUN_MS };
    const child = execFile(program, args, options, (error: Error | null, stdout, stderr) => {
      noteChildEndedBy(child.signalCode);
      const status = child.killed ? undefined : (child.exitCode ?? undefined);
      if (error && errorCode(error) !== undefined) reject(error);
      else resolve({ ok: status === 0, status, stdout, output: stdout + stderr });
    });
    // A program may end without reading its input, and its status then tells why.
    child.stdin?.on('error', () => undefined).end(input);
  }).catch((error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw failure(`run ${program}`, error);
    throw missingProgram(program);
  });
}

export function missingProgram(program: string): MissingProgram {
  return new MissingProgram(`cannot find ${program}`, 'install it, or add it to PATH');
}
