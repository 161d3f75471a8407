import { resolve } from 'node:path';
import { EnvironmentError } from '../base/errors';
import { diskSource } from '../host/disk';
import { command } from './common/command';
import { RENDER_FLAGS } from './common/flags';
import { exists } from './common/project';
import { rehearse } from './common/rendering';

export const lspCommand = command({
  usage: 'lsp',
  summary: 'Serve an editor, by the Language Server Protocol',
  flags: {
    stdio: { type: 'boolean', describe: 'Talk over standard input and output, which is the only way' },
    config: RENDER_FLAGS.config,
    // VS Code adds this, and the package ends the server with that process.
    clientProcessId: { type: 'string', hidden: true },
  } as const,
  examples: {
    '$0 lsp --stdio': 'What an editor runs',
    '$0 lsp --stdio -c dns/zones.yml': 'For a project that has no nozone.yaml',
  },
  async run({ config: configs }) {
    const folder = process.cwd();
    const disk = diskSource(folder);
    const missing = configs?.find((config) => !exists(disk, resolve(folder, config)));
    if (missing !== undefined)
      throw new EnvironmentError(`${missing} does not exist`, 'name a project file, or a folder of them');
    // The help loads every command, and has no use for these.
    const [{ serve }, { Workspace }] = await Promise.all([
      import('../editor/server.js'),
      import('../editor/workspace.js'),
    ]);
    const workspace = new Workspace(rehearse, configs && { folder, configs });
    serve(workspace, NOZONE_VERSION, process.stdin, process.stdout);
  },
});
