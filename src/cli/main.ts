import yargs from 'yargs';
import { closest, quote } from '../base/diagnostics/wording';
import { EnvironmentError, TooLarge } from '../base/errors';
import { internalError } from '../host/crash';
import { failure } from '../host/failure';
import { Interrupted } from '../host/signals';
import { onOutputLost, print } from '../host/stdout';
import { missingArgument, type Command } from './common/command';
import { manualPage } from './common/manual';
import { complain, EXIT } from './common/report';

/** In the order of the help. A run loads only the command that it names. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ['init', async () => (await import('./init.js')).initCommand],
  ['import', async () => (await import('./import/command.js')).importCommand],
  ['render', async () => (await import('./render.js')).renderCommand],
  ['validate', async () => (await import('./validate.js')).validateCommand],
  ['diff', async () => (await import('./diff/command.js')).diffCommand],
  ['deploy', async () => (await import('./deploy/deploy.js')).deployCommand],
  ['verify', async () => (await import('./verify/verify.js')).verifyCommand],
  ['ds', async () => (await import('./ds/ds.js')).dsCommand],
  ['log', async () => (await import('./log.js')).logCommand],
  ['explain', async () => (await import('./explain/explain.js')).explainCommand],
  ['graph', async () => (await import('./graph/graph.js')).graphCommand],
  ['set', async () => (await import('./edit.js')).setCommand],
  ['unset', async () => (await import('./edit.js')).unsetCommand],
  ['hook', async () => (await import('./hook.js')).hookCommand],
  ['lsp', async () => (await import('./lsp.js')).lspCommand],
  ['schema', async () => (await import('./schema.js')).schemaCommand],
  ['completion', async () => (await import('./completion.js')).completionCommand],
]);
const NAMES = [...COMMANDS.keys()];

async function commandsFor([first = '']: readonly string[]): Promise<Command[]> {
  const load = COMMANDS.get(first);
  if (load) return [await load()];
  const all = await Promise.all(Array.from(COMMANDS.values(), (loadOne) => loadOne()));
  return [...all, (await import('./render.js')).originalCommand];
}

async function main(args: readonly string[]): Promise<void> {
  const commands = await commandsFor(args);
  const cli = yargs()
    .scriptName('nozone')
    .locale('en')
    .parserConfiguration({
      'boolean-negation': false,
      'dot-notation': false,
      'camel-case-expansion': false,
      'parse-positional-numbers': false,
    })
    .usage('DNS zones described once, in YAML, with inheritance.\n\nUsage: $0 COMMAND [OPTIONS]')
    .example('$0 render --out out', 'Write zone files for the nearest nozone.yaml')
    .example('$0 validate --strict', 'Check it, and fail on warnings too')
    .example('$0 -c /etc/nozone.yml', 'Render as the original NoZone did')
    .epilogue(
      `With no command, nozone reads /etc/nozone.yml or /etc/nozone.cfg, and writes to /etc/named and /var/named/data.

The manual starts at:
${manualPage('README.md')}`,
    );
  for (const { addTo } of commands) addTo(cli);
  // yargs takes a last word "help" for the flag, but after a command it is a name, as in `unset site aliases help`.
  const asksForHelp = args.some((arg) => arg === '--help' || arg === '-h');
  if (!asksForHelp && NAMES.some((name) => name === args[0])) cli.help(false);
  await cli
    .version(NOZONE_VERSION)
    .alias('help', 'h')
    .wrap(Math.min(process.stdout.columns || 100, 100))
    .strict()
    .exitProcess(false)
    .fail((message: string | null, error: Error | undefined) => {
      throw message === null && error ? error : usageError(message ?? '', args, commands);
    })
    .parseAsync(args, {}, (_error: Error | undefined, _flags: unknown, output: string) => {
      // Given this function, yargs hands over its help, version and completions instead of printing them.
      if (output !== '') print(`${output}\n`);
    });
}

function usageError(
  message: string,
  [first = '']: readonly string[],
  commands: readonly Command[],
): EnvironmentError {
  const named = commands.find(({ name }) => name === first);
  if (named && message.startsWith('Not enough non-option arguments')) return missingArgument(named);
  if (NAMES.includes(first) || first.startsWith('-')) {
    const help = first.startsWith('-') ? 'nozone --help' : `nozone ${first} --help`;
    return new EnvironmentError(
      message.replace(/^\w/, (letter) => letter.toLowerCase()).replace(/\s+/g, ' '),
      `see ${help}`,
    );
  }
  const meant = closest(first, NAMES);
  return new EnvironmentError(
    `there is no command ${quote(first)}`,
    meant ? `did you mean ${quote(meant)}?` : 'see nozone --help',
  );
}

function fail(thrown: unknown): void {
  const error = thrown instanceof EnvironmentError ? thrown : failure('go on', thrown);
  process.exitCode = error instanceof TooLarge ? EXIT.input : EXIT.environment;
  if (error instanceof Interrupted) return;
  if (error instanceof EnvironmentError) {
    complain(error.message, error.hint);
  } else {
    process.stderr.write(`nozone: ${internalError(error)}\n`);
  }
}

onOutputLost(fail);
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => {
  fail(error);
  process.exit();
});
// All has been written by then, and to take the heap apart would only cost time.
process.on('beforeExit', () => process.exit());

main(process.argv.slice(2)).catch(fail);
