import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from '@jest/globals';
import { EnvironmentError } from '../../src/base/errors';
import { readFiles, writeFiles } from '../support/scratch';
import { intercepting, systemError } from './file-operations';

const DEAD_PID = spawnSync('true').pid;
export const CONFIGS = ['base.yaml', 'main.yaml'];

export type State = Record<string, string>;

const isLitter = (path: string) => basename(path).startsWith('.nozone-');
export const visible = (state: State) =>
  Object.fromEntries(Object.entries(state).filter(([path]) => !isLitter(path)));

/** A lock among the files becomes that of a run which has died. */
export function restore(folder: string, state: State): void {
  for (const name of fs.readdirSync(folder)) fs.rmSync(join(folder, name), { recursive: true });
  for (const [path, text] of Object.entries(state))
    writeFiles(folder, { [path.replace(/lock-\d+/, `lock-${DEAD_PID}`)]: text });
}

export function distinct(states: State[]): State[] {
  const keyOf = (state: State) => JSON.stringify(state).replace(/nozone-\d+-\d+/g, '');
  return [...new Map(states.map((state) => [keyOf(state), state])).values()];
}

/** Every state in which a run that stops dead, or meets a failure, can leave the folder. */
export async function statesAfterFaults(folder: string, work: () => Promise<unknown>) {
  const before = readFiles(folder);
  const killed: State[] = [];
  await intercepting(() => killed.push(readFiles(folder)), work);
  const after = readFiles(folder);
  expect(after).not.toEqual(before);

  const failed: State[] = [];
  // One call fails; and then, as on a disk that has gone, every call from that one on.
  for (const isLasting of [false, true]) {
    for (let failing = 0; failing < killed.length; failing++) {
      restore(folder, before);
      let calls = 0;
      const outcome = await intercepting(() => {
        const call = calls++;
        if (call === failing || (isLasting && call > failing)) throw systemError('ENOSPC');
      }, work);
      const state = readFiles(folder);
      failed.push(state);
      if (!(outcome instanceof Error)) expect(visible(state)).toEqual(after);
      else expect(outcome).toBeInstanceOf(EnvironmentError);
      if (outcome instanceof Error && !isLasting) expect(visible(state)).toEqual(before);
    }
  }
  return { before, after, states: distinct([...killed, ...failed]) };
}
