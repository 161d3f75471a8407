import { join } from 'node:path';
import { count, series } from '../base/diagnostics/wording';
import { EnvironmentError } from '../base/errors';
import { must } from '../base/invariant';
import type { Source } from '../base/source';
import { withoutFinalDot } from '../dns/name';
import { questionText } from '../host/dig';
import { parseServer } from '../host/server-address';
import { print } from '../host/stdout';
import { itemsOfRRset } from '../inspect/diff/shared-changes';
import type { SideZone } from '../inspect/diff/side';
import {
  countByMethod,
  isServedZone,
  malformedIn,
  matches,
  type ServedZone,
  type ZoneFinding,
} from '../live/verify/compare-server';
import { lagsAmong, type Copy, type Lag } from '../live/verify/lag';
import { doubtAboutView, Verifier, type ComparedServer } from '../live/verify/verifier';
import type { ViewReport } from '../live/verify/views';
import { compile, type Compiled } from '../pipeline/compile';
import { placeOutput, type Placement } from '../pipeline/layout';
import { dataFilePath } from '../pipeline/model/file-names';
import { signingOf } from '../pipeline/model/options';
import { PreviousFile } from '../pipeline/render/previous';
import { Unreachable, describeServer, type ServerAddress } from '../servers/common/dig';
import { TARGETS } from '../servers/targets';
import { command } from './common/command';
import { diagnosticJson, jsonText } from './common/diagnostics/for-programs';
import { choice, KEY_FLAG, PROJECT_FLAGS, RENDER_FLAGS, repeatable, single } from './common/flags';
import { SSH_FLAG } from './common/machines';
import { onDisk } from './common/progress';
import type { ComparisonRequest } from './common/project';
import { projectConfigs, viewNamed } from './common/project';
import { readServers } from './common/readings';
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
  },
  async run({ config: configs, server, view, key: keyFiles, templates, verbose = false, on, ssh, format }) {
    if (server && on)
      throw new EnvironmentError('--on and --server each name what to verify', 'give one of them');
    const request = { configs, servers: server?.map(parseServer), view, keyFiles, templates };
    const { diagnostics, verification } = await onDisk(async (disk) => {
      const compiled = compileFor(disk, request);
      const isFleet =
        !server &&
        !compiled.collector.hasErrors() &&
        (on !== undefined || compiled.project.servers.length > 0);
      return verify(
        disk,
        request,
        compiled,
        isFleet ? await readServers(compiled, { on, ssh }, disk.cwd) : undefined,
      );
    });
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
    process.exitCode = exitStatusOf(verification);
  },
});

export interface VerifyRequest extends ComparisonRequest {
  /** By default, the project's `output.deploy.server`. */
  readonly servers?: readonly ServerAddress[] | undefined;
}

interface ServerVerdict {
  readonly server: string;
  /** Its zones were read on its own machine. */
  readonly isRead?: boolean;
  readonly unreachable?: Unreachable;
  readonly views: readonly ViewReport[];
  readonly remarks: readonly string[];
}

export interface Verification {
  /** The servers are the project's, under their names. */
  readonly isFleet: boolean;
  readonly servers: readonly ServerVerdict[];
  readonly lags: ReadonlyMap<ServedZone, Lag>;
  readonly remarks: readonly string[];
}

export interface VerifyResult extends Pick<CheckResult, 'diagnostics'> {
  /** Undefined if the project has errors. */
  readonly verification?: Verification;
}

/** Compares what servers answer with the project. It changes nothing. */
export function verify(
  disk: Source,
  request: VerifyRequest,
  compiled = compileFor(disk, request),
  fleet?: readonly ComparedServer[],
): VerifyResult {
  const { collector, project } = compiled;
  if (collector.hasErrors()) return { diagnostics: collector.list() };
  const compared: readonly ComparedServer[] =
    fleet ?? serversFor(request, compiled).map((address) => ({ name: describeServer(address), address }));
  const addresses = new Map(compared.map((one) => [one.name, one]));
  const placement = placeOutput({}, { project, targets: TARGETS }, disk.cwd);
  const view = request.view === undefined ? undefined : viewNamed(compiled.server.views, request.view);
  const verifier = new Verifier(compiled, placement.layout, { ...request, view });
  if (collector.hasErrors()) return { diagnostics: collector.list() };

  const servers = Array.from(addresses, ([server, one]): ServerVerdict => {
    try {
      return { server, isRead: one.reading !== undefined, ...verifier.compare(one) };
    } catch (error) {
      if (error instanceof Unreachable) return { server, unreachable: error, views: [], remarks: [] };
      throw error;
    }
  });
  const served = servers.map(({ server, views }): [string, ServedZone[]] => [
    server,
    views.flatMap(({ findings, answeredBy }) =>
      answeredBy === undefined ? findings.filter(isServedZone) : [],
    ),
  ]);
  const lags = lagsAmong(
    new Map(served),
    fleet ? () => undefined : renderedCopies(disk, compiled, placement),
  );
  return {
    diagnostics: collector.list(),
    verification: { isFleet: fleet !== undefined, servers, lags, remarks: verifier.keys.remarks },
  };
}

