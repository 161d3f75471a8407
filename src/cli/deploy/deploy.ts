import { dirname, resolve } from 'node:path';
import { closest, quote } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { displayPath, type Progress, type Source } from '../../base/source';
import { withoutFinalDot, type Name } from '../../dns/name';
import { zoneKey } from '../../dns/zone-id';
import { makingReadable } from '../../host/access';
import { checkoutAt, type Checkout } from '../../host/git';
import { withLockedFolders } from '../../host/output-folders';
import { parseServer, type ServerAddress } from '../../host/server-address';
import { stopIfInterrupted, uninterruptibly } from '../../host/signals';
import { goLive, hasWork, type GoLiveResult } from '../../live/deploy/go-live';
import { prepare, type Deployment } from '../../live/deploy/prepare';
import { remarksOnDeployment } from '../../live/deploy/remarks';
import { distinctFolders, openSite, type SiteOptions } from '../../live/deploy/site';
import { checkStaged, hintForComplaints } from '../../live/deploy/staging';
import { compile, type Compiled, type CompileOptions } from '../../pipeline/compile';
import { placeOutput } from '../../pipeline/layout';
import { parseCommand } from '../../pipeline/read/deploy';
import type { DeploySetting, Project } from '../../pipeline/read/project';
import type { Layout } from '../../pipeline/target';
import { ServerFailure } from '../../servers/common/control-program';
import { TARGETS } from '../../servers/targets';
import type { Comparison } from '../common/plan';
import { verdictOn, type CheckResult } from '../common/report';

export interface DeployRequest extends CompileOptions {
  readonly out?: string | undefined;
  readonly target?: string | undefined;
  readonly namedConf?: string | undefined;
  readonly server?: ServerAddress | undefined;
  readonly rndc?: readonly string[] | undefined;
  readonly reseed?: readonly Name[] | undefined;
  readonly dryRun?: boolean | undefined;
  readonly force?: boolean | undefined;
  readonly strict?: boolean | undefined;
}

/** Whoever watches a deploy sees the plan before anything is changed. */
export interface DeployReporter {
  readonly showVerdict: (verdict: CheckResult) => void;
  readonly showPlan: (comparison: Comparison) => void;
  readonly withProgress: <T>(work: (progress: Progress) => Promise<T>) => Promise<T>;
}

export type DeployOutcome =
  | { readonly kind: 'invalid' | 'risky' | 'dry-run' }
  | { readonly kind: 'stale'; readonly deployed: string }
  | { readonly kind: 'rejected'; readonly complaints: readonly string[]; readonly hint?: string | undefined }
  | (GoLiveResult & { readonly server: string; readonly domains: number; readonly hadWork: boolean });

const THIS_MACHINE = '127.0.0.1';

export async function deploy(
  source: Source,
  request: DeployRequest,
  reporter: DeployReporter,
): Promise<DeployOutcome> {
  const compiled = await reporter.withProgress((progress) =>
    Promise.resolve(compile({ ...source, progress }, { ...request, servers: [request] }, TARGETS)),
  );
  if (compiled.collector.hasErrors()) {
    reporter.showVerdict(verdictOn(compiled, request));
    return { kind: 'invalid' };
  }
  const { layout, options } = deploySettings(source, request, compiled.project);
  const reseeded = zonesToReseed(compiled, request.reseed ?? []);

  const run = async (): Promise<DeployOutcome> => {
    const deployment = await reporter.withProgress(async (progress) => {
      progress('Asking the server');
      const site = await openSite(options, compiled.server);
      return prepare(source, compiled, { site, layout, reseeded }, progress);
    });
    const verdict = verdictOn(compiled, request);
    reporter.showVerdict(verdict);
    return deployment && verdict.ok ? carryOut(source, deployment, request, reporter) : { kind: 'invalid' };
  };
  const runOrReject = (): Promise<DeployOutcome> =>
    run().catch(async (error: unknown) => {
      // Ctrl-C ends the server's tools too, and their failure is no news.
      await stopIfInterrupted();
      if (error instanceof ServerFailure)
        return { kind: 'rejected', complaints: [error.message], hint: error.hint };
      throw error;
    });
  if (request.dryRun) return runOrReject();
  return makingReadable(() => withLockedFolders(distinctFolders(options.folders), runOrReject));
}

async function carryOut(
  source: Source,
  deployment: Deployment,
  request: DeployRequest,
  reporter: DeployReporter,
): Promise<DeployOutcome> {
  const { site, plan, ledger, configuration, loads, zones } = deployment;
  const deployed = ledger.deployed?.commit;
  const checkout = checkoutOf(source, request, deployed);
  const remarks = remarksOnDeployment(deployment, checkout, (path) => displayPath(source, path));
  reporter.showPlan({ plan, against: displayPath(source, site.folders.conf), remarks });
  if (!request.force && deployed !== undefined && checkout?.isStale) return { kind: 'stale', deployed };
  if (!request.force && plan.zones.some(({ risks }) => risks.length > 0)) return { kind: 'risky' };

  const hadWork = hasWork(deployment);
  return reporter.withProgress(async (progress) => {
    progress('Checking the new files');
    const data = loads.map(({ zone: { domain, view }, path, text }) => ({ domain, view, path, text }));
    const complaints = hadWork ? await checkStaged(site.server, configuration, data) : [];
    await stopIfInterrupted();
    if (complaints.length > 0) return { kind: 'rejected', complaints, hint: hintForComplaints(complaints) };
    if (request.dryRun) return { kind: 'dry-run' };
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
  const { target } = request;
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
    namedConf:
      request.namedConf === undefined
        ? setting('named-conf', String)
        : resolve(source.cwd, request.namedConf),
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
