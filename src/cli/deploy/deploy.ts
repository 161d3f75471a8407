import { dirname, resolve } from 'node:path';
import type { InferredOptionTypes } from 'yargs';
import { closest, quote } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { displayPath, type Progress, type Source } from '../../base/source';
import { withoutFinalDot, type Name } from '../../dns/name';
import { parseDomain } from '../../dns/typed-name';
import { zoneKey } from '../../dns/zone-id';
import { currentTime } from '../../host/clock';
import { diskSource } from '../../host/disk';
import { checkoutAt, type Checkout } from '../../host/git';
import { localMachine } from '../../host/machine';
import { parseServer } from '../../host/server-address';
import { stopIfInterrupted, uninterruptibly } from '../../host/signals';
import { print } from '../../host/stdout';
import { withKeptFiles } from '../../live/deploy/adopt/kept-files';
import { Deployment } from '../../live/deploy/carry-out/deployment';
import { checkStaged, hintForComplaints } from '../../live/deploy/carry-out/staging';
import type { Observation } from '../../live/deploy/observe/observation';
import { observe } from '../../live/deploy/observe/observe';
import { digestOfPlan } from '../../live/deploy/plan/digest';
import { planDeploy, type DeployPlan } from '../../live/deploy/plan/plan';
import {
  notAllowed,
  ownStatements,
  parseAllowance,
  refusalsOf,
  STALE_CHECKOUT,
  type Refusal,
} from '../../live/deploy/plan/refusals';
import { remarksOn } from '../../live/deploy/plan/remarks';
import { insideChroot, seenFromChroot } from '../../live/deploy/relocated';
import { distinctFolders, withSite, type DeploySite, type SiteOptions } from '../../live/deploy/site';
import { wantedOf, type Wanted } from '../../live/deploy/wanted';
import { checkServer } from '../../pipeline/check/checks';
import { compile, type Compiled, type CompileOptions } from '../../pipeline/compile';
import { placeOutput, profileOf } from '../../pipeline/layout';
import { parseCommand } from '../../pipeline/read/deploy';
import type { DeploySetting } from '../../pipeline/read/project';
import type { Layout } from '../../pipeline/target';
import { ServerFailure } from '../../servers/common/control-program';
import { describeServer } from '../../servers/common/dig';
import { TARGETS } from '../../servers/targets';
import { command } from '../common/command';
import { asFlag, choice, PROJECT_FLAGS, RENDER_FLAGS, repeatable, single } from '../common/flags';
import { diffText, outlineOf } from '../common/plan';
import { withProgress } from '../common/progress';
import { projectConfigs } from '../common/project';
import { conclude, verdictOn, type ProjectVerdict } from '../common/report';
import { painterFor } from '../common/terminal';
import { reportDeploy, type DeployOutcome, type DeployReport } from './outcome';

const THIS_MACHINE = '127.0.0.1';
const REPEAT_MS = 250;

