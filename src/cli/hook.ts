import { displayPath } from '../base/source';
import { diskSource } from '../host/disk';
import { openRepository } from '../host/git';
import { installHook, uninstallHook } from '../host/hook';
import { command } from './common/command';
import { choice, PROJECT_FLAGS } from './common/flags';
import { projectConfigs } from './common/project';
import { printLines } from './common/report';

export const hookCommand = command({
  usage: 'hook <action>',
  summary: "Install or uninstall git's hooks for commits and merges",
  flags: {
    action: {
      ...choice('action', 'What to do', ['install', 'uninstall'], 'nozone hook'),
      demandOption: true,
    },
    ...PROJECT_FLAGS,
  } as const,
  examples: {
    '$0 hook install': 'Check the nearest project before each commit',
    '$0 hook install -c dns': 'Check the project in the folder dns',
    '$0 hook uninstall': 'Remove the hook, and put back the one that was there',
  },
  run({ action, config }) {
    const disk = diskSource(process.cwd());
    const shown = (path: string): string => displayPath(disk, path);
    if (action === 'install') {
      const repository = openRepository(disk.cwd);
      const configs = projectConfigs(disk, config);
      for (const { path, changed, keptPath } of installHook(disk, repository, configs, __filename)) {
        printLines([changed ? `installed ${shown(path)}` : `${shown(path)} is installed already`]);
        if (keptPath) printLines([`the hook that was there is kept as ${shown(keptPath)}, and runs first`]);
      }
    } else {
      for (const { path, changed, keptPath } of uninstallHook(disk)) {
        printLines([changed ? `uninstalled ${shown(path)}` : `nozone has no hook at ${shown(path)}`]);
        if (keptPath) printLines(['the hook that was there is back']);
      }
    }
  },
});
