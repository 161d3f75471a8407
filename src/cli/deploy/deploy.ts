import { dirname, resolve } from 'node:path';
import type { InferredOptionTypes } from 'yargs';
import { closest, quote } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import type { DeployOrigin } from '../../base/origin';
import { displayPath, type Source } from '../../base/source';
import { withoutFinalDot, type Name } from '../../dns/name';
import { parseDomain } from '../../dns/typed-name';
import { zoneKey } from '../../dns/zone-id';
import { diskSource } from '../../host/disk';
import { checkoutAt } from '../../host/git';
import { localMachine } from '../../host/machine';
import { parseServer } from '../../host/server-address';
import { changesLacked, originOf } from '../../host/uncommitted';
import { notAllowed, parseAllowance, STALE_CHECKOUT, type Refusal } from '../../live/deploy/plan/refusals';
import { seenFromChroot } from '../../live/deploy/relocated';
import { DeployHistory, type DeployCheckout } from '../../live/fleet/history';
import type { Member } from '../../live/fleet/members';
import { checkServer } from '../../pipeline/check/checks';
import { tuningV8 } from '../../host/v8-flags';
import { compile, type Compiled, type CompileOptions } from '../../pipeline/compile';
import { placeOutput, profileOf } from '../../pipeline/layout';
import { parseCommand } from '../../pipeline/read/deploy';
import type { DeploySetting, Project } from '../../pipeline/read/project';
import type { ProjectServer } from '../../pipeline/read/servers';
import { TARGETS } from '../../servers/targets';
import { command } from '../common/command';
import { asFlag, choice, PROJECT_FLAGS, RENDER_FLAGS, repeatable, single } from '../common/flags';
import { SSH_FLAG } from '../common/machines';
import { memberOf } from '../common/members';
import { withSteadyProgress } from '../common/progress';
import { projectConfigs } from '../common/project';
import { conclude, verdictOn, warn } from '../common/report';
import { chosenServers, requireReachable, ON_FLAG } from '../common/servers';
import { reportDeploy, type DeployReport } from './outcome';
import { Rollout, type RolloutRequest } from './rollout';

const THIS_MACHINE = '127.0.0.1';

const FLAGS = {
  ...PROJECT_FLAGS,
  on: ON_FLAG,
  ssh: SSH_FLAG,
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
  format: choice('format', 'How to print the plan and the outcome', ['text', 'json']),
  force: { type: 'boolean', describe: 'Go on past risky changes and a stale checkout' },
  target: RENDER_FLAGS.target,
  templates: RENDER_FLAGS.templates,
  strict: RENDER_FLAGS.strict,
  verbose: { type: 'boolean', alias: 'v', describe: 'List every domain and every record' },
} as const;

type DeployRequest = InferredOptionTypes<typeof FLAGS> & CompileOptions;

export const deployCommand = command({
  usage: 'deploy',
  summary: 'Put the project live on its servers and prove it, or put everything back',
  flags: FLAGS,
  examples: {
    '$0 deploy': "Deploy to all of the project's servers",
    '$0 deploy --on ns2': 'Deploy to one of them',
    '$0 deploy --out /var/lib/bind/nozone --dry-run': 'What a deploy would change',
    '$0 deploy --out /var/lib/bind/nozone': 'Deploy to the named of this machine',
    '$0 deploy --out /var/lib/bind/nozone --adopt': 'Take the imported zones over from named.conf',
    '$0 deploy --out DIR --target knot': 'Deploy to the Knot of this machine',
  },
  async run(flags) {
    const source = diskSource(process.cwd());
    await deploy(source, { ...flags, configs: projectConfigs(source, flags.config) });
  },
});

async function deploy(source: Source, request: DeployRequest): Promise<void> {
  const reseed = request.reseed?.map(asFlag('reseed', parseDomain)) ?? [];
  const allowed = request.allow?.map(asFlag('allow', parseAllowance)) ?? [];
  const isJson = request.format === 'json';
  const report = (ended: DeployReport): void => {
    process.exitCode = reportDeploy(ended, isJson);
  };
  const files = new Set<string>();
  const read: Source['read'] = (path) => {
    files.add(path);
    return source.read(path);
  };
  const compiled = await withSteadyProgress((progress) =>
    compile(tuningV8({ ...source, read, progress }), request, TARGETS),
  );
  const { project, collector } = compiled;
  const isFleet = goesToServers(request, project);
  if (collector.hasErrors()) {
    for (const server of isFleet ? project.servers : [request])
      checkServer(compiled, profileOf(server, project, TARGETS), collector.report);
    const verdict = verdictOn(compiled, request);
    if (!isJson) conclude(verdict);
    report({ verdict, servers: [] });
    return;
  }
  await new Rollout(source, compiled, {
    ...request,
    ...(isFleet
      ? fleetOf(source, request, compiled)
      : { members: [loneServer(source, request, compiled)], bystanders: [] }),
    reseeded: zonesToReseed(compiled, reseed),
    allowed,
    history: new DeployHistory(
      (commit, last) => checkoutOf(source, request, allowed, files, { commit, last }),
      warn,
    ),
    isDryRun: request['dry-run'] ?? false,
    isJson,
  }).run(report);
}

/** A flag that names one server means just that one. */
function goesToServers(request: DeployRequest, { servers }: Project): boolean {
  const lone = (['out', 'server', 'rndc', 'named-conf'] as const).find((flag) => request[flag] !== undefined);
  if (lone !== undefined && request.on)
    throw new EnvironmentError(`--on and --${lone} each name what to deploy to`, 'give one of them');
  return lone === undefined && (servers.length > 0 || request.on !== undefined);
}

function fleetOf(
  source: Source,
  request: DeployRequest,
  compiled: Compiled,
): Pick<RolloutRequest, 'members' | 'bystanders'> {
  const { project } = compiled;
  const chosen = chosenServers(project, request.on);
  const flag = (['target', 'root'] as const).find((one) => request[one] !== undefined);
  if (flag !== undefined)
    throw new EnvironmentError(
      `each of the project's servers has a ${flag} of its own`,
      `leave out --${flag}`,
    );
  requireReachable(chosen);
  const member = (server: ProjectServer): Member => {
    const one = memberOf(server, compiled, request.ssh, source.cwd);
    return { ...one, site: { ...one.site, adopts: request.adopt } };
  };
  const others = project.servers.filter((server) => server.role === 'primary' && !chosen.includes(server));
  return { members: chosen.map(member), bystanders: others.map(member) };
}

/** `files` are those that the project was read from. */
function checkoutOf(
  source: Source,
  { configs: [config = '.'], force }: DeployRequest,
  allowed: readonly Refusal[],
  files: ReadonlySet<string>,
  { commit, last }: { commit: string | undefined; last: DeployOrigin | undefined },
): DeployCheckout | undefined {
  const path = source.identity(resolve(source.cwd, config));
  try {
    const folder = source.list(path) ? path : dirname(path);
    const checkout = checkoutAt(folder, commit);
    if (!checkout) return undefined;
    const origin = originOf(
      folder,
      checkout.commit,
      new Set([...files].map((file) => source.identity(file))),
    );
    const paths = last ? changesLacked(folder, origin, last) : [];
    return { ...checkout, origin, lacks: last && paths.length > 0 ? { user: last.user, paths } : undefined };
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
function loneServer(source: Source, request: DeployRequest, { project, server }: Compiled): Member {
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
      'list your servers in the project, under servers; for the one on this machine, give --out DIR, or set output.deploy.out',
    );
  }
  const site = {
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
  return { name: undefined, layout, site, connect: (work) => work(localMachine()) };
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