const FLAGS = {
  ...PROJECT_FLAGS,
  out: single('out', 'The folder that the server reads the files from', String),
  'named-conf': single('named-conf', "The server's configuration, which gets the include", String),
  server: single('server', 'Where it answers, as HOST[:PORT]; by default, 127.0.0.1', parseServer),
  rndc: single('rndc', 'The command that controls it, with its options', asFlag('rndc', parseCommand)),
  root: single('root', 'The chroot that named runs in', String),
  adopt: { type: 'boolean', describe: 'Take over the zones that the server has under statements of its own' },
  reseed: repeatable('reseed', "Replace a dynamic zone's records with the project's (repeatable)"),
  'dry-run': { type: 'boolean', describe: 'Show the plan and check it, and change nothing' },
  allow: repeatable('allow', 'Go on past one refusal, as RISK or RISK=DOMAIN (repeatable)'),
  expect: single('expect', 'Refuse any plan but the one with this digest', (text) => text.toLowerCase()),
  format: choice('format', 'How to print the plan and the outcome', ['text', 'json'] as const),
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
    '$0 deploy --out /var/lib/bind/nozone --adopt': 'Take the imported zones over from named.conf',
    '$0 deploy --out /var/lib/knot/nozone --target knot': 'Deploy to Knot',
  },
  async run(flags) {
    const source = diskSource(process.cwd());
    const report = await deploy(source, { ...flags, configs: projectConfigs(source, flags.config) });
    process.exitCode = reportDeploy(report, flags.format === 'json');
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

async function deploy(source: Source, request: DeployRequest): Promise<DeployReport> {
  const reseed = request.reseed?.map(asFlag('reseed', parseDomain)) ?? [];
  const allowed = request.allow?.map(asFlag('allow', parseAllowance)) ?? [];
  const compiled = await withSteadyProgress((progress) =>
    Promise.resolve(compile({ ...source, progress }, request, TARGETS)),
  );
  const invalid = (): DeployReport => ({
    outcome: { kind: 'invalid' },
    verdict: concluded(compiled, request),
  });
  // The project is checked for the version that the server reports, unless it never comes to that.
  const failsWithoutServer = (): boolean => {
    checkServer(compiled, profileOf(request, compiled.project, TARGETS), compiled.collector.report);
    return compiled.collector.hasErrors();
  };
  if (compiled.collector.hasErrors() && failsWithoutServer()) return invalid();
  const { layout, options } = deploySettings(source, request, compiled);
  const reseeded = zonesToReseed(compiled, reseed);
  const address = describeServer(options.address);

  const run = async (opening: Promise<DeploySite>): Promise<DeployReport> => {
    const prepared = await withSteadyProgress(async (progress) => {
      progress('Asking the server');
      const opened = await opening.catch((error: unknown) => {
        if (!failsWithoutServer()) throw error;
      });
      if (!opened) return undefined;
      const site = await withKeptFiles(opened, compiled.zones);
      const wanted = wantedOf(compiled, layout, site);
      if (!wanted) return undefined;
      const seen = await observe(site, wanted, progress);
      const deployed = seen.ledger.deployed?.commit;
      const checkout = checkoutOf(source, request, deployed, allowed);
      const plan = planDeploy(seen, wanted, {
        now: currentTime(),
        reseeded,
        commit: checkout?.commit ?? deployed,
      });
      return plan && { site, wanted, seen, plan, checkout };
    });
    if (!prepared || !verdictOn(compiled, request).ok) return invalid();
    const { seen, plan, checkout } = prepared;
    const verdict = concluded(compiled, request);
    const comparison = {
      plan: plan.diff,
      updatesZones: true,
      against: displayPath(source, seen.folders.conf),
      remarks: remarksOn(seen, plan, checkout),
    };
    const digest = digestOfPlan(seen, plan);
    if (request.format !== 'json')
      print(diffText(outlineOf(comparison, request.verbose ?? false), painterFor(process.stdout)));
    const report = { verdict, comparison, digest, address };
    const outcome =
      refusalOf(prepared, digest, request, allowed) ?? (await carryOut(prepared, request).catch(asOutcome));
    return { ...report, outcome };
  };
  const runOrReject = (): Promise<DeployReport> =>
    withSite(options, run).catch(async (error: unknown) => ({
      outcome: await asOutcome(error),
      verdict: verdictOn(compiled, request),
      address,
    }));
  const ended = request['dry-run']
    ? runOrReject()
    : options.machine.withLock(distinctFolders(options.folders), runOrReject);
  return ended.catch((error: unknown) => {
    if (!(error instanceof EnvironmentError)) throw error;
    return { outcome: { kind: 'error', error }, verdict: verdictOn(compiled, request), address };
  });
}

/** Diagnostics go to standard error, or else into the one object of JSON. */
function concluded(compiled: Compiled, request: DeployRequest): ProjectVerdict {
  const verdict = verdictOn(compiled, request);
  if (request.format !== 'json') conclude(verdict);
  return verdict;
}

async function asOutcome(error: unknown): Promise<DeployOutcome> {
  // Ctrl-C ends the server's tools too, and their failure is no news.
  await stopIfInterrupted();
  if (error instanceof ServerFailure)
    return { kind: 'rejected', complaints: [error.message], hint: error.hint };
  throw error;
}

interface Prepared {
  readonly site: DeploySite;
  readonly wanted: Wanted;
  readonly seen: Observation;
  readonly plan: DeployPlan;
  readonly checkout: Checkout | undefined;
}

function refusalOf(
  { seen, wanted, plan, checkout }: Prepared,
  digest: string,
  { expect, force }: DeployRequest,
  allowed: readonly Refusal[],
): DeployOutcome | undefined {
  const statements = ownStatements(seen, wanted);
  if (statements.length > 0) return { kind: 'own-statements', server: seen.server.name, statements };
  if (expect !== undefined && expect !== digest) return { kind: 'unexpected', digest };
  const all = [...(checkout?.isStale ? [STALE_CHECKOUT] : []), ...refusalsOf(seen, plan)];
  const refusals = force ? [] : notAllowed(all, allowed);
  if (refusals.length === 0) return undefined;
  return {
    kind: 'refused',
    refusals,
    deployed: seen.ledger.deployed?.commit ?? '',
    isShallow: checkout?.isShallow ?? false,
  };
}

function carryOut({ site, wanted, seen, plan }: Prepared, request: DeployRequest): Promise<DeployOutcome> {
  return withSteadyProgress(async (progress) => {
    progress('Checking the new files');
    const complaints = await checkStaged(site, plan);
    await stopIfInterrupted();
    if (complaints.length > 0) return { kind: 'rejected', complaints, hint: hintForComplaints(complaints) };
    if (request['dry-run']) return { kind: 'dry-run' };
    const result = await uninterruptibly(() => new Deployment(site, seen, plan, progress).run());
    const domains = new Set(wanted.zones.map(({ domain }) => domain)).size;
    return { ...result, server: site.server.name, domains, hadWork: plan.hasWork };
  });
}

function checkoutOf(
  source: Source,
  { configs: [config = '.'], force }: DeployRequest,
  deployed: string | undefined,
  allowed: readonly Refusal[],
): Checkout | undefined {
  const path = source.identity(resolve(source.cwd, config));
  try {
    return checkoutAt(source.list(path) ? path : dirname(path), deployed);
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    if (force || notAllowed([STALE_CHECKOUT], allowed).length === 0) return undefined;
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
  { project, server }: Compiled,
): { layout: Layout; options: SiteOptions } {
  const setting = <T>(key: DeploySetting, parse: (text: string) => T): T | undefined => {
    const value = project.deploy.get(key)?.value;
    return value === undefined ? undefined : parse(value);
  };
  // The files go straight to where the server reads them, so a folder that is given is that for all of them.
  const root = request.root === undefined ? undefined : resolve(source.cwd, request.root);
  if (root !== undefined && !source.list(root))
    throw new EnvironmentError(
      `there is no folder ${displayPath(source, root)}`,
      "--root names the server's chroot",
    );
  const forServer = (path: string | undefined): string | undefined =>
    path === undefined ? undefined : seenFromChroot(root, resolve(source.cwd, path));
  const out = forServer(request.out ?? setting('out', String));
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
    machine: root === undefined ? localMachine() : insideChroot(localMachine(), root),
    root,
    adopts: request.adopt,
    cwd: source.cwd,
    writesNamedConf: server.named !== undefined,
    target: layout.target,
    folders: { conf: layout.confdir, data: layout.datadir },
    address: request.server ?? setting('server', parseServer) ?? parseServer(THIS_MACHINE),
    command: request.rndc ?? setting('rndc', parseCommand),
    namedConf: forServer(namedConf ?? setting('named-conf', String)),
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
        ? '--reseed is for a zone that takes updates; any other follows the project by itself'
        : `did you mean ${quote(withoutFinalDot(meant))}?`,
    );
  }
  const wanted = new Set(domains);
  return new Set(dynamic.filter(({ domain }) => wanted.has(domain)).map(zoneKey));
}
