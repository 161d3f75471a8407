// What `verify` found, as JSON.
import { withoutFinalDot } from '../../dns/name';
import { isServedZone, matches, type ZoneFinding } from '../../live/verify/compare-server';
import type { ParentsReport } from '../../live/verify/parents';
import {
  overallOutcome,
  outcomeOfParents,
  outcomeOfServer,
  type Verification,
} from '../../live/verify/verification';
import { diagnosticJson } from '../common/diagnostics/for-programs';
import { type CheckResult } from '../common/report';
import { findingLines } from './text';

/** docs/reference/verify.md promises every field. */
export function verificationJson(
  verification: Verification | undefined,
  diagnostics: CheckResult['diagnostics'],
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
    ok: verification !== undefined && overallOutcome(verification) === 'sound',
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