function compileFor(disk: Source, { configs, templates }: VerifyRequest): Compiled {
  return compile(disk, { configs: projectConfigs(disk, configs), templates }, TARGETS);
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

/** A zone that is signed or takes updates has a serial of the server's own. */
function renderedCopies(
  disk: Source,
  { project }: Compiled,
  { folders, isChosen }: Placement,
): (zone: SideZone) => Copy | undefined {
  const folder = project.deploy.get('out')?.value ?? (isChosen ? folders.data : undefined);
  return ({ domain, provenance }) => {
    const zone = provenance?.zone;
    if (folder === undefined || !zone || zone.options.isDynamic || signingOf(zone.options)) return undefined;
    const previous = PreviousFile.open(disk, join(folder, dataFilePath(zone)), domain);
    const found = previous?.serial();
    return previous && found && 'serial' in found
      ? { serial: found.serial, holder: previous.file.path }
      : undefined;
  };
}

const MOST_ZONES = 20;
const MOST_RECORDS_SHOWN = 10;
const LABELS = { '-': 'extra  ', '+': 'missing', '~': 'differs' };

export function verificationText(verification: Verification, verbose: boolean): string[] {
  const { servers, remarks } = verification;
  const { queries } = countByMethod(
    servers.flatMap(({ views }) => views.flatMap(({ findings }) => findings)),
  );
  return [
    ...servers.flatMap(({ server, views }) =>
      views.flatMap((report) => viewLines(server, report, verification, verbose)),
    ),
    ...remarks,
    ...servers.flatMap((server) => server.remarks),
    ...(queries > 0 ? ['Queries can miss a set that only the server has; AXFR cannot.'] : []),
  ];
}

export function exitStatusOf({ servers, lags }: Verification): number {
  const isWrong = ({ answeredBy, isByKey, isKeyRefused, findings }: ViewReport): boolean =>
    answeredBy === undefined ? !findings.every(matches) : isByKey || isKeyRefused;
  const isOutOfReach = ({ views }: ServerVerdict): boolean =>
    views.every((report) => report.answeredBy !== undefined && !isWrong(report));
  if (servers.some(isOutOfReach)) return EXIT.environment;
  return lags.size > 0 || servers.some(({ views }) => views.some(isWrong)) ? EXIT.input : EXIT.success;
}

/** docs/verify.md promises every field. */
function verificationJson(
  verification: Verification | undefined,
  diagnostics: VerifyResult['diagnostics'],
): object {
  const servers = verification?.servers.map((verdict) => {
    const { server, unreachable, isRead, views, remarks } = verdict;
    const own = new Set<ZoneFinding>(views.flatMap(({ findings }) => findings));
    const lags = new Map([...verification.lags].filter(([finding]) => own.has(finding)));
    const zones = views.flatMap(({ view, findings, answeredBy }) =>
      findings.map((finding) => {
        const served = isServedZone(finding) && answeredBy === undefined ? finding : undefined;
        const isVerified = answeredBy === undefined && finding.kind !== 'withheld';
        const state = !matches(finding) ? 'differs' : served && lags.has(served) ? 'lags' : 'matches';
        return {
          domain: withoutFinalDot(finding.zone.domain),
          view,
          state: !isVerified ? 'not-verified' : served ? state : 'missing',
          serial: served?.serial ?? null,
          method: served ? (isRead ? 'read' : served.method) : null,
          problems:
            isVerified && state !== 'matches'
              ? findingLines(finding, lags, false).map((line) => line.trim())
              : [],
        };
      }),
    );
    const ok = exitStatusOf({ ...verification, servers: [verdict], lags }) === EXIT.success;
    return { server, ok, error: unreachable?.message ?? null, zones, remarks };
  });
  return {
    ok: verification !== undefined && exitStatusOf(verification) === EXIT.success,
    diagnostics: diagnostics.map(diagnosticJson),
    servers: servers ?? [],
    remarks: verification?.remarks ?? [],
  };
}

function viewLines(
  server: string,
  report: ViewReport,
  { lags, servers }: Verification,
  verbose: boolean,
): string[] {
  const { view, findings, answeredBy } = report;
  const doubt = doubtAboutView(report);
  const heading = `${server}${view === undefined ? '' : `, view ${view}`}:`;
  if (answeredBy !== undefined) return [`${heading} not verified: ${must(doubt, 'the doubt about a view')}`];

  const sound = findings.filter((finding) => isServedZone(finding) && matches(finding) && !lags.has(finding));
  const share = sound.length === findings.length ? '' : `${sound.length} of `;
  const tally = `${share}${count(findings.length, 'zone')} ${findings.length === 1 ? 'matches' : 'match'}`;
  const entries = findings
    .map((finding) => findingLines(finding, lags, verbose))
    .filter((lines) => lines.length > 0);
  const shown = verbose ? entries : entries.slice(0, MOST_ZONES);
  return [
    `${heading} ${tally}${servers.some((one) => one.server === server && one.isRead) ? ' (read on the server)' : methodsOf(findings)}${doubt ? `, but ${doubt}` : ''}`,
    ...[...shown.flat(), ...omitted(entries.length - shown.length, 'more zone')].map((line) => `  ${line}`),
  ];
}

function methodsOf(findings: readonly ZoneFinding[]): string {
  const { transfers, queries } = countByMethod(findings);
  if (transfers > 0 && queries > 0) return ` (${transfers} compared by AXFR, ${queries} by queries)`;
  return transfers + queries > 0 ? ` (compared by ${transfers > 0 ? 'AXFR' : 'queries'})` : '';
}

function findingLines(finding: ZoneFinding, lags: Verification['lags'], verbose: boolean): string[] {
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
  const { serial, method, differences, unseen, isUnsigned } = finding;
  const lag = lags.get(finding);
  const edits = differences.flatMap(itemsOfRRset);
  const shown = verbose ? edits : edits.slice(0, MOST_RECORDS_SHOWN);
  const how = method === 'transfer' ? 'AXFR' : 'queries';
  return [
    ...(lag ? [`${domain} ${lagText(serial, lag)}`] : []),
    ...malformed,
    ...(isUnsigned ? [`${domain} is not signed, though the project has it signed`] : []),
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
