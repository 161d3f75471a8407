// What starting any name server takes: a free port, a process to wait for and to stop, and patience.
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratch } from './scratch';

export const LOOPBACK = '127.0.0.1';
const PATIENCE_MS = 60_000;
const PAUSE_MS = 20;
/** Each worker has ports of its own, so that none takes one that another has found free. */
const PORT_LANES = 16;

export interface Daemon {
  log(): string;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

const handedOut = new Set<number>();

async function isFree(port: number): Promise<boolean> {
  const tcp = createServer().listen(port, LOOPBACK);
  const udp = createSocket('udp4').bind(port, LOOPBACK);
  const outcomes = await Promise.allSettled([once(tcp, 'listening'), once(udp, 'listening')]);
  await Promise.all([once(tcp.close(), 'close'), once(udp.close(), 'close')]);
  return outcomes.every(({ status }) => status === 'fulfilled');
}

/** Below the ports that the system hands to clients, one of which could take it before the server does. */
export async function freePort(): Promise<number> {
  const lane = Number(process.env.JEST_WORKER_ID) % PORT_LANES;
  const port = 10_000 + randomInt(20_000 / PORT_LANES) * PORT_LANES + lane;
  if (handedOut.has(port)) return freePort();
  handedOut.add(port);
  return (await isFree(port)) ? port : freePort();
}

/** Runs `check` until it stops throwing. */
export async function eventually<T>(check: () => T | Promise<T>, patience = PATIENCE_MS): Promise<T> {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(PAUSE_MS);
    }
  }
}

/** Waits until the log matches `ready`. That goes to a file: a full pipe would stall the server while a test blocks. */
export async function startDaemon(program: string, args: readonly string[], ready: RegExp): Promise<Daemon> {
  const path = join(scratch(), 'log');
  const descriptor = openSync(path, 'a');
  const server = spawn(program, args, { env: process.env, stdio: ['ignore', descriptor, descriptor] });
  closeSync(descriptor);
  const ended = once(server, 'close');
  const log = () => readFileSync(path, 'utf8');
  const stop = async (signal?: NodeJS.Signals) => {
    server.kill(signal);
    await ended;
  };

  const deadline = Date.now() + PATIENCE_MS;
  while (!ready.test(log())) {
    if (server.exitCode !== null || server.signalCode !== null || Date.now() > deadline) {
      server.kill('SIGKILL');
      throw new Error(`${program} did not start:\n${log()}`);
    }
    await Promise.race([sleep(PAUSE_MS), ended]);
  }
  return { log, stop };
}
