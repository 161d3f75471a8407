// How a deploy ends: what it says to people or to a program, and its exit status.
import { count, series } from '../../base/diagnostics/wording';
import { EnvironmentError, TooLarge } from '../../base/errors';
import { describePlace } from '../../base/file';
import { MissingProgram } from '../../base/machine';
import { withoutFinalDot } from '../../dns/name';
import { zoneName } from '../../dns/zone-id';
import { failure } from '../../host/failure';
import { Interrupted } from '../../host/signals';
import { print } from '../../host/stdout';
import type { Refusal } from '../../live/deploy/plan/refusals';
import { listOfZones } from '../../live/deploy/site';
import type { DeployOutcome } from '../../live/fleet/outcomes';
import { isServerTrouble, NotControlled } from '../../servers/common/control-program';
import { Unreachable } from '../../servers/common/dig';
import { diagnosticJson, jsonText } from '../common/diagnostics/for-programs';
import type { Comparison } from '../common/plan';
import { planJson } from '../common/plan-json';
import { complain, EXIT, printLines, type CheckResult } from '../common/report';

/** A deploy that stops early has no plan, and may not know its servers. */
export interface DeployReport {
  readonly verdict: CheckResult;
  readonly digest?: string | undefined;
  readonly servers: readonly ServerReport[];
}

interface ServerReport {
  /** Undefined for the one server that flags name. */
  readonly name: string | undefined;
  readonly address: string;
  readonly outcome: DeployOutcome;
  readonly comparison: Comparison | undefined;
}

interface Complaint {
  readonly message: string;
  readonly hint?: string | undefined;
  readonly details?: readonly string[];
}

interface Ending {
  /** The `outcome` in JSON. */
  readonly name: string;
  readonly status: number;
  readonly complaints?: readonly Complaint[];
  readonly lastLine?: string;
}

const SHORT_COMMIT = 12;
const MOST_LISTED = 5;
/** In the words of the system. ssh's own refusal of a login has a capital. */
const LACKS_PRIVILEGES = /permission denied|operation not permitted/;

/** Gives the exit status. */
export function reportDeploy({ verdict, digest, servers }: DeployReport, isJson: boolean): number {
  const ended = servers.map((server) => ({ server, ending: namedEnding(server) }));
  const status = Math.max(
    verdict.ok ? EXIT.success : EXIT.input,
    ...ended.map(({ ending }) => ending.status),
  );
  const say = (line: string, isGood: boolean): void => {
    printLines([line], isJson || !isGood ? process.stderr : process.stdout);
  };
  for (const { ending } of ended) {
    for (const { message, hint, details } of ending.complaints ?? []) complain(message, hint, details);
    if (ending.lastLine !== undefined) say(ending.lastLine, ending.status === EXIT.success);
  }
  const kinds = new Set(servers.map(({ outcome }) => outcome.kind));
  if (kinds.has('live') && status !== EXIT.success) {
    const behind = ended.flatMap(({ server, ending }) =>
      ending.status === EXIT.success ? [] : (server.name ?? []),
    );
    say(`The change stays. The next deploy catches up ${series(behind, 'and')}.`, false);
  }
  if (kinds.has('dry-run') && digest !== undefined) {
    if (!isJson) say(`The digest of this plan is ${digest}.`, true);
    say('This was a dry run: nothing was written or reloaded.', true);
  }
  if (isJson) {
    // docs/reference/deploy.md promises every field.
    const withPlan = servers.filter(({ comparison }) => comparison);
    const { comparison } = withPlan.find((one) => one.comparison?.plan.zones.length) ?? withPlan[0] ?? {};
    print(
      jsonText({
        ok: status === EXIT.success,
        diagnostics: verdict.diagnostics.map(diagnosticJson),
        plan: comparison ? planJson(comparison) : null,
        digest: digest ?? null,
        servers: ended.map(({ server, ending }) => serverJson(server, ending)),
      }),
    );
  }
  return status;
}

