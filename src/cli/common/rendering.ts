// The work that `render`, `validate` and the edits share: all of a render, short of writing.
import { resolve } from 'node:path';
import type { InferredOptionTypes } from 'yargs';
import { EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';
import { currentTime } from '../../host/clock';
import { readLedger } from '../../host/output-folders';
import { compile, type Compiled, type CompileOptions } from '../../pipeline/compile';
import { placeOutput, type LayoutOptions, type Placement } from '../../pipeline/layout';
import type { OutputFile } from '../../pipeline/model/file-names';
import { historyFinder } from '../../pipeline/render/history';
import { renderOutput } from '../../pipeline/render/output';
import { TARGETS } from '../../servers/targets';
import type { RENDER_FLAGS } from './flags';
import { verdictOn, type ProjectVerdict } from './report';

export interface RenderRequest extends CompileOptions, LayoutOptions {
  readonly previous?: string | undefined;
  readonly serial?: number | undefined;
  readonly strict?: boolean | undefined;
}

export function renderOptions(
  flags: InferredOptionTypes<typeof RENDER_FLAGS>,
): Omit<RenderRequest, 'configs'> {
  const { out, confdir, datadir, master, role, target, templates, previous, serial, strict } = flags;
  return { out, confdir, datadir, primaries: master, role, target, templates, previous, serial, strict };
}

export function validate(source: Source, request: RenderRequest): ProjectVerdict {
  return verdictOn(rehearse(source, request), request);
}

/** Its collector has all that a render would report. */
export function rehearse(source: Source, request: RenderRequest): Compiled {
  const compiled = compile(source, { ...request, servers: [request] }, TARGETS);
  const placement = placeOutput(request, compiled, source.cwd);
  const folders = [
    ...(placement.isChosen ? [placement.folders.data] : []),
    ...previousFolder(source, request),
  ];
  if (!compiled.collector.hasErrors()) renderFiles(source, compiled, placement, folders, request);
  return compiled;
}

export function previousFolder(source: Source, { previous }: RenderRequest): string[] {
  if (previous === undefined) return [];
  const folder = resolve(source.cwd, previous);
  if (source.list(folder)) return [folder];
  throw new EnvironmentError(
    `there is no folder ${previous} to take serials from`,
    'name the output of the last render',
  );
}

export function renderFiles(
  source: Source,
  compiled: Compiled,
  { layout, folders }: Placement,
  pastFolders: readonly string[],
  request: RenderRequest,
): OutputFile[] {
  const outputs = pastFolders.map((folder) => ({
    ...readLedger(folder),
    folder,
    isOwn: folder === folders.data,
  }));
  const historyOf = historyFinder(source, outputs, compiled.zones);
  const serials = { now: currentTime(), forced: request.serial, expectsHistory: pastFolders.length > 0 };
  return renderOutput(
    compiled,
    { layout, serials, historyOf, progress: source.progress },
    compiled.collector.report,
  );
}
