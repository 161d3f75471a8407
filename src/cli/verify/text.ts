// What `verify` found, as text.
import { count, series } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import { withoutFinalDot } from '../../dns/name';
import { questionText } from '../../host/dig';
import { itemsOfRRset } from '../../inspect/diff/shared-changes';
import { countByMethod, malformedIn, type ZoneFinding } from '../../live/verify/compare-server';
import { hiddenText } from '../../live/verify/hidden';
import type { Lag } from '../../live/verify/lag';
import type { ParentsReport } from '../../live/verify/parents';
import { isSound, type Verification } from '../../live/verify/verification';
import { doubtAboutView } from '../../live/verify/verifier';
import type { ViewReport } from '../../live/verify/views';
import { omitted } from '../common/report';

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

export function findingLines(
  finding: ZoneFinding,
  { lags, dnssec }: Verification,
  verbose: boolean,
): string[] {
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
