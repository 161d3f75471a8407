import { getSystemErrorMap } from 'node:util';
import { EnvironmentError } from '../base/errors';

const HINTS_BY_CODE = new Map([
  ['EACCES', 'run as a user who may, or use another folder'],
  ['EPERM', 'run as a user who may, or use another folder'],
  ['EROFS', 'use a folder that can be written to'],
  ['ENOSPC', 'free some space, and run again'],
  ['EDQUOT', 'free some space, and run again'],
  ['EFBIG', 'raise the limit on the size of a file (ulimit -f), and run again'],
  ['EMFILE', 'raise the limit on open files (ulimit -n), and run again'],
  ['EISDIR', 'move the folder that has this name out of the way'],
  ['ENOTDIR', 'a file stands where this path needs a folder'],
  ['EEXIST', 'a file stands where this path needs a folder'],
]);

export function errorCode(error: unknown): string | undefined {
  const code: unknown = Reflect.get(Object(error), 'code');
  return typeof code === 'string' ? code : undefined;
}

/** A failed system call in plain words. Anything else is a fault of ours, and stays as it is. */
export function failure(action: string, error: unknown): unknown {
  const code = errorCode(error);
  if (code === undefined) return error;
  const reason = [...getSystemErrorMap().values()].find(([name]) => name === code)?.[1];
  return new EnvironmentError(
    `cannot ${action}: ${reason ?? (error instanceof Error ? error.message : code)}`,
    HINTS_BY_CODE.get(code),
  );
}

export function trying<T>(action: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw failure(action, error);
  }
}

/** For tidying up, where a failure must not hide the outcome of the real work. */
export function quietly(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}
