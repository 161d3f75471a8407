import { join } from 'node:path';
import { run, type Outcome, type RunOptions } from './run';

export const repositoryRoot = join(__dirname, '..', '..');
export const cliPath = join(repositoryRoot, 'dist', 'cli.js');

/** Settings of the developer's shell that would change what nozone prints or writes, or slow it. */
export const neutralEnvironment = {
  SOURCE_DATE_EPOCH: undefined,
  FORCE_COLOR: undefined,
  NO_COLOR: undefined,
  // Node reads these certificates at each start.
  NODE_EXTRA_CA_CERTS: undefined,
};

/** Runs the built command. */
export function nozone(args: readonly string[], options: RunOptions = {}): Outcome {
  const env = { ...neutralEnvironment, ...options.env };
  return run(process.execPath, [cliPath, ...args], { ...options, env });
}
