// Everything for standard output goes through here, so that a cut result cannot pass for a whole one.
import { fstatSync, writeFileSync } from 'node:fs';
import { errorCode, failure } from './failure';

const STDOUT = 1;

let firstError: unknown;

/** It never throws, since a deploy must not stop half way for the sake of its log. See `onOutputLost`. */
export function print(text: string): void {
  // What follows a failure would leave a hole in the middle.
  if (firstError !== undefined) return;
  try {
    const stats = fstatSync(STDOUT);
    // For a file or a device, Node's stream takes a short write for a whole one.
    if (process.stdout.isTTY || stats.isFIFO() || stats.isSocket()) process.stdout.write(text);
    else writeFileSync(STDOUT, text);
  } catch (error) {
    firstError = error;
  }
}

/** Calls `report` if output was lost. It waits for the exit, so that no command can set another status after it. */
export function onOutputLost(report: (error: unknown) => void): void {
  process.stdout.on('error', (error: Error) => (firstError ??= error));
  process.on('exit', () => {
    // A reader that has had enough, as in `| head`, is no failure.
    if (firstError !== undefined && errorCode(firstError) !== 'EPIPE')
      report(failure('write to standard output', firstError));
  });
}
