import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { run, type Outcome, type RunOptions } from './run';
import { scratch } from './scratch';

/** A record as BIND prints it, with absolute names. */
export interface BindRecord {
  owner: string;
  ttl: number;
  type: string;
  data: string;
}

function requireServerTest(software: string): void {
  if (!expect.getState().testPath?.endsWith('.server.test.ts'))
    throw new Error(`a test that needs ${software} belongs in a file named *.server.test.ts`);
}

/** `describe` for tests that run a program of scripts/server-packages.json. Without it they are skipped, or fail if `CI` is set. */
export function describeWith(software: string, name: string, defineTests: () => void): void {
  requireServerTest(software);
  const isMissing = process.env.NOZONE_MISSING_SERVERS?.split(',').includes(software);
  if (!isMissing) describe(name, defineTests);
  else if (!process.env.CI) describe.skip(name, defineTests);
  else {
    test(name, () => {
      throw new Error(`${software} is missing, and with CI set its tests may not be skipped`);
    });
  }
}

export function describeWithBind(name: string, defineTests: () => void): void {
  describeWith('BIND', name, defineTests);
}

/** Runs one of BIND's programs, such as `named-checkconf`. */
export function runBind(program: string, args: readonly string[], options: RunOptions = {}): Outcome {
  requireServerTest('BIND');
  // Left to themselves, these two look up a zone's outside targets on the network.
  const offline = ['named-checkzone', 'named-compilezone'].includes(program) ? ['-i', 'none'] : [];
  return run(program, [...offline, ...args], options);
}

/** Reads the one-record-a-line text that named-compilezone and dig print. */
export function parseRecords(text: string): BindRecord[] {
  return text
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith(';'))
    .map((line) => {
      const [, owner, ttl, type, data = ''] = /^(\S+)\s+(\d+)\s+\S+\s+(\S+)\s*(.*)$/.exec(line) ?? [];
      if (owner === undefined || type === undefined) throw new Error(`not a record: ${line}`);
      return { owner, ttl: Number(ttl), type, data };
    });
}

/** The records of a zone file, with check-names off. Throws BIND's message if it refuses the file. */
export function compileZoneFile(origin: string, path: string): BindRecord[] {
  const args = ['-k', 'ignore', '-n', 'ignore', '-s', 'full', '-o', '-', origin, basename(path)];
  const { status, stdout, stderr } = runBind('named-compilezone', args, { cwd: dirname(path) });
  if (status !== 0) throw new Error(`BIND refuses ${origin}: ${stderr}${stdout}`.trim());
  return parseRecords(stdout);
}

/** As `compileZoneFile`, for the text of a zone. */
export function compileZone(origin: string, text: string | Uint8Array): BindRecord[] {
  return compileZoneFile(origin, join(scratch({ zone: text }), 'zone'));
}
