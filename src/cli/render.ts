// `render`, and the original's command line.
import { basename } from 'node:path';
import { remembering } from '../base/collections';
import { count } from '../base/diagnostics/wording';
import { EnvironmentError } from '../base/errors';
import { displayPath, overriding, type Source } from '../base/source';
import { absolute, ROOT } from '../dns/name';
import { diskSource } from '../host/disk';
import { installFiles, withLockedFolders } from '../host/output-folders';
import { interruptibly } from '../host/signals';
import { compile } from '../pipeline/compile';
import { placeOutput } from '../pipeline/layout';
import { dataFilePath, OPTIONS_FILE } from '../pipeline/model/file-names';
import { installationOf, type Installation } from '../pipeline/render/installation';
import { LEDGER_NAME, ledgerIn } from '../pipeline/render/ledger';
import { PreviousFile } from '../pipeline/render/previous';
import { TARGETS } from '../servers/targets';
import { command } from './common/command';
import { RENDER_FLAGS } from './common/flags';
import { onDisk } from './common/progress';
import { projectConfigs } from './common/project';
import {
  forServer,
  ON_ONE_FLAG,
  previousFolder,
  renderFiles,
  renderOptions,
  type RenderRequest,
} from './common/rendering';
import { conclude, verdictOn, type ProjectVerdict } from './common/report';

/** The original NoZone reads the first of these that is there. */
const ORIGINAL_CONFIGS = ['/etc/nozone.yml', '/etc/nozone.cfg'];

export const renderCommand = command({
  usage: 'render',
  summary: 'Write the zone files and their named.conf includes',
  flags: { ...RENDER_FLAGS, on: ON_ONE_FLAG },
  examples: {
    '$0 render --out out': 'Render into ./out',
    '$0 render --out out --confdir /x --datadir /x': 'Render files to copy to /x on a server',
    '$0 render --out out --on ns2': "Render the files of one of the project's servers",
    '$0 render --out out --master 192.0.2.1': 'Configure a secondary',
  },
  async run(flags) {
    const source = diskSource(process.cwd());
    const request = { configs: projectConfigs(source, flags.config), ...renderOptions(flags, flags.on) };
    const result = await onDisk((disk) => render(disk, request, false));
    conclude(result, flags.format, [
      ...(flags.verbose ? fileLines(source, result) : []),
      renderSummary(result),
      ...optionsAdvice(source, result),
    ]);
  },
});

export const originalCommand = command({
  usage: '$0',
  summary: false,
  flags: RENDER_FLAGS,
  async run(flags, cli) {
    const source = diskSource(process.cwd());
    const configs = flags.config ?? [ORIGINAL_CONFIGS.find((path) => source.read(path)) ?? []].flat();
    if (configs.length > 0) {
      // Silent like the original, since cron mails whatever is printed.
      const request = { configs, ...renderOptions(flags) };
      const result = await onDisk((disk) => render(disk, request, true));
      const lines = flags.verbose ? [...fileLines(source, result), renderSummary(result)] : [];
      conclude(result, flags.format, lines);
      return;
    }
    cli.showHelp('log');
    if (Object.keys(RENDER_FLAGS).some((flag) => flag in flags)) {
      throw new EnvironmentError(
        'there is no /etc/nozone.yml or /etc/nozone.cfg',
        'name a file with -c, or use nozone render',
      );
    }
  },
});

function fileLines(source: Source, { written, removed }: RenderResult): string[] {
  return [
    ...written.map((path) => `wrote ${displayPath(source, path)}`),
    ...removed.map((path) => `removed ${displayPath(source, path)}`),
  ];
}

/** named.conf has one options statement, which nozone.conf cannot add to. */
function optionsAdvice(source: Source, { written }: RenderResult): string[] {
  const path = written.find((file) => basename(file) === OPTIONS_FILE);
  if (path === undefined) return [];
  return [
    `Include ${displayPath(source, path)} inside the options of named.conf, or named will not take the members of a catalog.`,
    'Set allow-transfer there too: without it, anybody can copy them.',
  ];
}

function renderSummary({ domains, written, removed }: RenderResult): string {
  const changes = [
    ...(written.length > 0 ? [`${count(written.length, 'file')} written`] : []),
    ...(removed.length > 0 ? [`${count(removed.length, 'file')} removed`] : []),
  ];
  return `${count(domains, 'domain')}, ${changes.join(', ') || 'nothing changed'}`;
}

type InstallResult = Pick<Installation, 'written' | 'removed'>;
export type RenderResult = ProjectVerdict & InstallResult;

const NOTHING_WRITTEN: InstallResult = { written: [], removed: [] };

/** With `originalFolders`, output that has been given no place goes where the original put it. */
export async function render(
  source: Source,
  request: RenderRequest,
  originalFolders: boolean,
): Promise<RenderResult> {
  const compiled = compile(
    source,
    { ...request, servers: (project) => [forServer(request, project)] },
    TARGETS,
  );
  const placement = placeOutput(forServer(request, compiled.project), compiled, source.cwd);
  const { folders, layout } = placement;
  const pastFolders = [folders.data, ...previousFolder(source, request)];
  if (compiled.collector.hasErrors()) return { ...verdictOn(compiled, request), ...NOTHING_WRITTEN };
  if (request.on !== undefined && (request.out ?? compiled.project.output.get('out')) === undefined)
    throw new EnvironmentError('there is no folder to write to', 'give --out DIR');
  if (!placement.isChosen && !originalFolders) {
    throw new EnvironmentError(
      'there is no folder to write to',
      'give --out DIR, or both --confdir and --datadir; the project can hold them under output',
    );
  }

  const isSecondary = layout.role === 'secondary';
  const written = isSecondary ? [folders.conf] : [folders.conf, folders.data];
  return withLockedFolders(written, async () => {
    // Each data file is read for its serial, and again to see whether it must be written.
    const locked = overriding(source, { read: remembering((path: string) => source.read(path)) });
    // A file that has been listed is quicker to read.
    for (const folder of new Set(written)) source.list(folder);
    for (const folder of written) checkNotDeployed(locked, folder);
    const files = await interruptibly(() => renderFiles(locked, compiled, placement, pastFolders, request));
    const verdict = verdictOn(compiled, request);
    if (!verdict.ok) return { ...verdict, ...NOTHING_WRITTEN };
    source.progress?.('Writing files');
    const kept = new Set(isSecondary ? compiled.zones.map(dataFilePath) : []);
    const installation = installationOf(locked, folders, {
      files,
      kept,
      serialIn: (path) => serialIn(source, path),
    });
    await installFiles(installation);
    return { ...verdict, written: installation.written, removed: installation.removed };
  });
}

function checkNotDeployed(source: Source, folder: string): void {
  if (!ledgerIn(source, folder).deployed) return;
  throw new EnvironmentError(
    `nozone deploy keeps ${displayPath(source, folder)}, and a render would pass by its checks`,
    `run nozone deploy, or render into another folder; to give this one up, remove "deploy" from its ${LEDGER_NAME}`,
  );
}

export function serialIn(source: Source, path: string): number | undefined {
  const found = PreviousFile.open(source, path, absolute(basename(path, '.data'), ROOT))?.serial();
  return found && 'serial' in found ? found.serial : undefined;
}
