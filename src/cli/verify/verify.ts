import { EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';
import { parseServer } from '../../host/server-address';
import { print } from '../../host/stdout';
import { overallOutcome, verifyProject, type Verification } from '../../live/verify/verification';
import { compile, type Compiled } from '../../pipeline/compile';
import type { ServerAddress } from '../../servers/common/dig';
import { TARGETS } from '../../servers/targets';
import { command } from '../common/command';
import { jsonText } from '../common/diagnostics/for-programs';
import { choice, KEY_FLAG, PROJECT_FLAGS, RENDER_FLAGS, repeatable, single } from '../common/flags';
import { SSH_FLAG } from '../common/machines';
import { onDisk } from '../common/progress';
import { projectConfigs, viewNamed, type ComparisonRequest } from '../common/project';
import { serversToCompare, type ServerChoice } from '../common/readings';
import { ON_FLAG } from '../common/servers';
import { complain, conclude, EXIT, printLines, type CheckResult } from '../common/report';
import { verificationJson } from './json';
import { verificationText } from './text';

export const verifyCommand = command({
  usage: 'verify',
  summary: 'Compare what name servers answer with the project',
  flags: {
    ...PROJECT_FLAGS,
    server: { ...repeatable('server', "HOST[:PORT], one or more; by default, the project's"), array: true },
    on: ON_FLAG,
    ssh: SSH_FLAG,
    resolver: single('resolver', "HOST[:PORT] of a resolver, to check each domain's parent too", parseServer),
    format: choice('format', 'How to print the findings', ['text', 'json']),
    view: single('view', 'Verify this view alone', String),
    key: KEY_FLAG,
    templates: RENDER_FLAGS.templates,
    verbose: { type: 'boolean', alias: 'v', describe: 'List every zone and every difference' },
  } as const,
  examples: {
    '$0 verify': "Whether all of the project's servers serve it",
    '$0 verify --server 192.0.2.1': 'Whether it serves the project',
    '$0 verify --server ns1 ns2': 'And whether one of the two lags',
    '$0 verify --resolver 192.0.2.53': 'And whether the parents have the right NS, glue and DS',
  },
  async run({
    config: configs,
    server,
    view,
    key: keyFiles,
    templates,
    verbose = false,
    on,
    ssh,
    format,
    resolver,
  }) {
    if (server && on)
      throw new EnvironmentError('--on and --server each name what to verify', 'give one of them');
    const request = {
      configs,
      servers: server?.map(parseServer),
      view,
      keyFiles,
      templates,
      on,
      ssh,
      resolver,
    };
    const { diagnostics, verification } = await onDisk((disk) => verify(disk, request));
    if (format === 'json') {
      process.exitCode = verification ? exitStatusOf(verification) : EXIT.input;
      print(jsonText(verificationJson(verification, diagnostics)));
      return;
    }
    conclude({ ok: verification !== undefined, diagnostics });
    if (!verification) return;
    printLines(verificationText(verification, verbose));
    for (const { server: name, unreachable } of verification.servers) {
      if (unreachable)
        complain(
          verification.isFleet ? `${name}: ${unreachable.message}` : unreachable.message,
          unreachable.hint,
        );
    }
    for (const { message, hint } of verification.errors) complain(message, hint);
    process.exitCode = exitStatusOf(verification);
  },
});

export interface VerifyRequest extends ComparisonRequest, ServerChoice {
  /** By default, the project's `servers`, or else its `output.deploy.server`. */
  readonly servers?: readonly ServerAddress[] | undefined;
  readonly resolver?: ServerAddress | undefined;
}

export interface VerifyResult extends Pick<CheckResult, 'diagnostics'> {
  /** Undefined if the project has errors. */
  readonly verification?: Verification | undefined;
}

/** Compares what servers answer with the project. It changes nothing. */
export async function verify(disk: Source, request: VerifyRequest): Promise<VerifyResult> {
  const { configs, templates, servers, on } = request;
  const compiled = compile(disk, { configs: projectConfigs(disk, configs), templates }, TARGETS);
  const { collector, project } = compiled;
  if (collector.hasErrors()) return { diagnostics: collector.list() };
  const view = request.view === undefined ? undefined : viewNamed(compiled.server.views, request.view);
  const isFleet = !servers && (on !== undefined || project.servers.length > 0);
  const subject = isFleet
    ? { fleet: await serversToCompare(compiled, request, disk.cwd) }
    : { addresses: serversFor(request, compiled) };
  const verification = await verifyProject(disk, compiled, subject, { ...request, view });
  return { diagnostics: collector.list(), verification };
}

function serversFor({ servers }: VerifyRequest, { project }: Compiled): readonly ServerAddress[] {
  if (servers?.length) return servers;
  const own = project.deploy.get('server');
  if (own) return [parseServer(own.value)];
  throw new EnvironmentError(
    'there is no server to verify',
    'give --server HOST[:PORT], or list the servers in the project',
  );
}

const STATUSES = { sound: EXIT.success, wrong: EXIT.input, unknown: EXIT.environment };

export function exitStatusOf(verification: Verification): number {
  return STATUSES[overallOutcome(verification)];
}