function serverJson({ name, address, outcome, comparison }: ServerReport, ending: Ending): object {
  const refusals = outcome.kind === 'refused' ? outcome.refusals : [];
  return {
    server: address,
    outcome: ending.name,
    refusals: refusals.map(({ kind, domain, view }) => ({
      risk: kind,
      domain: domain && withoutFinalDot(domain),
      view,
    })),
    errors: (ending.complaints ?? []).map(({ message, details = [] }) => [message, ...details].join('\n')),
    ...(name !== undefined && { name, plan: comparison ? planJson(comparison) : null }),
  };
}

/** For one of the project's servers, a hint names its key where it would name a flag. */
function namedEnding({ name, outcome }: ServerReport): Ending {
  const ending = endingOf(outcome);
  if (name === undefined) return ending;
  const { complaints = [], lastLine } = ending;
  const asKey = (_: string, flag: string): string =>
    `servers.${name}.${flag === 'server' ? 'address' : flag}`;
  return {
    ...ending,
    complaints: complaints.map(({ message, hint, details = [] }) => ({
      message: `${name}: ${message}`,
      hint:
        hintForServer(outcome, name) ??
        hint?.replace(/--(rndc|named-conf|root|server)\b(?: 'COMMAND')?/g, asKey),
      details,
    })),
    ...(lastLine !== undefined && { lastLine: `${name}: ${lastLine}` }),
  };
}

/** For the troubles that a key of the server mends. */
function hintForServer(outcome: DeployOutcome, name: string): string | undefined {
  if (outcome.kind !== 'error') return undefined;
  if (outcome.error instanceof MissingProgram)
    return `install it; or, if the server runs other software, name that with servers.${name}.target`;
  if (LACKS_PRIVILEGES.test(outcome.error.message))
    return 'log in as a user who may, or give the server sudo: true';
  return outcome.error instanceof NotControlled
    ? `start the server; or name the command that controls it with servers.${name}.rndc, or its software with servers.${name}.target`
    : undefined;
}

/** Without `--server`, a deploy asks 127.0.0.1, where many a server does not listen. */
function complaintOf(error: EnvironmentError): Complaint {
  if (!(error instanceof Unreachable)) return error;
  const hint =
    'if it listens elsewhere, name that address with --server; or else let it take queries from its own machine';
  return { message: error.message, hint };
}

function endingOf(outcome: DeployOutcome): Ending {
  const refused = (...complaints: Complaint[]): Ending => ({
    name: outcome.kind === 'rejected' ? 'rejected' : 'refused',
    status: EXIT.input,
    complaints: complaints.map((one) => ({ ...one, message: `${one.message}, so nothing was deployed` })),
  });
  switch (outcome.kind) {
    case 'invalid':
      return { name: 'invalid', status: EXIT.input };
    case 'held-back':
      return { name: 'held-back', status: EXIT.input };
    case 'lagging':
      return {
        name: 'lagging',
        status: EXIT.input,
        complaints: [
          {
            message: `it lags in ${count(outcome.lacks.length, 'zone')}`,
            details: outcome.lacks.slice(0, MOST_LISTED),
            hint: "its log tells why; see that the zone's transfer lists it under secondaries, and has the right primaries and key, and deploy again",
          },
        ],
      };
    case 'error':
      return {
        name: 'error',
        status: outcome.error instanceof TooLarge ? EXIT.input : EXIT.environment,
        complaints: [complaintOf(outcome.error)],
      };
    case 'own-statements':
      return refused({
        message: `${outcome.server} has a statement of its own for ${listOfZones(outcome.statements)}`,
        details: outcome.statements
          .slice(0, MOST_LISTED)
          .map((zone) => `${describePlace(zone.at)}: ${zoneName(zone)}`),
        hint: 'add --adopt to take such a zone over; or remove its statement without reloading the server, and deploy again',
      });
    case 'unexpected':
      return refused({
        message: `the plan has the digest ${outcome.digest}, and not the one that --expect names`,
        hint: 'the project or the server has changed: review this plan, and expect its digest',
      });
    case 'refused':
      return refused(...complaintsOf(outcome));
    case 'rejected':
      return refused({
        message: 'the server would not take the result',
        hint: outcome.hint,
        details: outcome.complaints,
      });
    case 'dry-run':
      return {
        name: 'dry-run',
        status: EXIT.success,
      };
    case 'live': {
      const serves = `serves ${count(outcome.domains, 'domain')}`;
      return outcome.hadWork
        ? { name: 'deployed', status: EXIT.success, lastLine: `Deployed: ${outcome.server} ${serves}.` }
        : {
            name: 'unchanged',
            status: EXIT.success,
            lastLine: `${outcome.server} already ${serves}, so nothing was reloaded.`,
          };
    }
    case 'failed':
      return endingOfFailure(outcome);
  }
}

