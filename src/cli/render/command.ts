// `render`, and the original's command line.
import { basename } from 'node:path';
import { count } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { displayPath, type Source } from '../../base/source';
import { diskSource } from '../../host/disk';
import { OPTIONS_FILE } from '../../pipeline/render/file-names';
import { command } from '../common/command';
import { RENDER_FLAGS, renderOptions } from '../common/flags';
import { onDisk } from '../common/progress';
import { originalConfig, projectConfigs } from '../common/project';
import { conclude } from '../common/report';
import { render, type RenderResult } from './render';

export const renderCommand = command({
  usage: 'render',
  summary: 'Write the zone files and their named.conf includes',
  flags: RENDER_FLAGS,
  examples: {
    '$0 render --out out': 'Render into ./out',
    '$0 render --out out --confdir /etc/bind/zones --datadir /etc/bind/zones':
      'Render files to copy to a server',
    '$0 render --out out --master 192.0.2.1': 'Configure a secondary',
  },
  async run(flags) {
    const source = diskSource(process.cwd());
    const request = { configs: projectConfigs(source, flags.config), ...renderOptions(flags) };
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
    const configs = flags.config ?? [originalConfig(source) ?? []].flat();
    if (configs.length > 0) {
      // Silent like the original, since cron mails whatever is printed.
      const request = { configs, ...renderOptions(flags) };
      const result = await onDisk((disk) => render(disk, request, true));
      conclude(
        result,
        flags.format,
        flags.verbose ? [...fileLines(source, result), renderSummary(result)] : [],
      );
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
