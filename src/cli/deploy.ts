import { dirname, resolve } from 'node:path';
import type { InferredOptionTypes } from 'yargs';
import { closest, count, quote } from '../base/diagnostics/wording';
import { EnvironmentError } from '../base/errors';
import { displayPath, type Progress, type Source } from '../base/source';
import { withoutFinalDot, type Name } from '../dns/name';
import { parseDomain } from '../dns/typed-name';
import { zoneKey } from '../dns/zone-id';
import { diskSource } from '../host/disk';
import { failure } from '../host/failure';
import { makingReadable } from '../host/file-state';
import { checkoutAt, type Checkout } from '../host/git';
import { withLockedFolders } from '../host/output-folders';
import { parseServer } from '../host/server-address';
import { Interrupted, stopIfInterrupted, uninterruptibly } from '../host/signals';
import { print } from '../host/stdout';
import { goLive, hasWork, type GoLiveResult } from '../live/deploy/go-live';
import { prepare, type Deployment } from '../live/deploy/prepare';
import { remarksOnDeployment } from '../live/deploy/remarks';
import { distinctFolders, openSite, type SiteOptions } from '../live/deploy/site';
import { checkStaged, hintForComplaints } from '../live/deploy/staging';
import { compile, type Compiled, type CompileOptions } from '../pipeline/compile';
import { placeOutput } from '../pipeline/layout';
import { parseCommand } from '../pipeline/read/deploy';
import type { DeploySetting, Project } from '../pipeline/read/project';
import type { Layout } from '../pipeline/target';
import { ServerFailure } from '../servers/common/control-program';
import { TARGETS } from '../servers/targets';
import { command } from './common/command';
import { asFlag, PROJECT_FLAGS, RENDER_FLAGS, repeatable, single } from './common/flags';
import { diffText, outlineOf } from './common/plan';
import { withProgress } from './common/progress';
import { projectConfigs } from './common/project';
import { complain, conclude, EXIT, printLines, verdictOn } from './common/report';
import { painterFor } from './common/terminal';

const THIS_MACHINE = '127.0.0.1';
const SHORT_COMMIT = 12;
const REPEAT_MS = 250;

const FLAGS = {
  ...PROJECT_FLAGS,
  out: single('out', 'The folder that the server reads the files from', String),
  'named-conf': single('named-conf', "The server's configuration, which gets the include", String),
  server: single('server', 'Where it answers, as HOST[:PORT]; by default, 127.0.0.1', parseServer),
  rndc: single('rndc', 'The command that controls it, with its options', asFlag('rndc', parseCommand)),
  reseed: repeatable('reseed', "Replace a dynamic zone's records with the project's (repeatable)"),
  'dry-run': { type: 'boolean', describe: 'Show the plan and check it, and change nothing' },
  force: { type: 'boolean', describe: 'Go on past risky changes and a stale checkout' },
  target: RENDER_FLAGS.target,
  templates: RENDER_FLAGS.templates,
  strict: RENDER_FLAGS.strict,
  verbose: { type: 'boolean', alias: 'v', describe: 'List every domain and every record' },
} as const;

type DeployRequest = InferredOptionTypes<typeof FLAGS> & CompileOptions;

export const deployCommand = command({
  usage: 'deploy',
  summary: 'Put the project live on this primary and prove it, or put everything back',
  flags: FLAGS,
  examples: {
    '$0 deploy --out /var/lib/bind/nozone --dry-run': 'What a deploy would change',
    '$0 deploy --out /var/lib/bind/nozone': 'Deploy to the named of this machine',
    '$0 deploy --out /var/lib/knot/nozone --target knot': 'Deploy to Knot',
  },
  async run(flags) {
    const source = diskSource(process.cwd());
    const outcome = await deploy(source, { ...flags, configs: projectConfigs(source, flags.config) });
    process.exitCode = reportOutcome(outcome);
  },
});

/** A deploy mostly waits for other programs, so the last word is repeated until there is a new one. */
function withSteadyProgress<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
  return withProgress((progress) => {
    let last: Parameters<Progress> | undefined;
    const timer = setInterval(() => {
      if (last) progress(...last);
    }, REPEAT_MS);
    return work((...news) => {
      last = news;
      progress(...news);
    }).finally(() => {
      clearInterval(timer);
    });
  });
}

