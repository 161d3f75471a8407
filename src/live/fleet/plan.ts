// Opens and observes all the servers of a deploy, and plans for each. Nothing is changed yet.
import { must } from '../../base/invariant';
import type { Progress } from '../../base/source';
import { currentTime } from '../../host/clock';
import type { Compiled } from '../../pipeline/compile';
import { withChainRisks } from '../chain/risks';
import { withKeptFiles } from '../deploy/adopt/kept-files';
import type { Observation } from '../deploy/observe/observation';
import { observe } from '../deploy/observe/observe';
import { digestOf } from '../deploy/observe/stored';
import { digestOfPlan } from '../deploy/plan/digest';
import { planDeploy, type DeployPlan } from '../deploy/plan/plan';
import type { DeploySite } from '../deploy/site';
import { wantedOf, type Wanted } from '../deploy/wanted';
import type { DeployCheckout, DeployHistory } from './history';
import { keyFilesOn, withKeyFiles, withPassedKeys, type KeyFiles } from './keys';
import { isPrimary, type Member, type OpenSites, type Purpose } from './members';
import { Outcomes } from './outcomes';
import { agreedSerials } from './primaries';
import { observeSecondary, planSecondary, type SecondaryPlan, type SecondaryState } from './secondary';

export interface FleetRequest {
  readonly members: readonly Member[];
  /** The primaries that `--on` leaves out. Their keys and serials are read if no other primary has them. */
  readonly bystanders: readonly Member[];
  readonly reseeded: ReadonlySet<string>;
  readonly history: DeployHistory;
  readonly isDryRun: boolean;
}

interface PlannedPrimary {
  readonly site: DeploySite;
  readonly wanted: Wanted;
  readonly seen: Observation;
  readonly plan: DeployPlan;
  readonly checkout: DeployCheckout | undefined;
  readonly remarksOnChains?: readonly string[];
}

export interface PlannedSecondary {
  readonly state: SecondaryState;
  readonly plan: SecondaryPlan;
  readonly checkout: DeployCheckout | undefined;
}

export class FleetPlan {
  readonly sites = new Map<Member, DeploySite>();
  readonly primaries = new Map<Member, PlannedPrimary>();
  readonly secondaries = new Map<Member, PlannedSecondary>();
  readonly outcomes = new Outcomes();

  constructor(
    readonly compiled: Compiled,
    readonly request: FleetRequest,
  ) {}

  /** What `--expect` names. */
  digest(): string {
    const { members } = this.request;
    const [first] = members;
    if (first && first.name === undefined) return this.digestFor(first);
    return digestOf(JSON.stringify(members.map((member) => [member.name, this.digestFor(member)])));
  }

  async make(open: OpenSites, progress: Progress): Promise<void> {
    const { compiled, request, sites } = this;
    progress('Asking the server');
    const reached = (members: readonly Member[]): [Member, NonNullable<Member['connect']>][] =>
      members.flatMap((member) => (member.connect ? [[member, member.connect]] : []));
    const openAll = (all: ReturnType<typeof reached>, purpose: Purpose): Promise<void> =>
      this.outcomes.onEach(all, async (connect, member) => {
        sites.set(member, await open.open(member, connect, purpose));
      });
    const usual = request.isDryRun ? 'planning' : 'changing';
    const primaries = reached(request.members.filter(isPrimary));
    // In turn, so that of two deploys at once, one gets all the locks.
    for (const one of primaries.length > 0 ? primaries : reached(request.bystanders)) {
      await openAll([one], primaries.length > 0 ? usual : 'reading');
      if (this.outcomes.haveStopped()) return;
    }
    await openAll(reached(request.members.filter((member) => !isPrimary(member))), usual);

    const keyFiles = new Map<Member, KeyFiles>();
    await this.outcomes.onEach(sites, async ({ machine }, member) => {
      keyFiles.set(member, await keyFilesOn(machine, compiled));
    });
    if (this.outcomes.haveStopped()) return;
    const ofPrimaries = [...sites.keys()].filter(isPrimary).flatMap((member) => keyFiles.get(member) ?? []);
    await this.outcomes.onEach(
      [...sites].filter(([member]) => request.members.includes(member)),
      (site, member) => {
        const project = withKeyFiles(compiled, must(keyFiles.get(member), "a server's keys"));
        return isPrimary(member)
          ? this.planPrimary(member, site, project, progress)
          : this.planSecondary(member, site, withPassedKeys(project, ofPrimaries, member.layout));
      },
    );
    this.agreeOnSerials();
    await this.checkChains();
  }

  private async planPrimary(
    member: Member,
    opened: DeploySite,
    project: Compiled,
    progress: Progress,
  ): Promise<void> {
    const site = await withKeptFiles(opened, project.zones);
    const wanted = wantedOf(project, member.layout, site);
    if (!wanted) return;
    const seen = await observe(site, wanted, progress);
    const checkout = await this.request.history.checkoutAgainst(site, seen.ledger.deployed?.commit);
    this.keepPlan(member, { site, wanted, seen, checkout });
  }

  private keepPlan(
    member: Member,
    known: Omit<PlannedPrimary, 'plan'>,
    serials?: ReadonlyMap<string, number>,
  ): void {
    const { seen, wanted, checkout } = known;
    const commit = checkout?.commit ?? seen.ledger.deployed?.commit;
    const plan = planDeploy(seen, wanted, {
      now: currentTime(),
      reseeded: this.request.reseeded,
      commit,
      serials,
    });
    if (plan) this.primaries.set(member, { ...known, plan });
  }

  private async planSecondary(member: Member, site: DeploySite, project: Compiled): Promise<void> {
    const declared = new Set(site.server.declaredZones(site.configuration).keys());
    const wanted = wantedOf(project, { ...member.layout, declared }, site);
    if (!wanted) return;
    const state = await observeSecondary(site, wanted);
    const deployed = state.ledger.deployed?.commit;
    const checkout = await this.request.history.checkoutAgainst(site, deployed);
    this.secondaries.set(member, {
      state,
      checkout,
      plan: planSecondary(state, checkout?.commit ?? deployed),
    });
  }

  private agreeOnSerials(): void {
    if (this.primaries.size + this.secondaries.size < 2) return;
    const serials = agreedSerials(
      this.compiled.zones,
      Array.from(this.primaries.values(), ({ plan }) => plan),
      Array.from(this.secondaries.values(), ({ state }) => state.live),
    );
    if (serials.size > 0)
      for (const [member, primary] of this.primaries) this.keepPlan(member, primary, serials);
  }

  private async checkChains(): Promise<void> {
    const secondaries = Array.from(this.secondaries, ([{ name = '' }, { state }]) => ({ name, ...state }));
    await this.outcomes.onEach(this.primaries, async (primary, member) => {
      const { diff, remarks } = await withChainRisks(primary, primary.plan.diff, secondaries);
      this.primaries.set(member, { ...primary, plan: { ...primary.plan, diff }, remarksOnChains: remarks });
    });
  }

  /** That of a secondary is what it is to have, so that one which is down cannot make a reviewed plan fail. */
  private digestFor(member: Member): string {
    const primary = this.primaries.get(member);
    if (primary) return digestOfPlan(primary.seen, primary.plan);
    const { layout } = member;
    const files = layout.target.render(
      { ...this.compiled, readKeyFile: () => undefined },
      layout,
      () => undefined,
    );
    return digestOf(JSON.stringify(files.map(({ name, text }) => [name, text])));
  }
}
