import { count, series } from '../base/diagnostics/wording';
import { EnvironmentError } from '../base/errors';
import { must } from '../base/invariant';
import type { Source } from '../base/source';
import { withoutFinalDot } from '../dns/name';
import { questionText } from '../host/dig';
import { parseServer } from '../host/server-address';
import { print } from '../host/stdout';
import { itemsOfRRset } from '../inspect/diff/shared-changes';
import {
  countByMethod,
  isServedZone,
  malformedIn,
  matches,
  type ZoneFinding,
} from '../live/verify/compare-server';
import { hiddenText } from '../live/verify/hidden';
import type { Lag } from '../live/verify/lag';
import type { ParentsReport } from '../live/verify/parents';
import {
  isSound,
  overallOutcome,
  outcomeOfParents,
  outcomeOfServer,
  verifyProject,
  type Verification,
} from '../live/verify/verification';
import { doubtAboutView } from '../live/verify/verifier';
import type { ViewReport } from '../live/verify/views';
import { compile, type Compiled } from '../pipeline/compile';
import type { ServerAddress } from '../servers/common/dig';
import { TARGETS } from '../servers/targets';
import { command } from './common/command';
import { diagnosticJson, jsonText } from './common/diagnostics/for-programs';
import { choice, KEY_FLAG, PROJECT_FLAGS, RENDER_FLAGS, repeatable, single } from './common/flags';
import { SSH_FLAG } from './common/machines';
import { onDisk } from './common/progress';
import { projectConfigs, viewNamed, type ComparisonRequest } from './common/project';
import { serversToCompare, type ServerChoice } from './common/readings';
import { ON_FLAG } from './common/servers';
import { complain, conclude, EXIT, omitted, printLines, type CheckResult } from './common/report';

