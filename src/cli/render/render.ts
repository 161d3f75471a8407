import { basename, resolve } from 'node:path';
import type { Diagnostic } from '../../base/diagnostics/problem';
import { EnvironmentError } from '../../base/errors';
import { displayPath, type Source } from '../../base/source';
import { absolute, ROOT } from '../../dns/name';
import { currentTime } from '../../host/clock';
import { LEDGER_NAME, readLedger } from '../../host/ledger';
import { holdingFolders, install, type Written } from '../../host/output-folders';
import { interruptibly } from '../../host/signals';
import { compile, type Compiled, type CompileOptions } from '../../pipeline/compile';
import { placeOutput, type LayoutOptions, type Placement } from '../../pipeline/layout';
import { dataFilePath } from '../../pipeline/render/file-names';
import { renderOutput } from '../../pipeline/render/output';
import type { OutputFile } from '../../pipeline/render/output-file';
import { pastFinder } from '../../pipeline/render/past';
import { PreviousFile } from '../../pipeline/render/previous';

export interface RenderRequest extends CompileOptions, LayoutOptions {
  readonly previous?: string | undefined;
  readonly serial?: number | undefined;
  readonly strict?: boolean | undefined;
}

export interface Verdict {
  readonly ok: boolean;
  readonly diagnostics: readonly Diagnostic[];
  readonly domains: number;
}

export type RenderResult = Verdict & Written;

const NOTHING_WRITTEN: Written = { written: [], removed: [] };

/** Does all that `render` does, short of writing. */
export function validate(source: Source, request: RenderRequest): Verdict {
  const compiled = compile(source, request);
  const placement = placeOutput(request, compiled.project, source.cwd);
  const folders = [
    ...(placement.isChosen ? [placement.folders.data] : []),
    ...previousFolder(source, request),
  ];
  if (!compiled.collector.hasErrors()) renderFiles(source, compiled, placement, folders, request);
  return verdictOn(compiled, request);
}

/** With `originalFolders`, output that has been given no place goes where the original put it. */
export async function render(
  source: Source,
  request: RenderRequest,
  originalFolders: boolean,
): Promise<RenderResult> {
  const compiled = compile(source, request);
  const placement = placeOutput(request, compiled.project, source.cwd);
  const { folders, layout } = placement;
  const pastFolders = [folders.data, ...previousFolder(source, request)];
  if (compiled.collector.hasErrors()) return { ...verdictOn(compiled, request), ...NOTHING_WRITTEN };
  if (!placement.isChosen && !originalFolders) {
    throw new EnvironmentError(
      'there is no folder to write to',
      'give --out DIR, or both --confdir and --datadir; the project can hold them under output',
    );
  }

  const isSecondary = layout.role === 'secondary';
  const written = isSecondary ? [folders.conf] : [folders.conf, folders.data];
  return holdingFolders(written, async () => {
    for (const folder of written) checkNotDeployed(source, folder);
    const files = await interruptibly(() => renderFiles(source, compiled, placement, pastFolders, request));
    const verdict = verdictOn(compiled, request);
    if (!verdict.ok) return { ...verdict, ...NOTHING_WRITTEN };
    source.progress?.('Writing files');
    const kept = new Set(isSecondary ? compiled.zones.map(dataFilePath) : []);
    return {
      ...verdict,
      ...(await install(folders, { files, kept, serialIn: (path) => serialIn(source, path) })),
    };
  });
}

function checkNotDeployed(source: Source, folder: string): void {
  if (!readLedger(folder).deployed) return;
  throw new EnvironmentError(
    `nozone deploy keeps ${displayPath(source, folder)}, and a render would pass by its checks`,
    `run nozone deploy, or render into another folder; to give this one up, remove "deploy" from its ${LEDGER_NAME}`,
  );
}

function previousFolder(source: Source, { previous }: RenderRequest): string[] {
  if (previous === undefined) return [];
  const folder = resolve(source.cwd, previous);
  if (source.list(folder)) return [folder];
  throw new EnvironmentError(
    `there is no folder ${previous} to take serials from`,
    'name the output of the last render',
  );
}

function renderFiles(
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
  const pastOf = pastFinder(source, outputs, compiled.zones);
  const serials = { now: currentTime(), forced: request.serial, expectsHistory: pastFolders.length > 0 };
  return renderOutput(
    compiled,
    { layout, serials, pastOf, progress: source.progress },
    compiled.collector.report,
  );
}

export function serialIn(source: Source, path: string): number | undefined {
  const found = PreviousFile.open(source, path, absolute(basename(path, '.data'), ROOT))?.serial();
  return found && 'serial' in found ? found.serial : undefined;
}

export function verdictOn(
  { collector, zones }: Compiled,
  { strict }: Pick<RenderRequest, 'strict'>,
): Verdict {
  const diagnostics = collector.list();
  const ok = diagnostics.every(({ severity }) => severity === 'warning' && !strict);
  return { ok, diagnostics, domains: new Set(zones.map(({ domain }) => domain)).size };
}
