import type { Edit } from '../../edit/zone-edit';
import { command, missingArgument, type Command } from '../common/command';
import { PROJECT_FLAGS } from '../common/flags';
import { onDisk } from '../common/progress';
import { projectConfigs } from '../common/project';
import { conclude, printLines } from '../common/report';
import { edit } from './edit';

export const setCommand: Command = command({
  usage: 'set ZONE KEY... VALUE',
  summary: 'Set a key of a zone in its YAML file',
  takesWords: true,
  flags: {
    ...PROJECT_FLAGS,
    // Without nargs, it would take a VALUE of true or false for its own.
    yaml: { type: 'boolean', nargs: 0, describe: 'Read VALUE as YAML: a list, a mapping or null' },
  } as const,
  examples: {
    '$0 set site machines web ipv4 192.0.2.11': 'Move a machine',
    "$0 set site --yaml domains '[example.com, example.org]'": 'Set a list',
    '$0 set site txt token -- -5f2a': 'Set a value that starts with a hyphen',
  },
  run({ _: words, config, yaml }) {
    const [, zone, ...keys] = words.map(String);
    const text = keys.pop();
    if (zone === undefined || text === undefined || keys.length === 0) throw missingArgument(setCommand);
    return run(config, { zone, keys, value: { kind: yaml ? 'yaml' : 'text', text } });
  },
});

export const unsetCommand: Command = command({
  usage: 'unset ZONE KEY...',
  summary: 'Remove a key of a zone from its YAML file',
  takesWords: true,
  flags: PROJECT_FLAGS,
  examples: { '$0 unset site aliases old': 'Remove an alias' },
  run({ _: words, config }) {
    const [, zone, ...keys] = words.map(String);
    if (zone === undefined || keys.length === 0) throw missingArgument(unsetCommand);
    return run(config, { zone, keys, value: undefined });
  },
});

async function run(named: readonly string[] | undefined, change: Edit): Promise<void> {
  const result = await onDisk((disk) => edit(disk, projectConfigs(disk, named), change));
  conclude(result, 'text', [result.saved === undefined ? 'nothing changed' : `wrote ${result.saved}`]);
  if (!result.ok) printLines(['Nothing was saved.'], process.stderr);
}
