// `diff --server`: what `verify` finds, as a plan.
import { count } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { withoutFinalDot } from '../../dns/name';
import { describeServer, type ServerAddress } from '../../host/server-address';
import { compareSides } from '../../inspect/diff/compare';
import type { Plan } from '../../inspect/diff/plan';
import { isServed, servedSide, type Finding } from '../../live/verify/compare-server';
import type { Compiled } from '../../pipeline/compile';
import type { Layout } from '../../pipeline/render/layout';
import { doubtAbout, Inspector, type ServerRequest } from '../common/served';

export function compareWithServer(
  compiled: Compiled,
  layout: Layout,
  server: ServerAddress,
  request: ServerRequest,
): { plan: Plan; against: string; remarks: string[] } {
  const against = describeServer(server);
  const inspector = new Inspector(compiled, layout, request);
  const { views, remarks } = inspector.inspect(server);
  const doubts = views.flatMap((report) => {
    const doubt = doubtAbout(report);
    const state = report.answeredBy === undefined ? 'may not be the one that answered' : 'was not compared';
    return doubt === undefined ? [] : `The view ${report.view ?? ''} ${state}: ${doubt}.`;
  });
  const reached = views.filter(({ answeredBy }) => answeredBy === undefined);
  if (reached.length === 0)
    throw new EnvironmentError(`${against} answers from another view`, doubts.join(' '));

  const findings = reached.flatMap((report) => report.findings);
  const wanted = findings.filter(({ kind }) => kind !== 'withheld').map(({ zone }) => zone);
  return {
    plan: compareSides(servedSide(findings), wanted),
    against,
    remarks: [...inspector.keys.remarks, ...remarks, ...doubts, ...remarksOn(findings, against)],
  };
}

function remarksOn(findings: readonly Finding[], server: string): string[] {
  const served = findings.filter(isServed);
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
