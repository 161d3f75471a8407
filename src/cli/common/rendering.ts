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
import type { Project } from '../../pipeline/read/project';
import { historyFinder } from '../../pipeline/render/history';
import { renderOutput } from '../../pipeline/render/output';
import { TARGETS } from '../../servers/targets';
import { single, type RENDER_FLAGS } from './flags';
import { verdictOn, type ProjectVerdict } from './report';
import { layoutOptionsOf, serverNamed } from './servers';

export const ON_ONE_FLAG = single('on', "One of the project's servers, whose files these are", String);

export interface RenderRequest extends CompileOptions, LayoutOptions {
  /** The name of one of the project's servers. */
  readonly on?: string | undefined;
  readonly previous?: string | undefined;
  readonly serial?: number | undefined;
  readonly strict?: boolean | undefined;
}

export function renderOptions(
  flags: InferredOptionTypes<typeof RENDER_FLAGS>,
  on?: string,
): Omit<RenderRequest, 'configs'> {
  const { out, confdir, datadir, master, role, target, templates, previous, serial, strict } = flags;
  if (on !== undefined && (master ?? role ?? target) !== undefined) {
    throw new EnvironmentError(
      'the project says what the server of --on is',
      'leave out --role, --target and --master',
    );
  }
  return { out, confdir, datadir, primaries: master, role, target, templates, previous, serial, strict, on };
}

export function validate(source: Source, request: RenderRequest): ProjectVerdict {
  return verdictOn(rehearse(source, request), request);
}

/** With `on`, it is for that server. Flags still say where the files go. */
export function forServer(request: RenderRequest, project: Project): RenderRequest {
  const { on } = request;
  // The server may be one with a mistake, which is then the thing to report.
  if (on === undefined || !(project.hasAllServers || project.servers.some(({ name }) => name === on)))
    return request;
  const own = layoutOptionsOf(serverNamed(project, on), project);
  return {
    ...request,
    ...own,
    confdir: request.confdir ?? own.confdir,
    datadir: request.datadir ?? own.datadir,
  };
}

/** One for each of the project's servers, unless the flags name a server. Primaries come first. */
function serversMeant(request: RenderRequest, project: Project): [RenderRequest, ...RenderRequest[]] {
  const { on, role, target, primaries } = request;
  const all = (on ?? role ?? target ?? primaries) === undefined ? project.servers : [];
  const [first = forServer(request, project), ...others] = ['primary', 'secondary']
    .flatMap((wanted) => all.filter((server) => server.role === wanted))
    .map(({ name }) => forServer({ ...request, on: name }, project));
  return [first, ...others];
}

/** Its collector has all that a render would report. */
export function rehearse(source: Source, request: RenderRequest): Compiled {
  const compiled = compile(
    source,
    { ...request, servers: (project) => serversMeant(request, project) },
    TARGETS,
  );
  const { collector, project } = compiled;
  const [first, ...others] = serversMeant(request, project);
  // Earlier output is looked for on this machine, which a server's folders are not on.
  const { folders, isChosen } = placeOutput(request, compiled, source.cwd);
  const past = [...(isChosen ? [folders.data] : []), ...previousFolder(source, request)];
  if (collector.hasErrors()) return compiled;
  renderFiles(source, compiled, { ...placeOutput(first, compiled, source.cwd), folders }, past, request);
  for (const other of others) {
    const { layout } = placeOutput(other, compiled, source.cwd);
    layout.target.render(compiled, layout, collector.report);
  }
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