export const verifyCommand = command({
  usage: 'verify',
  summary: 'Compare what name servers answer with the project',
  flags: {
    ...PROJECT_FLAGS,
    server: { ...repeatable('server', "HOST[:PORT], one or more; by default, the project's"), array: true },
    on: ON_FLAG,
    ssh: SSH_FLAG,
    resolver: single('resolver', "HOST[:PORT] of a resolver, to check each domain's parent too", parseServer),
    format: choice('format', 'How to print the findings', ['text', 'json'] as const),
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

const MOST_ZONES = 20;
const MOST_RECORDS_SHOWN = 10;
const LABELS = { '-': 'extra  ', '+': 'missing', '~': 'differs' };

export function verificationText(verification: Verification, verbose: boolean): string[] {
  const { servers, parents, remarks } = verification;
  const { queries } = countByMethod(
    servers.flatMap(({ views }) => views.flatMap(({ findings }) => findings)),
  );
  return [
    ...servers.flatMap(({ server, views }) =>
      views.flatMap((report) => viewLines(server, report, verification, verbose)),
    ),
    ...(parents ? parentsLines(parents, verbose) : []),
    ...remarks,
    ...servers.flatMap((server) => server.remarks),
    ...(queries > 0 ? ['Queries can miss a set that only the server has; AXFR cannot.'] : []),
  ];
}

const STATUSES = { sound: EXIT.success, wrong: EXIT.input, unknown: EXIT.environment };

export function exitStatusOf(verification: Verification): number {
  return STATUSES[overallOutcome(verification)];
}

/** docs/reference/verify.md promises every field. */
function verificationJson(
  verification: Verification | undefined,
  diagnostics: VerifyResult['diagnostics'],
): object {
  const servers = verification?.servers.map((verdict) => {
    const { server, unreachable, isRead, views, remarks } = verdict;
    const zones = views.flatMap(({ view, findings, answeredBy }) =>
      findings.map((finding) => {
        const served = isServedZone(finding) && answeredBy === undefined ? finding : undefined;
        const state = answeredBy === undefined ? stateOf(finding, verification) : 'not-verified';
        return {
          domain: withoutFinalDot(finding.zone.domain),
          view,
          state,
          serial: served?.serial ?? null,
          method: served ? (isRead ? 'read' : served.method) : null,
          problems:
            state !== 'not-verified' && state !== 'matches'
              ? findingLines(finding, verification, false).map((line) => line.trim())
              : [],
        };
      }),
    );
    const ok = outcomeOfServer(verdict, verification) === 'sound';
    return { server, ok, error: unreachable?.message ?? null, zones, remarks };
  });
  return {
    ok: verification !== undefined && exitStatusOf(verification) === EXIT.success,
    diagnostics: diagnostics.map(diagnosticJson),
    errors: verification?.errors.map(({ message }) => message) ?? [],
    servers: servers ?? [],
    parents: verification?.parents ? parentsJson(verification.parents) : null,
    remarks: verification?.remarks ?? [],
  };
}

function stateOf(finding: ZoneFinding, { lags, dnssec }: Verification): string {
  if (!isServedZone(finding)) return finding.kind === 'withheld' ? 'not-verified' : 'missing';
  if (!matches(finding)) return 'differs';
  if (lags.has(finding)) return 'lags';
  return (
    dnssec.faults.get(finding)?.[0]?.kind ?? (dnssec.unvalidated.has(finding) ? 'not-verified' : 'matches')
  );
}

function parentsJson(report: ParentsReport): object {
  return {
    resolver: report.resolver,
    ok: outcomeOfParents(report) === 'sound',
    zones: report.delegations.map(({ domain, state, problems }) => ({
      domain: withoutFinalDot(domain),
      state,
      problems,
    })),
  };
}

function parentsLines({ resolver, delegations }: ParentsReport, verbose: boolean): string[] {
  const sound = delegations.filter(({ state }) => state === 'matches').length;
  const entries = delegations.map(({ problems }) => problems);
  return [
    `The parents, by ${resolver}: ${tally(sound, delegations.length, 'delegation')}`,
    ...listed(entries, verbose),
  ];
}

function tally(sound: number, all: number, noun: string): string {
  return `${sound === all ? '' : `${sound} of `}${count(all, noun)} ${all === 1 ? 'matches' : 'match'}`;
}

/** `entries` are the lines of each zone. */
function listed(entries: readonly (readonly string[])[], verbose: boolean): string[] {
  const all = entries.filter((lines) => lines.length > 0);
  const shown = verbose ? all : all.slice(0, MOST_ZONES);
  return [...shown.flat(), ...omitted(all.length - shown.length, 'more zone')].map((line) => `  ${line}`);
}

function viewLines(
  server: string,
  report: ViewReport,
  verification: Verification,
  verbose: boolean,
): string[] {
  const { view, findings, answeredBy } = report;
  const doubt = doubtAboutView(report);
  const heading = `${server}${view === undefined ? '' : `, view ${view}`}:`;
  if (answeredBy !== undefined) return [`${heading} not verified: ${must(doubt, 'the doubt about a view')}`];

  const sound = findings.filter((finding) => isSound(finding, verification)).length;
  const isRead = verification.servers.some((one) => one.server === server && one.isRead);
  const entries = findings.map((finding) => findingLines(finding, verification, verbose));
  return [
    `${heading} ${tally(sound, findings.length, 'zone')}${isRead ? ' (read on the server)' : methodsOf(findings)}${doubt ? `, but ${doubt}` : ''}`,
    ...listed(entries, verbose),
  ];
}

function methodsOf(findings: readonly ZoneFinding[]): string {
  const { transfers, queries } = countByMethod(findings);
  if (transfers > 0 && queries > 0) return ` (${transfers} compared by AXFR, ${queries} by queries)`;
  return transfers + queries > 0 ? ` (compared by ${transfers > 0 ? 'AXFR' : 'queries'})` : '';
}

function findingLines(finding: ZoneFinding, { lags, dnssec }: Verification, verbose: boolean): string[] {
  const domain = withoutFinalDot(finding.zone.domain);
  if (finding.kind === 'withheld')
    return [
      `${domain} is not verified: ${finding.software} shows a catalog only to those who may transfer it`,
    ];
  const questions = malformedIn(finding).map(questionText);
  const named = series(questions, 'and', verbose ? questions.length : MOST_RECORDS_SHOWN);
  const malformed = questions.length > 0 ? [`${domain} gets a malformed answer to ${named}`] : [];
  if (finding.kind === 'malformed') return malformed;
  if (finding.kind !== 'served') {
    const answer = finding.status === 'NOERROR' ? 'without authority for it' : finding.status;
    return [`${domain} is missing: the server answers ${answer}`];
  }
  const { serial, method, differences, hiddenBy, unseen, isUnsigned } = finding;
  const lag = lags.get(finding);
  const edits = differences.flatMap(itemsOfRRset);
  const shown = verbose ? edits : edits.slice(0, MOST_RECORDS_SHOWN);
  const how = method === 'transfer' ? 'AXFR' : 'queries';
  return [
    ...(lag ? [`${domain} ${lagText(serial, lag)}`] : []),
    ...malformed,
    ...hiddenBy.map((other) => `${domain} ${hiddenText(other)}`),
    ...(isUnsigned ? [`${domain} is not signed, though the project has it signed`] : []),
    ...(dnssec.faults.get(finding) ?? []).map(({ text }) => `${domain} ${text}`),
    ...(dnssec.unvalidated.has(finding) ? [`${domain} has signatures that were not validated`] : []),
    ...(edits.length > 0 ? [`${domain} differs:`] : []),
    ...shown.map(({ sign, subject, text }) => `  ${LABELS[sign]}  ${subject}  ${text}`),
    ...omitted(edits.length - shown.length, 'more record').map((line) => `  ${line}`),
    ...(verbose ? [`${domain} has the serial ${serial}, and was compared by ${how}`] : []),
    ...(unseen > 0 ? [`${domain} has ${count(unseen, 'set')} that no query shows`] : []),
  ];
}

function lagText(serial: number, { holder, serial: wanted, isStuck }: Lag): string {
  return isStuck
    ? `has the serial ${serial}, so it will not fetch the project's records from ${holder}, which has ${wanted}`
    : `lags: its serial is ${serial}, and ${holder} has ${wanted}`;
}
