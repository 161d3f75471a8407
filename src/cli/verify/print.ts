// What a verification says to people, and the exit status that it comes to.
import { count } from '../../base/diagnostics/wording';
import { withoutFinalDot } from '../../dns/name';
import { editsOfSet } from '../../inspect/diff/shared-changes';
import { isServed, matches, type Finding, type Served } from '../../live/verify/compare-server';
import type { Lag } from '../../live/verify/lag';
import type { ViewReport } from '../../live/verify/views';
import { EXIT } from '../common/exit';
import { doubtAbout } from '../common/served';
import type { ServerVerdict, Verification } from './verify';

const MOST_ZONES = 20;
const MOST_LINES = 10;
const LABELS = { '-': 'extra  ', '+': 'missing', '~': 'differs' };

export function verificationText(verification: Verification, verbose: boolean): string[] {
  const { servers, remarks } = verification;
  const served = servers.flatMap(({ views }) => views.flatMap(({ findings }) => findings)).filter(isServed);
  return [
    ...servers.flatMap(({ server, views }) =>
      views.flatMap((report) => viewLines(server, report, verification, verbose)),
    ),
    ...remarks,
    ...servers.flatMap((server) => server.remarks),
    ...(served.some(({ method }) => method === 'queries')
      ? ['Queries can miss a set that only the server has; AXFR cannot.']
      : []),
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

function viewLines(server: string, report: ViewReport, { lags }: Verification, verbose: boolean): string[] {
  const { view, findings, answeredBy } = report;
  const doubt = doubtAbout(report);
  const heading = `${server}${view === undefined ? '' : `, view ${view}`}:`;
  if (answeredBy !== undefined) return [`${heading} not verified: ${doubt ?? ''}`];

  const sound = findings.filter((finding) => isServed(finding) && matches(finding) && !lags.has(finding));
  const share = sound.length === findings.length ? '' : `${sound.length} of `;
  const tally = `${share}${count(findings.length, 'zone')} ${findings.length === 1 ? 'matches' : 'match'}`;
  const entries = findings
    .map((finding) => findingLines(finding, lags, verbose))
    .filter((lines) => lines.length > 0);
  const shown = verbose ? entries : entries.slice(0, MOST_ZONES);
  return [
    `${heading} ${tally}${methodsOf(findings.filter(isServed))}${doubt ? `, but ${doubt}` : ''}`,
    ...[...shown.flat(), ...omitted(entries.length - shown.length, 'more zone')].map((line) => `  ${line}`),
  ];
}

function methodsOf(served: readonly Served[]): string {
  const transfers = served.filter(({ method }) => method === 'transfer').length;
  const queries = served.length - transfers;
  if (transfers > 0 && queries > 0) return ` (${transfers} compared by AXFR, ${queries} by queries)`;
  return served.length > 0 ? ` (compared by ${transfers > 0 ? 'AXFR' : 'queries'})` : '';
}

function findingLines(finding: Finding, lags: Verification['lags'], verbose: boolean): string[] {
  const domain = withoutFinalDot(finding.zone.domain);
  if (finding.kind === 'withheld')
    return [`${domain} is not verified: Knot shows a catalog only to those who may transfer it`];
  if (finding.kind !== 'served') {
    const answer = finding.status === 'NOERROR' ? 'without authority for it' : finding.status;
    return [`${domain} is missing: the server answers ${answer}`];
  }
  const { serial, method, differences, unseen, isUnsigned } = finding;
  const lag = lags.get(finding);
  const edits = differences.flatMap(editsOfSet);
  const shown = verbose ? edits : edits.slice(0, MOST_LINES);
  const how = method === 'transfer' ? 'AXFR' : 'queries';
  return [
    ...(lag ? [`${domain} ${lagText(serial, lag)}`] : []),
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

function omitted(number: number, noun: string): string[] {
  return number > 0 ? [`and ${count(number, noun)}; --verbose lists all`] : [];
}
