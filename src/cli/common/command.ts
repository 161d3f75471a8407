import type { ArgumentsCamelCase, Argv, InferredOptionTypes, Options } from 'yargs';
import { EnvironmentError } from '../../base/errors';

/** A command, as main.ts lists it. */
export interface Command {
  readonly name: string;
  readonly usage: string;
  readonly addTo: (cli: Argv) => void;
}

interface CommandDefinition<Flags extends Record<string, Options>> {
  /** The name, and any arguments as `<name>`. */
  readonly usage: string;
  /** False keeps it out of the help. */
  readonly summary: string | false;
  /** Its arguments are any text, and come in `_` untouched. yargs would strip quotes from named ones. */
  readonly takesWords?: true;
  /** The flags, and an entry for each argument. */
  readonly flags: Flags;
  /** What each command line does. */
  readonly examples?: Readonly<Record<string, string>>;
  readonly run: (flags: ArgumentsCamelCase<InferredOptionTypes<Flags>>, cli: Argv) => void | Promise<void>;
}

export function missingArgument({ name, usage }: Command): EnvironmentError {
  return new EnvironmentError(`an argument is missing: nozone ${usage}`, `see nozone ${name} --help`);
}

export function command<Flags extends Record<string, Options>>(
  definition: CommandDefinition<Flags>,
): Command {
  const { usage, summary, flags, examples = {}, takesWords, run } = definition;
  const [name = usage, ...positionals] = usage.split(' ');
  const build = (cli: Argv): Argv<InferredOptionTypes<Flags>> => {
    const withFlags = cli.options(flags).example(Object.entries(examples));
    if (takesWords)
      return withFlags
        .usage(`$0 ${usage}\n\n${summary || ''}`)
        .strict(false)
        .strictOptions();
    for (const positional of positionals) withFlags.positional(positional.replace(/[<>[\].]/g, ''), {});
    return withFlags;
  };
  return {
    name,
    usage,
    addTo(cli) {
      cli.command<InferredOptionTypes<Flags>>({
        command: takesWords ? name : usage,
        describe: summary,
        builder: build,
        handler: (given) => run(given, cli),
      });
    },
  };
}
