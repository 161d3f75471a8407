// This machine, as the one that the name server runs on.
import { execFile } from 'node:child_process';
import { delimiter } from 'node:path';
import { EnvironmentError } from '../base/errors';
import { must } from '../base/invariant';
import type { Machine, ProgramResult } from '../base/machine';
import { readIfThere, statIfThere } from './disk';
import { errorCode, failure } from './failure';
import { noteChildEndedBy } from './signals';

/** Only root has these on PATH. */
const SYSTEM_FOLDERS = ['/usr/local/sbin', '/usr/sbin', '/sbin'];
const LONGEST_RUN_MS = 10 * 60 * 1000;

export const LOCAL_MACHINE: Machine = {
  userId: process.getuid?.(),
  read: readIfThere,
  stat: statIfThere,
  run: runProgram,
};

function runProgram([first, ...args]: readonly string[], cwd?: string): Promise<ProgramResult> {
  const program = must(first, 'the program of a command');
  const PATH = [process.env.PATH ?? '/usr/bin', ...SYSTEM_FOLDERS].join(delimiter);
  const env = { ...process.env, PATH, LC_ALL: 'C' };
  return new Promise<ProgramResult>((resolve, reject) => {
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