/** Gives the exit status. */
function reportOutcome(outcome: DeployOutcome): number {
  switch (outcome.kind) {
    case 'invalid':
      return EXIT.input;
    case 'risky':
      complain('the plan has risky changes, so nothing was deployed', 'if they are meant, add --force');
      return EXIT.input;
    case 'stale':
      complain(
        `this checkout does not descend from ${outcome.deployed.slice(0, SHORT_COMMIT)}, the commit that was last deployed, so nothing was deployed`,
        'pull or merge that commit first; to undo it on purpose, add --force',
      );
      return EXIT.input;
    case 'rejected':
      complain(
        'the server would not take the result, so nothing was deployed',
        outcome.hint,
        outcome.complaints,
      );
      return EXIT.input;
    case 'dry-run':
      printLines(['This was a dry run: nothing was written or reloaded.']);
      return EXIT.success;
    case 'live': {
      const { server, domains, hadWork } = outcome;
      const all = count(domains, 'domain');
      printLines([
        hadWork
          ? `Deployed: ${server} serves ${all}.`
          : `${server} already serves ${all}, so nothing was reloaded.`,
      ]);
      return EXIT.success;
    }
    case 'failed':
      return reportFailure(outcome);
  }
}

function reportFailure({
  server,
  cause,
  rollbackFailure,
}: Extract<DeployOutcome, { kind: 'failed' }>): number {
  const first = explained(cause);
  const second = rollbackFailure === undefined ? undefined : explained(rollbackFailure);
  complain(first.message, first.hint);
  if (!second) {
    printLines([`The files were put back, and ${server} serves the old answers.`], process.stderr);
    return EXIT.input;
  }
  complain(
    `the rollback could not be confirmed, so ${server} may not serve the old answers: ${second.message}`,
    second.hint ?? 'mend that, and deploy again: the next run finishes what this one left',
  );
  return EXIT.environment;
}

/** Anything but a known kind of trouble is a fault of ours, and is thrown on. */
function explained(thrown: unknown): { message: string; hint?: string | undefined } {
  const error = thrown instanceof EnvironmentError ? thrown : failure('go on', thrown);
  if (error instanceof ServerFailure || error instanceof EnvironmentError || error instanceof Interrupted)
    return error;
  throw error;
}

type DeployOutcome =
  | { readonly kind: 'invalid' | 'risky' | 'dry-run' }
  | { readonly kind: 'stale'; readonly deployed: string }
  | { readonly kind: 'rejected'; readonly complaints: readonly string[]; readonly hint?: string | undefined }
  | (GoLiveResult & { readonly server: string; readonly domains: number; readonly hadWork: boolean });

async function deploy(source: Source, request: DeployRequest): Promise<DeployOutcome> {
  const reseed = request.reseed?.map(asFlag('reseed', parseDomain)) ?? [];
  const compiled = await withSteadyProgress((progress) =>
    Promise.resolve(compile({ ...source, progress }, { ...request, servers: [request] }, TARGETS)),
  );
  if (compiled.collector.hasErrors()) {
    conclude(verdictOn(compiled, request));
    return { kind: 'invalid' };
  }
  const { layout, options } = deploySettings(source, request, compiled.project);
  const reseeded = zonesToReseed(compiled, reseed);

  const run = async (): Promise<DeployOutcome> => {
    const deployment = await withSteadyProgress(async (progress) => {
      progress('Asking the server');
      const site = await openSite(options, compiled.server);
      return prepare(source, compiled, { site, layout, reseeded }, progress);
    });
    const verdict = verdictOn(compiled, request);
    conclude(verdict);
    return deployment && verdict.ok ? carryOut(source, deployment, request) : { kind: 'invalid' };
  };
  const runOrReject = (): Promise<DeployOutcome> =>
    run().catch(async (error: unknown) => {
      // Ctrl-C ends the server's tools too, and their failure is no news.
      await stopIfInterrupted();
      if (error instanceof ServerFailure)
        return { kind: 'rejected', complaints: [error.message], hint: error.hint };
      throw error;
    });
  if (request['dry-run']) return runOrReject();
  return makingReadable(() => withLockedFolders(distinctFolders(options.folders), runOrReject));
}

