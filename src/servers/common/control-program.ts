// rndc, nsd-control or knotc. Messages name the program alone, since its options are the user's.
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { complaintWithoutSecrets } from '../../base/diagnostics/secrets';
import { EnvironmentError } from '../../base/errors';
import { must } from '../../base/invariant';
import type { Machine, ProgramResult } from '../../base/machine';

/** The control program runs, and finds no server. */
export class NotControlled extends EnvironmentError {}

/** Up to this many zones get a process each. More are reloaded by one command. */
export const MOST_SINGLE_COMMANDS = 64;
const MOST_OUTPUT_LINES = 10;
/** Those that take a path, or say where the server is. The long names are knotc's: to the others, `-s` is a host. */
const OPTIONS = {
  config: { type: 'string', short: 'c' },
  key: { type: 'string', short: 'k' },
  socket: { type: 'string', short: 's' },
} as const;
/** By what a server says of a failure that its checker cannot foresee. */
const HINTS: readonly (readonly [RegExp, string])[] = [
  [
    /permission denied|file not found/i,
    "the server's log names the file; its user must be able to read each key file (chgrp it to the server's group, with mode 640), and to enter each folder on the way",
  ],
  [
    /'reconfig' failed: already exists/,
    "the server's log names the zone; if it came from rndc addzone, run rndc delzone for it, and deploy at once",
  ],
];

/** The server failed a command, or did not come to serve what it should. */
export class ServerFailure extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** Whether the server or its machine failed, and not nozone. */
export function isServerTrouble(error: unknown): error is EnvironmentError | ServerFailure {
  return error instanceof EnvironmentError || error instanceof ServerFailure;
}

/** The server accepted no part of a command, so no load is under way. */
export class CommandRefused extends ServerFailure {}

/** The server takes no update from nozone, so the zone has to be changed in another way. */
export class KeyRefused extends ServerFailure {}

export class ControlProgram {
  constructor(
    private readonly machine: Machine,
    readonly words: readonly string[],
  ) {}

  /** As the program reads it: `-sHOST` counts too, and the last one wins. */
  optionValue(name: keyof typeof OPTIONS): string | undefined {
    // A `--` is that of a program in front, such as sudo.
    const args = this.words.filter((word) => word !== '--');
    const value = parseArgs({ args, options: OPTIONS, strict: false }).values[name];
    return typeof value === 'string' ? value : undefined;
  }

  async run(...args: readonly string[]): Promise<ProgramResult> {
    const [result] = await this.runEach([args]);
    return must(result, 'the result of a command');
  }

  async runEach(
    commands: readonly (readonly string[])[],
  ): Promise<(ProgramResult & { args: readonly string[] })[]> {
    if (commands.length === 0) return [];
    const results = await this.machine.run(commands.map((args) => ({ words: [...this.words, ...args] })));
    return results.map((result, index) => ({ ...result, args: must(commands[index], 'a command') }));
  }

  async status(): Promise<string> {
    const { ok, output } = await this.run('status');
    if (ok) return output;
    throw new NotControlled(
      `${this.program} cannot reach the server: ${printableOutput(output).join('; ')}`,
      "start the server, and give the command that controls it with --rndc 'COMMAND'",
    );
  }

  /** One command that fails does not keep the others from being sent. */
  async runAll(commands: readonly (readonly string[])[], harmless?: RegExp): Promise<void> {
    const failures = (await this.runEach(commands)).map(({ ok, output, args }) =>
      ok || harmless?.test(output) ? undefined : this.failureOf(args, output),
    );
    const first = failures.find((failure) => failure !== undefined);
    if (first) throw failures.includes(undefined) ? first : new CommandRefused(first.message, first.hint);
  }

  failureOf(args: readonly string[], output: string): ServerFailure {
    const command = [this.program, ...args.slice(0, 4), ...(args.length > 4 ? ['...'] : [])].join(' ');
    const reason = printableOutput(output).join('; ') || 'it gave no reason';
    const hint = HINTS.find(([pattern]) => pattern.test(reason))?.[1] ?? "the server's log tells more";
    return new ServerFailure(`${command} failed: ${reason}`, hint);
  }

  get program(): string {
    return basename(must(this.words[0], 'the program of a command'));
  }
}

/** What a tool printed, fit to be shown. */
export function printableOutput(output: string): string[] {
  const lines = output.split('\n').map((line) => line.trim());
  return [...new Set(lines)]
    .filter((line) => line !== '')
    .slice(0, MOST_OUTPUT_LINES)
    .map(complaintWithoutSecrets);
}

/** By the user's name or number. Undefined for one that the system does not know. */
export async function groupOfUser(machine: Machine, user: string): Promise<number | undefined> {
  const [result] = await machine.run([{ words: ['id', '-g', '--', user] }]);
  return result?.ok ? Number(result.stdout) : undefined;
}
