import { count } from '../../base/diagnostics/wording';
import { command } from '../common/command';
import { RENDER_FLAGS, renderOptions } from '../common/flags';
import { onDisk } from '../common/progress';
import { projectConfigs } from '../common/project';
import { conclude, printLines } from '../common/report';
import { validate } from '../render/render';
import { validateStaged } from './staged';

export const validateCommand = command({
  usage: 'validate',
  summary: 'Do all that render does, short of writing',
  flags: {
    ...RENDER_FLAGS,
    staged: { type: 'boolean', describe: 'Judge the project as the git index has it' },
  } as const,
  examples: {
    '$0 validate --strict': 'Fail on warnings too',
    '$0 validate --staged': 'Check what is about to be committed',
    '$0 validate --format github': 'Annotate a pull request',
  },
  async run(flags) {
    const options = renderOptions(flags);
    const verdict = await onDisk((disk) =>
      flags.staged
        ? validateStaged(disk, flags.config, options)
        : { ...validate(disk, { ...options, configs: projectConfigs(disk, flags.config) }), remarks: [] },
    );
    conclude(verdict, flags.format, [`${count(verdict.domains, 'domain')}, no errors`]);
    printLines(verdict.remarks, process.stderr);
  },
});
