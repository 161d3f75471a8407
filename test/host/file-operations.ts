// Lets a test step in before each call that the product makes to the file system.
import fs from 'node:fs';
import { afterAll } from '@jest/globals';

const OPERATIONS = `statSync lstatSync readdirSync readSync openSync closeSync writeFileSync fsync fsyncSync
  fchmodSync fchownSync mkdirSync rmdirSync linkSync renameSync rmSync unlinkSync copyFileSync`.split(/\s+/);

let hook: ((operation: string, args: unknown[]) => void) | undefined;

for (const operation of OPERATIONS) {
  const real = fs[operation];
  afterAll(() => {
    fs[operation] = real;
  });
  // A spy of jest's would keep every call, and there are hundreds of thousands.
  fs[operation] = (...args) => {
    // Neither the hook's own calls count, nor those that Node makes within this one.
    const active = hook;
    hook = undefined;
    try {
      active?.(operation, args);
      return real(...args);
    } finally {
      hook = active;
    }
  };
}

/** Gives what `work` returns or throws. */
export async function intercepting(before: NonNullable<typeof hook>, work: () => Promise<unknown>) {
  hook = before;
  try {
    return await work();
  } catch (error) {
    return error;
  } finally {
    hook = undefined;
  }
}

export function systemError(code: string): Error {
  return Object.assign(new Error(code), { code });
}
