// Takes a deploy through its phases, and prints what there is to see between them.
import { displayPath, type Source } from '../../base/source';
import { localMachine } from '../../host/machine';
import { print } from '../../host/stdout';
import { remarksOn } from '../../live/deploy/plan/remarks';
import { FleetChange } from '../../live/fleet/change';
import { checkFiles, refuseRisks, type Consent } from '../../live/fleet/gates';
import { isPrimary, OpenSites, type Member } from '../../live/fleet/members';
import type { DeployOutcome } from '../../live/fleet/outcomes';
import { FleetPlan, type FleetRequest } from '../../live/fleet/plan';
import { warningOnSigners } from '../../live/fleet/signers';
import { checkServer } from '../../pipeline/check/checks';
import type { Compiled } from '../../pipeline/compile';
import { describeServer } from '../../servers/common/dig';
import { diffText, outlineOf, type Comparison } from '../common/plan';
import { withSteadyProgress } from '../common/progress';
import { conclude, printLines, verdictOn, warn } from '../common/report';
import { painterFor } from '../common/terminal';
import type { DeployReport } from './outcome';

export interface RolloutRequest extends FleetRequest, Consent {
  readonly isJson: boolean;
  readonly strict?: boolean | undefined;
  readonly verbose?: boolean | undefined;
}

export class Rollout {
  private readonly here = localMachine();
  private readonly open = new OpenSites(this.here);
  private readonly fleet: FleetPlan;
  private readonly comparisons = new Map<Member, Comparison>();
  private digest: string | undefined;

  constructor(
    private readonly source: Source,
    private readonly compiled: Compiled,
    private readonly request: RolloutRequest,
  ) {
    this.fleet = new FleetPlan(compiled, request);
  }

  /** `report` is called before the locks are let go, since a signal that they hold back then ends the process. */
  async run(report: (ended: DeployReport) => void): Promise<void> {
    try {
      report(this.reportWith(await this.phases()));
    } finally {
      await this.open.close();
    }
  }

  /** Gives the outcome of the servers that have none of their own. */
  private async phases(): Promise<DeployOutcome> {
    const { compiled, request, fleet } = this;
    const { sites, outcomes } = fleet;
    if (!compiled.collector.hasErrors())
      await withSteadyProgress((progress) => fleet.make(this.open, progress));
    // The project is checked for the version that a server reports, unless it never comes to that.
    for (const member of request.members.filter((one) => !sites.has(one)))
      checkServer(compiled, member.layout, compiled.collector.report);
    const verdict = verdictOn(compiled, request);
    if (!request.isJson && (!verdict.ok || !outcomes.haveStopped())) conclude(verdict);
    if (!verdict.ok) {
      outcomes.clear();
      return { kind: 'invalid' };
    }
    if (outcomes.haveStopped()) return { kind: 'held-back' };
    this.digest = fleet.digest();
    this.show();
    refuseRisks(fleet, this.digest, request);
    await withSteadyProgress((progress) => checkFiles(fleet, progress));
    if (outcomes.haveStopped()) return { kind: 'held-back' };
    if (request.isDryRun) return { kind: 'dry-run' };
    await withSteadyProgress((progress) =>
      new FleetChange(fleet, this.here, this.summary(), progress).carryOut(),
    );
    const warning = await warningOnSigners(fleet);
    if (warning !== undefined) warn(warning);
    return { kind: 'held-back' };
  }

  private show(): void {
    const { members, isJson, verbose = false } = this.request;
    for (const member of members) {
      const { name, layout } = member;
      const [primary, secondary] = [this.fleet.primaries.get(member), this.fleet.secondaries.get(member)];
      const remarks = primary
        ? [...remarksOn(primary.seen, primary.plan, primary.checkout), ...(primary.remarksOnChains ?? [])]
        : secondary?.plan.remarks;
      if (!remarks) continue;
      const against = name ?? displayPath(this.source, layout.confdir);
      const comparison = {
        plan: primary?.plan.diff ?? { zones: [], server: [] },
        updatesZones: true,
        against,
        remarks,
      };
      this.comparisons.set(member, comparison);
      if (isJson) continue;
      if (name !== undefined) printLines([`${name} (${layout.target.title} ${layout.role}):`]);
      if (primary) print(diffText(outlineOf(comparison, verbose), painterFor(process.stdout)));
      else printLines(remarks.length > 0 ? remarks : ['Its configuration stays as it is.']);
      if (name !== undefined) printLines(['']);
    }
  }

  private summary(): string {
    const [first] = [...this.comparisons].filter(([member]) => isPrimary(member));
    return first ? outlineOf(first[1], false).summary : 'No changes.';
  }

  private reportWith(usual: DeployOutcome): DeployReport {
    const { members, bystanders } = this.request;
    return {
      verdict: verdictOn(this.compiled, this.request),
      digest: this.digest,
      servers: [...bystanders.filter((member) => this.fleet.outcomes.has(member)), ...members].map(
        (member) => ({
          name: member.name,
          address: describeServer(member.site.address),
          outcome: this.fleet.outcomes.get(member) ?? usual,
          comparison: this.comparisons.get(member),
        }),
      ),
    };
  }
}
