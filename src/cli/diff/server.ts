// `diff --server`: what `verify` finds, as a plan.
import { count } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { must } from '../../base/invariant';
import { withoutFinalDot } from '../../dns/name';
import { describeServer, type ServerAddress } from '../../host/server-address';
import { compareSides } from '../../inspect/diff/compare';
import { isServedZone, servedSide, type ZoneFinding } from '../../live/verify/compare-server';
import { doubtAboutView, Verifier, type ServerRequest } from '../../live/verify/verifier';
import type { Compiled } from '../../pipeline/compile';
import type { Layout } from '../../pipeline/target';
import type { Comparison } from '../common/plan';

export function compareWithServer(
  compiled: Compiled,
  layout: Layout,
  server: ServerAddress,
  request: ServerRequest,
): Comparison {
  const against = describeServer(server);
  const verifier = new Verifier(compiled, layout, request);
  const { views, remarks } = verifier.verify(server);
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
  const wanted = findings.filter(({ kind }) => kind !== 'withheld').map(({ zone }) => zone);
  return {
    plan: compareSides(servedSide(findings), wanted),
    against,
    remarks: [...verifier.keys.remarks, ...remarks, ...doubts, ...remarksOnFindings(findings, against)],
  };
}

function remarksOnFindings(findings: readonly ZoneFinding[], server: string): string[] {
  const served = findings.filter(isServedZone);
  const transfers = served.filter(({ method }) => method === 'transfer').length;
  const queries = served.length - transfers;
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