function complaintsOf({
  refusals,
  deployed,
  isShallow,
  undone,
}: Extract<DeployOutcome, { kind: 'refused' }>): Complaint[] {
  const ofKind = (kind: Refusal['kind']): Refusal[] => refusals.filter((one) => one.kind === kind);
  const [stale, unknown] = [ofKind('stale-checkout'), ofKind('unknown-records')];
  const [broken, hidden] = [ofKind('broken-chain'), ofKind('hidden-records')];
  const risks = refusals.filter(
    (one) => ![stale, unknown, broken, hidden].some((some) => some.includes(one)),
  );
  const commit = `${deployed.slice(0, SHORT_COMMIT)}, the commit that was last deployed`;
  const ofColleague = undone && {
    message: `this checkout lacks the uncommitted changes to ${series(undone.paths, 'and', MOST_LISTED)} that ${undone.user} deployed`,
    hint: `have them committed, and pull them; to undo them on purpose, ${toAllow(stale)}`,
  };
  const ofCheckout = isShallow
    ? {
        message: `this clone is shallow, and does not show that it descends from ${commit}`,
        hint: 'fetch the history with git fetch --unshallow, or clone without --depth',
      }
    : {
        message: `this checkout does not descend from ${commit}`,
        hint: `pull or merge that commit first; to undo it on purpose, ${toAllow(stale)}`,
      };
  return [
    stale.length > 0 && (ofColleague ?? ofCheckout),
    unknown.length > 0 && {
      message: 'not all that the server has can be known',
      hint: `let the server's machine transfer the zones without a key, or for BIND let this user read the dump of rndc dumpdb; to drop what the project lacks, ${toAllow(unknown)}`,
    },
    hidden.length > 0 && {
      message: "a zone of the server's own hides records of the project",
      hint: `remove that zone's statement, or those records; to leave them unserved, ${toAllow(hidden)}`,
    },
    broken.length > 0 && {
      message: 'a DS record would have no key to match, and validating resolvers would fail',
      hint: `deploy a child's keys before its DS, which nozone ds --write gets right, and remove a DS one TTL before its keys; to go on anyway, ${toAllow(broken)}`,
    },
    risks.length > 0 && {
      message: 'the plan has risky changes',
      hint: `if they are meant, ${toAllow(risks)}`,
    },
  ].filter((complaint) => complaint !== false);
}

function toAllow(refusals: readonly Refusal[]): string {
  const each = new Set(
    refusals.map(({ kind, domain }) => (domain === undefined ? kind : `${kind}=${withoutFinalDot(domain)}`)),
  );
  const flags = each.size > MOST_LISTED ? new Set(refusals.map(({ kind }) => kind)) : each;
  return `add ${Array.from(flags, (flag) => `--allow ${flag}`).join(' ')}, or --force`;
}

function endingOfFailure({
  server,
  cause,
  rollbackFailure,
}: Extract<DeployOutcome, { kind: 'failed' }>): Ending {
  // Without a cause of its own, it went back because another primary failed.
  const first = cause === undefined ? [] : [explained(cause)];
  if (rollbackFailure === undefined) {
    const lastLine = `The files were put back, and ${server} serves the old answers.`;
    return { name: 'rolled-back', status: EXIT.input, complaints: first, lastLine };
  }
  const { message, hint = 'mend that, and deploy again: the next run finishes what this one left' } =
    explained(rollbackFailure);
  const second = {
    message: `the rollback could not be confirmed, so ${server} may not serve the old answers: ${message}`,
    hint,
  };
  return { name: 'rollback-failed', status: EXIT.environment, complaints: [...first, second] };
}

/** Anything but a known kind of trouble is a fault of ours, and is thrown on. */
function explained(thrown: unknown): Complaint {
  const error = thrown instanceof EnvironmentError ? thrown : failure('go on', thrown);
  if (isServerTrouble(error) || error instanceof Interrupted) return error;
  throw error;
}
