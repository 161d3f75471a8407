import { displayPath, type Source } from '../base/source';
import { diskSource } from '../host/disk';
import { openRepository } from '../host/git';
import { installHook, uninstallHook } from '../host/hook';
import { command } from './common/command';
import { choice, PROJECT_FLAGS } from './common/flags';
import { projectConfigs } from './common/project';
import { printLines } from './common/report';

export const hookCommand = command({
  usage: 'hook <action>',
  summary: "Install or uninstall git's pre-commit hook",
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
    printLines(action === 'install' ? runInstall(disk, config) : runUninstall(disk));
  },
});

function runInstall(disk: Source, configs: readonly string[] | undefined): string[] {
  const { path, changed, keptPath } = installHook(
    disk,
    openRepository(disk.cwd),
    projectConfigs(disk, configs),
    __filename,
  );
  return [
    changed ? `installed ${displayPath(disk, path)}` : `${displayPath(disk, path)} is installed already`,
    ...(keptPath
      ? [`the hook that was there is kept as ${displayPath(disk, keptPath)}, and runs first`]
      : []),
  ];
}

function runUninstall(disk: Source): string[] {
  const { path, changed, keptPath } = uninstallHook(disk);
  if (!changed) return [`nozone has no hook at ${displayPath(disk, path)}`];
  return [`uninstalled ${displayPath(disk, path)}`, ...(keptPath ? ['the hook that was there is back'] : [])];
}
