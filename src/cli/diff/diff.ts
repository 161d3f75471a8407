import { dirname, resolve } from 'node:path';
import { count, series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { must } from '../../base/invariant';
import { displayPath, type Source } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { malformedAnswer } from '../../host/dig';
import { isInFolder } from '../../host/disk';
import { openRepository, outsideRepository } from '../../host/git';
import { commitSource } from '../../host/git-source';
import { readLedger } from '../../host/output-folders';
import { parseServer } from '../../host/server-address';
import { print } from '../../host/stdout';
import { compareSides } from '../../inspect/diff/compare';
import { compareServerSides } from '../../inspect/diff/compare-settings';
import { folderServerSide, folderSide, renderedFolder } from '../../inspect/diff/folder-side';
import { hasChanges } from '../../inspect/diff/plan';
import { projectServerSide, projectSide } from '../../inspect/diff/project-side';
import type { Side } from '../../inspect/diff/side';
import { countByMethod, malformedIn, servedSide, type ZoneFinding } from '../../live/verify/compare-server';
import { deployRecordsHere } from '../../live/verify/deploy-records';
import {
  doubtAboutView,
  Verifier,
  type ComparedServer,
  type ServerRequest,
} from '../../live/verify/verifier';
import { compile, type Compiled } from '../../pipeline/compile';
import { placeOutput, type Placement } from '../../pipeline/layout';
import { findProject } from '../../pipeline/read/files';
import type { ConfiguredSettings, Layout } from '../../pipeline/target';
import { describeServer, type ServerAddress } from '../../servers/common/dig';
import { TARGETS } from '../../servers/targets';
import { jsonText } from '../common/diagnostics/for-programs';
import { SSH_FLAG } from '../common/machines';
import { diffJson, planJson } from '../common/plan-json';
import { readServers, type FleetRequest } from '../common/readings';
import { ON_FLAG } from '../common/servers';
import { command } from '../common/command';
import { choice, KEY_FLAG, PROJECT_FLAGS, RENDER_FLAGS, single } from '../common/flags';
import { diffText, outlineOf, type Comparison } from '../common/plan';
import { oldWarnings } from '../common/new-warnings';
import { onDisk } from '../common/progress';
import { exists, projectConfigs, viewNamed, type ComparisonRequest } from '../common/project';
import { complain, conclude, EXIT, type CheckResult } from '../common/report';
import { painterFor } from '../common/terminal';
import { diffMarkdown } from './markdown';

export interface DiffRequest extends ComparisonRequest {
  readonly against?: string | undefined;
  readonly target?: string | undefined;
  readonly ref?: string | undefined;
  readonly server?: ServerAddress | undefined;
}

export interface DiffResult extends Pick<CheckResult, 'diagnostics' | 'old'> {
  /** Undefined if there are errors. */
  readonly comparison?: Comparison | undefined;
}

type OldSide = Omit<Comparison, 'plan'> & {
  readonly side: Side;
  readonly settings: ConfiguredSettings | undefined;
  /** Set if the side is a commit. */
  readonly project?: Compiled;
};

/** Compares the project with a server or a commit, or else with rendered output. It writes nothing. */
export function diff(disk: Source, request: DiffRequest): DiffResult {
  const configs = projectConfigs(disk, request.configs);
  const compiled = compile(disk, { configs, templates: request.templates }, TARGETS);
  const { collector } = compiled;
  if (collector.hasErrors()) {
    const { ref } = request;
    const diagnostics = collector.list();
    const earlier = (): Compiled | undefined =>
      ref === undefined ? undefined : projectAt(disk, ref, configs, request);
    return { diagnostics, old: oldWarnings(diagnostics, earlier) };
  }

  const placement = placeOutput({ target: targetFor(disk, compiled, request) }, compiled, disk.cwd);
  const view = request.view === undefined ? undefined : viewNamed(compiled.server.views, request.view);
  if (request.server) {
    const comparison = compareWithServer(
      compiled,
      placement.layout,
      {
        name: describeServer(request.server),
        address: request.server,
        deployed: deployRecordsHere(disk, compiled, placement),
      },
      { ...request, view },
    );
    return { diagnostics: collector.list(), comparison: collector.hasErrors() ? undefined : comparison };
  }
  const { side, settings, project, ...old } =
    request.ref === undefined
      ? oldOutput(disk, compiled, placement, request.against)
      : oldProject(disk, request.ref, configs, placement, request);
  const now = projectSide(compiled, placement.layout, side);
  const server = compareServerSides(settings, projectServerSide(compiled, placement.layout));
  if (collector.hasErrors()) return { diagnostics: collector.list() };
  const plan = compareSides(side, now, server);
  const zones = plan.zones.filter((zone) => !view || (zone.view ?? view.name) === view.name);
  const diagnostics = collector.list();
  const comparison = { ...old, plan: { ...plan, zones } };
  return { diagnostics, old: oldWarnings(diagnostics, () => project), comparison };
}

/** Unless the user or the project names one, it is the server that the folder was rendered for. */
function targetFor(
  disk: Source,
  compiled: Compiled,
  { target, against, ref, server }: DiffRequest,
): string | undefined {
  const named = target ?? compiled.project.target?.value;
  if (named !== undefined || ref !== undefined || server) return named;
  const folder = against === undefined ? usualFolder(disk, compiled) : resolve(disk.cwd, against);
  return folder === undefined ? undefined : renderedFolder(disk, folder)?.target.name;
}

function usualFolder({ cwd }: Source, { project }: Compiled): string | undefined {
  const { isChosen, folders } = placeOutput({}, { project, targets: TARGETS }, cwd);
  return isChosen ? folders.conf : project.deploy.get('out')?.value;
}

function oldOutput(
  disk: Source,
  compiled: Compiled,
  placement: Placement,
  named: string | undefined,
): OldSide {
  const { zones, collector } = compiled;
  const own = placement.isChosen ? placement.folders : undefined;
  const usual = usualFolder(disk, compiled);
  const folder = named === undefined ? usual : resolve(disk.cwd, named);
  if (folder === undefined) {
    throw new EnvironmentError(
      'there is nothing to compare the project with',
      'give --against DIR, --ref REF or --server HOST, or name the folder of the output under output: in the project',
    );
  }
  const against = displayPath(disk, folder);
  const isOwn = folder === own?.conf;
  const domains = zones.map(({ domain }) => domain);
  const folders = isOwn ? own : { conf: folder, data: folder };
  const { files, dynamic } = readLedger(folders.data);
  const written = readLedger(folder).files;
  const side = folderSide(
    disk,
    folders,
    domains,
    collector.report,
    new Set([...files, ...dynamic, ...written]),
  );
  if (side?.some(({ isSecondary, records }) => isSecondary && records.length === 0)) {
    throw new EnvironmentError(
      `${against} holds the configuration of a secondary, which has no records to compare`,
      'name the output of the primary, or a commit with --ref',
    );
  }
  if (side) {
    const { target } = placement.layout;
    const settings = folderServerSide(disk, folder, side, written, collector.report, target);
    if (settings) return { side, settings, against, remarks: [] };
    const other = renderedFolder(disk, folder)?.target;
    const lack = other ? `was rendered for ${other.name}, not ${target.name}` : 'has no nozone.conf';
    return {
      side: side.map((zone) => ({ ...zone, statements: undefined, entry: undefined, signing: undefined })),
      settings,
      against,
      remarks: [`${against} ${lack}, so only records are compared.`],
    };
  }
  const entries = disk.list(folder);
  if (folder === usual || entries?.length === 0)
    return emptySide(against, `Nothing has been rendered to ${against}`);
  throw new EnvironmentError(
    entries ? `${against} holds no output of nozone` : `there is no folder ${against} to compare with`,
    'name a folder that nozone render wrote to; against an empty one, everything is new',
  );
}

function emptySide(against: string, why: string): OldSide {
  return { side: [], settings: new Map(), against, remarks: [`${why}, so everything is new.`] };
}

function oldProject(
  disk: Source,
  ref: string,
  configs: readonly string[],
  { layout }: Placement,
  request: DiffRequest,
): OldSide {
  const compiled = projectAt(disk, ref, configs, request);
  if (!compiled) return emptySide(ref, `${ref} does not have the project`);
  return {
    side: projectSide(compiled, layout),
    settings: projectServerSide(compiled, layout),
    project: compiled,
    against: ref,
    remarks: remarksOnErrors(compiled, ref),
  };
}

/** Undefined if the commit does not have it. */
function projectAt(
  disk: Source,
  ref: string,
  configs: readonly string[],
  request: DiffRequest,
): Compiled | undefined {
  const repository = openRepository(disk.cwd);
  const commit = commitSource(repository, ref, disk);
  const paths = configs.map((config) => resolve(disk.cwd, config));
  if (!paths.some((path) => isInFolder(repository.root, commit.identity(path))))
    throw outsideRepository(repository.root);

  const oldConfigs = request.configs
    ? paths.filter((path) => exists(commit, path))
    : formerProjectFile(commit, paths);
  if (oldConfigs.length === 0) return undefined;

  const templates =
    request.templates && exists(commit, resolve(disk.cwd, request.templates)) ? request.templates : undefined;
  return compile(commit, { configs: oldConfigs, templates }, TARGETS);
}

/** It may have had its other name. One in a folder further up is another project. */
function formerProjectFile(commit: Source, [path]: readonly string[]): string[] {
  const found = findProject(commit);
  return found !== undefined && path !== undefined && dirname(found) === dirname(path) ? [found] : [];
}

/** A change that mends a broken commit deserves its diff too, as long as the commit's domains are known. */
function remarksOnErrors({ collector, project, zones }: Compiled, ref: string): string[] {
  const errors = collector
    .list()
    .filter(({ severity, rule }) => severity === 'error' && rule !== 'no-domains');
  const [first] = errors;
  if (!first) return [];
  const which = `${count(errors.length, 'error')} (${first.file}:${first.line}: ${first.message})`;
  const built = new Set(zones.map(({ domain }) => domain));
  const listed = [...project.zones.values()].flatMap(({ domains }) =>
    domains.flatMap(({ parsed }) => parsed ?? []),
  );
  if (project.complete && listed.every((domain) => built.has(domain)))
    return [`${ref} has ${which}. Records that an error hides there are shown as new.`];
  throw new EnvironmentError(
    `the project cannot be read as ${ref} has it: it has ${which}`,
    'compare with a commit that validates, or with rendered output by --against',
  );
}

/** What `verify` finds, as a plan. */
function compareWithServer(
  compiled: Compiled,
  layout: Layout,
  server: ComparedServer,
  request: ServerRequest,
): Comparison {
  const against = server.name;
  const verifier = new Verifier(compiled, layout, request);
  const { views, remarks } = verifier.compare(server);
  const doubts = views.flatMap((report) => {
    const doubt = doubtAboutView(report);
    const state = report.answeredBy === undefined ? 'may not be the one that answered' : 'was not compared';
    return doubt === undefined
      ? []
      : `The view ${must(report.view, 'the view in doubt')} ${state}: ${doubt}.`;
  });
  const reached = views.filter(({ answeredBy }) => answeredBy === undefined);
  if (reached.length === 0)
    throw new EnvironmentError(`${against} answers from another view`, doubts.join(' '));

  const findings = reached.flatMap((report) => report.findings);
  // A plan has no way to say that a set is not known.
  const [malformed] = findings.flatMap(malformedIn);
  if (malformed) throw malformedAnswer(server.address, malformed);
  const wanted = findings.filter(({ kind }) => kind !== 'withheld').map(({ zone }) => zone);
  return {
    plan: compareSides(servedSide(findings), wanted),
    against,
    remarks: [
      ...verifier.keys.remarks,
      ...remarks,
      ...doubts,
      ...(server.reading ? [] : remarksOnFindings(findings, against)),
    ],
  };
}

function remarksOnFindings(findings: readonly ZoneFinding[], server: string): string[] {
  const { transfers, queries } = countByMethod(findings);
  return [
    ...findings
      .filter(({ kind }) => kind === 'withheld')
      .map(({ zone }) => `${server} does not show the catalog ${withoutFinalDot(zone.domain)}.`),
    ...(transfers > 0 ? [`Compared ${count(transfers, 'zone')} of ${server} by AXFR.`] : []),
    ...(queries > 0
      ? [
          `Compared ${count(queries, 'zone')} of ${server} by queries, which can miss a set that only the server has.`,
        ]
      : []),
  ];
}

const DIFF_FORMATS = ['text', 'json', 'markdown'] as const;

const PRINTERS: Record<(typeof DIFF_FORMATS)[number], (comparison: Comparison, verbose: boolean) => string> =
  {
    text: (comparison, verbose) => diffText(outlineOf(comparison, verbose), painterFor(process.stdout)),
    json: diffJson,
    markdown: (comparison, verbose) => diffMarkdown(outlineOf(comparison, verbose)),
  };

/** A server that cannot be compared does not keep the others from being shown. */
async function diffLive(
  request: DiffRequest & FleetRequest,
  format: (typeof DIFF_FORMATS)[number],
  verbose: boolean,
  wantsStatus: boolean,
): Promise<void> {
  const { collector, results } = await onDisk(async (disk) => {
    const compiled = compile(
      disk,
      { configs: projectConfigs(disk, request.configs), templates: request.templates },
      TARGETS,
    );
    if (compiled.collector.hasErrors()) return { ...compiled, results: [] };
    if (compiled.project.servers.length === 0)
      throw new EnvironmentError(
        'the project has no servers',
        'list them under servers:, or give --server HOST',
      );
    const { layout } = placeOutput({}, compiled, disk.cwd);
    const view = request.view === undefined ? undefined : viewNamed(compiled.server.views, request.view);
    const compare = (
      server: ComparedServer,
    ): { name: string; comparison?: Comparison; error?: EnvironmentError } => {
      try {
        return {
          name: server.name,
          comparison: compareWithServer(compiled, layout, server, { ...request, view }),
        };
      } catch (error) {
        if (error instanceof EnvironmentError) return { name: server.name, error };
        throw error;
      }
    };
    return { ...compiled, results: (await readServers(compiled, request, disk.cwd)).map(compare) };
  });
  conclude({ ok: !collector.hasErrors(), diagnostics: collector.list() });
  if (collector.hasErrors()) return;
  for (const { name, comparison, error } of results) {
    if (error) complain(`${name}: ${error.message}`, error.hint);
    const heading = format === 'markdown' ? `## \`${name}\`\n` : `${name}:`;
    if (comparison && format !== 'json') print(`${heading}\n${PRINTERS[format](comparison, verbose)}\n`);
  }
  const servers = results.map(({ name, comparison, error }) => ({
    name,
    plan: comparison ? planJson(comparison) : null,
    error: error?.message ?? null,
  }));
  if (format === 'json') print(jsonText({ servers }));
  if (results.some(({ error }) => error)) process.exitCode = EXIT.environment;
  else if (wantsStatus && results.some(({ comparison }) => comparison && hasChanges(comparison.plan)))
    process.exitCode = EXIT.difference;
}

export const diffCommand = command({
  usage: 'diff',
  summary: 'Show what the project changes, against rendered output, a commit or a server',
  flags: {
    ...PROJECT_FLAGS,
    against: single('against', "A folder of rendered output; by default, the project's own", String),
    ref: single('ref', 'A git commit to compare with instead', String),
    server: single('server', 'HOST[:PORT] of a name server to compare with instead', parseServer),
    live: { type: 'boolean', describe: "Compare with each of the project's servers instead" },
    on: ON_FLAG,
    ssh: SSH_FLAG,
    key: KEY_FLAG,
    view: single('view', 'Compare the zones of this view alone', String),
    target: RENDER_FLAGS.target,
    templates: RENDER_FLAGS.templates,
    format: choice('format', 'How to print the changes', DIFF_FORMATS),
    'exit-code': { type: 'boolean', describe: `Exit ${EXIT.difference} if anything differs` },
    verbose: { type: 'boolean', alias: 'v', describe: 'List every domain and every record' },
  } as const,
  examples: {
    '$0 diff --against out': 'What the next render into ./out would change',
    '$0 diff --ref HEAD': 'What the edits since the last commit change',
    '$0 diff --ref origin/main --format markdown': 'A comment for a pull request',
    '$0 diff --live': "What each of the project's servers lacks",
    '$0 diff --server 192.0.2.1': 'What a name server lacks of the project',
  },
  async run(flags) {
    const { against, ref, server, live, key: keyFiles, format = 'text', verbose = false } = flags;
    const named = Object.entries({ against, ref, server, live }).flatMap(([flag, value]) =>
      value ? `--${flag}` : [],
    );
    if (named.length > 1)
      throw new EnvironmentError(
        `${series(named, 'and')} each name what to compare with`,
        'give one of them',
      );
    if (flags.on && !live) throw new EnvironmentError('--on is for the servers of --live', 'give --live too');
    if (keyFiles && !server && !live)
      throw new EnvironmentError('--key is for asking a server', 'give --server too');
    const request = { ...flags, configs: flags.config, keyFiles };
    if (live) {
      await diffLive(request, format, verbose, flags['exit-code'] ?? false);
      return;
    }
    const { diagnostics, old, comparison } = await onDisk((disk) => diff(disk, request));
    conclude({ ok: comparison !== undefined, diagnostics, old: format === 'json' ? undefined : old });
    if (!comparison) return;
    print(PRINTERS[format](comparison, verbose));
    if (flags['exit-code'] && hasChanges(comparison.plan)) process.exitCode = EXIT.difference;
  },
});
