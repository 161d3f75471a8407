import { diskSource } from '../../host/disk';
import { command } from '../common/command';
import { printLines } from '../common/report';
import { init } from './init';

export const initCommand = command({
  usage: 'init <domain>',
  summary: 'Start a project in this folder',
  flags: { domain: { type: 'string', describe: 'Its first domain', demandOption: true } } as const,
  examples: { '$0 init example.com': 'Write a nozone.yaml for example.com' },
  run({ domain }) {
    const written = init(diskSource(process.cwd()), domain, NOZONE_SCHEMA);
    printLines([
      ...written.map((name) => `wrote ${name}`),
      'Put your own addresses in nozone.yaml, then run nozone render.',
    ]);
  },
});