async function carryOut(
  source: Source,
  deployment: Deployment,
  request: DeployRequest,
): Promise<DeployOutcome> {
  const { site, plan, ledger, configuration, loads, zones } = deployment;
  const deployed = ledger.deployed?.commit;
  const checkout = checkoutOf(source, request, deployed);
  const remarks = remarksOnDeployment(deployment, checkout, (path) => displayPath(source, path));
  const outline = outlineOf(
    { plan, against: displayPath(source, site.folders.conf), remarks },
    request.verbose ?? false,
  );
  print(diffText(outline, painterFor(process.stdout)));
  if (!request.force && deployed !== undefined && checkout?.isStale) return { kind: 'stale', deployed };
  if (!request.force && plan.zones.some(({ risks }) => risks.length > 0)) return { kind: 'risky' };

  const hadWork = hasWork(deployment);
  return withSteadyProgress(async (progress) => {
    progress('Checking the new files');
    const data = loads.map(({ zone: { domain, view }, path, text }) => ({ domain, view, path, text }));
    const complaints = hadWork ? await checkStaged(site.server, configuration, data) : [];
    await stopIfInterrupted();
    if (complaints.length > 0) return { kind: 'rejected', complaints, hint: hintForComplaints(complaints) };
    if (request['dry-run']) return { kind: 'dry-run' };
    const result = await uninterruptibly(() => goLive(deployment, checkout?.commit ?? deployed, progress));
    const domains = new Set(zones.map(({ domain }) => domain)).size;
    return { ...result, server: site.server.name, domains, hadWork };
  });
}

function checkoutOf(
  source: Source,
  { configs: [config = '.'], force }: DeployRequest,
  deployed: string | undefined,
): Checkout | undefined {
  const path = source.identity(resolve(source.cwd, config));
  try {
    return checkoutAt(source.list(path) ? path : dirname(path), deployed);
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    if (force) return undefined;
    throw new EnvironmentError(
      `cannot tell whether this checkout is stale: ${error.message}`,
      'let git work here for this user; or add --force, which deploys without recording the commit',
    );
  }
}

/** Flags come before `output.deploy`, and that before the rest of `output`. */
function deploySettings(
  source: Source,
  request: DeployRequest,
  project: Project,
): { layout: Layout; options: SiteOptions } {
  const setting = <T>(key: DeploySetting, parse: (text: string) => T): T | undefined => {
    const value = project.deploy.get(key)?.value;
    return value === undefined ? undefined : parse(value);
  };
  // The files go straight to where the server reads them, so a folder that is given is that for all of them.
  const out = request.out ?? setting('out', String);
  const { target, 'named-conf': namedConf } = request;
  const { layout, isChosen } = placeOutput(
    { out, confdir: out, datadir: out, target },
    { project, targets: TARGETS },
    source.cwd,
  );
  if (!isChosen) {
    throw new EnvironmentError(
      'there is no folder to deploy to',
      'give --out DIR; the project can hold it under output.deploy',
    );
  }
  const options = {
    target: layout.target,
    folders: { conf: layout.confdir, data: layout.datadir },
    address: request.server ?? setting('server', parseServer) ?? parseServer(THIS_MACHINE),
    command: request.rndc ?? setting('rndc', parseCommand),
    namedConf: namedConf === undefined ? setting('named-conf', String) : resolve(source.cwd, namedConf),
  };
  return { layout, options };
}

/** By `zoneKey`: the domain's dynamic zones, in whatever views it has them. */
function zonesToReseed({ zones }: Compiled, domains: readonly Name[]): Set<string> {
  const dynamic = zones.filter(({ options }) => options.isDynamic);
  const names = new Set(dynamic.map(({ domain }) => domain));
  const wrong = domains.find((domain) => !names.has(domain));
  if (wrong !== undefined) {
    const meant = closest(wrong, names);
    throw new EnvironmentError(
      `the project has no dynamic zone ${quote(withoutFinalDot(wrong))} to reseed`,
      meant === undefined
        ? '--reseed is for a zone with update-policy or allow-update; any other follows the project by itself'
        : `did you mean ${quote(withoutFinalDot(meant))}?`,
    );
  }
  const wanted = new Set(domains);
  return new Set(dynamic.filter(({ domain }) => wanted.has(domain)).map(zoneKey));
}
