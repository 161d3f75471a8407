// rndc, nsd-control or knotc. Messages name the program alone, since its options are the user's.
import { basename } from 'node:path';
import { complaintWithoutSecrets } from '../../base/diagnostics/secrets';
import { EnvironmentError } from '../../base/errors';
import { runProgram, severalAtOnce, type Ran } from '../../host/program';
import { CommandRefused, ServerFailure } from './name-server';

/** Up to this many zones get a process each. More are reloaded by one command. */
export const MOST_SINGLE_COMMANDS = 64;
const MOST_LINES = 10;

export class ControlProgram {
  constructor(private readonly words: readonly string[]) {}

  run(...args: readonly string[]): Promise<Ran> {
    return runProgram([...this.words, ...args]);
  }

  async status(): Promise<string> {
    const { ok, output } = await this.run('status');
    if (ok) return output;
    throw new EnvironmentError(
      `${this.program} cannot reach the server: ${linesOf(output).join('; ')}`,
      "start the server, and give the command that controls it with --rndc 'COMMAND'",
    );
  }

  /** One command that fails does not keep the others from being sent. */
  async runAll(commands: readonly (readonly string[])[], harmless?: RegExp): Promise<void> {
    const failures = await severalAtOnce(commands, async (args) => {
      const { ok, output } = await this.run(...args);
      return ok || harmless?.test(output) ? undefined : this.failureOf(args, output);
    });
    const first = failures.find((failure) => failure !== undefined);
    if (first) throw failures.includes(undefined) ? first : new CommandRefused(first.message, first.hint);
  }

  failureOf(args: readonly string[], output: string): ServerFailure {
    const command = [this.program, ...args.slice(0, 4), ...(args.length > 4 ? ['...'] : [])].join(' ');
    const reason = linesOf(output).join('; ') || 'it gave no reason';
    return new ServerFailure(`${command} failed: ${reason}`, "the server's log tells more");
  }

  private get program(): string {
    return basename(this.words[0] ?? '');
  }
}

/** What a tool printed, fit to be shown. */
export function linesOf(output: string): string[] {
  return output
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '')
    .slice(0, MOST_LINES)
    .map(complaintWithoutSecrets);
}

export function inBatches<T>(items: readonly T[], size = 500): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
