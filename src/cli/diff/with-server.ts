// A diff against what a server answers.
import { count } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { must } from '../../base/invariant';
import { withoutFinalDot } from '../../dns/name';
import { zoneName } from '../../dns/zone-id';
import { malformedAnswer } from '../../host/dig';
import { compareSides } from '../../inspect/diff/compare';
import {
  countByMethod,
  isServedZone,
  malformedIn,
  servedSide,
  type ZoneFinding,
} from '../../live/verify/compare-server';
import { hiddenText } from '../../live/verify/hidden';
import {
  doubtAboutView,
  Verifier,
  type ComparedServer,
  type ServerRequest,
} from '../../live/verify/verifier';
import type { Compiled } from '../../pipeline/compile';
import type { Layout } from '../../pipeline/target';
import type { Comparison } from '../common/plan';

/** What `verify` finds, as a plan. */
export function compareWithServer(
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
      ...findings
        .filter(isServedZone)
        .flatMap(({ zone, hiddenBy }) => hiddenBy.map((other) => `${zoneName(zone)} ${hiddenText(other)}.`)),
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
