// One deploy to any number of servers: all are planned and checked, then the primaries change, then the secondaries.
import { EnvironmentError } from '../../base/errors';
import { must } from '../../base/invariant';
import { displayPath, type Progress, type Source } from '../../base/source';
import { zoneKey, zoneName, type ZoneId } from '../../dns/zone-id';
import { currentTime } from '../../host/clock';
import { localMachine } from '../../host/machine';
import { stopIfInterrupted, uninterruptibly } from '../../host/signals';
import { print } from '../../host/stdout';
import { hasChanges } from '../../inspect/diff/plan';
import { withKeptFiles } from '../../live/deploy/adopt/kept-files';
import { Deployment } from '../../live/deploy/carry-out/deployment';
import { checkStaged, hintForComplaints } from '../../live/deploy/carry-out/staging';
import type { Observation } from '../../live/deploy/observe/observation';
import { observe } from '../../live/deploy/observe/observe';
import { digestOf } from '../../live/deploy/observe/stored';
import { digestOfPlan } from '../../live/deploy/plan/digest';
import { planDeploy, type DeployPlan } from '../../live/deploy/plan/plan';
import {
  notAllowed,
  ownStatements,
  refusalsOf,
  STALE_CHECKOUT,
  type Refusal,
} from '../../live/deploy/plan/refusals';
import { remarksOn } from '../../live/deploy/plan/remarks';
import type { DeploySite } from '../../live/deploy/site';
import { wantedOf, type Wanted } from '../../live/deploy/wanted';
import { expectationsOf, follow, withoutViews, type Expectation } from '../../live/fleet/follow';
import { keyFilesOn, withKeyFiles, withPassedKeys, type KeyFiles } from '../../live/fleet/keys';
import { isPrimary, OpenSites, type Member, type Purpose } from '../../live/fleet/members';
import { agreedSerials, deployTogether } from '../../live/fleet/primaries';
import {
  configureSecondary,
  observeSecondary,
  planSecondary,
  removeCopies,
  type SecondaryPlan,
  type SecondaryState,
} from '../../live/fleet/secondary';
import { matches } from '../../live/verify/compare-server';
import { Verifier } from '../../live/verify/verifier';
import { checkServer } from '../../pipeline/check/checks';
import type { Compiled } from '../../pipeline/compile';
import { ServerFailure } from '../../servers/common/control-program';
import { describeServer } from '../../servers/common/dig';
import type { LiveZones } from '../../servers/common/driver';
import { queryLiveZones } from '../../servers/common/live-zones';
import { diffText, outlineOf, type Comparison } from '../common/plan';
import { withSteadyProgress } from '../common/progress';
import { conclude, printLines, verdictOn } from '../common/report';
import { painterFor } from '../common/terminal';
import type { DeployCheckout, History } from './history';
import type { DeployOutcome, DeployReport } from './outcome';

export interface RolloutRequest {
  readonly members: readonly Member[];
  /** The primaries that `--on` leaves out. Their keys and serials are read if no other primary has them. */
  readonly bystanders: readonly Member[];
  readonly reseeded: ReadonlySet<string>;
  readonly allowed: readonly Refusal[];
  readonly history: History;
  readonly isDryRun: boolean;
  readonly isJson: boolean;
  readonly expect?: string | undefined;
  readonly force?: boolean | undefined;
  readonly strict?: boolean | undefined;
  readonly verbose?: boolean | undefined;
}

interface Primary {
  readonly site: DeploySite;
  readonly wanted: Wanted;
  readonly seen: Observation;
  readonly plan: DeployPlan;
  readonly checkout: DeployCheckout | undefined;
}

interface Secondary {
  readonly state: SecondaryState;
  readonly plan: SecondaryPlan;
  readonly checkout: DeployCheckout | undefined;
}

export class Rollout {
  private readonly here = localMachine();
  private readonly open = new OpenSites(this.here);
  private readonly sites = new Map<Member, DeploySite>();
  private readonly primaries = new Map<Member, Primary>();
  private readonly secondaries = new Map<Member, Secondary>();
  private readonly comparisons = new Map<Member, Comparison>();
  /** A server that has one takes no further part. */
  private readonly outcomes = new Map<Member, DeployOutcome>();
  private digest: string | undefined;

  constructor(
    private readonly source: Source,
    private readonly compiled: Compiled,
    private readonly request: RolloutRequest,
  ) {}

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
    const { compiled, request } = this;
    if (!compiled.collector.hasErrors()) await withSteadyProgress((progress) => this.plan(progress));
    // The project is checked for the version that a server reports, unless it never comes to that.
    for (const member of request.members.filter((one) => !this.sites.has(one)))
      checkServer(compiled, member.layout, compiled.collector.report);
    const verdict = verdictOn(compiled, request);
    if (!request.isJson && (!verdict.ok || !this.hasStopped())) conclude(verdict);
    if (!verdict.ok) {
      this.outcomes.clear();
      return { kind: 'invalid' };
    }
    if (this.hasStopped()) return { kind: 'held-back' };
    this.show();
    this.refuse();
    await withSteadyProgress((progress) => this.check(progress));
    if (this.hasStopped()) return { kind: 'held-back' };
    if (request.isDryRun) return { kind: 'dry-run' };
    await withSteadyProgress(async (progress) => {
      if (await uninterruptibly(() => this.changePrimaries(progress))) await this.changeOthers(progress);
    });
    return { kind: 'held-back' };
  }

  /** Only a secondary that is out of reach stops nothing. */
  private hasStopped(): boolean {
    return [...this.outcomes].some(([member, { kind }]) => isPrimary(member) || kind !== 'error');
  }

  /** For all at once. A server on which it fails gets that as its outcome. */
  private async each<T>(
    all: Iterable<readonly [Member, T]>,
    work: (one: T, member: Member) => Promise<void>,
  ): Promise<void> {
    const going = [...all].filter(([member]) => !this.outcomes.has(member));
    const results = await Promise.allSettled(going.map(([member, one]) => work(one, member)));
    for (const [index, result] of results.entries()) {
      if (result.status === 'rejected')
        this.outcomes.set(must(going[index], 'a server')[0], await asOutcome(result.reason));
    }
  }

  private async plan(progress: Progress): Promise<void> {
    const { compiled, request, sites } = this;
    progress('Asking the server');
    const reached = (members: readonly Member[]): [Member, NonNullable<Member['connect']>][] =>
      members.flatMap((member) => (member.connect ? [[member, member.connect]] : []));
    const openAll = (all: ReturnType<typeof reached>, purpose: Purpose): Promise<void> =>
      this.each(all, async (connect, member) => {
        sites.set(member, await this.open.open(member, connect, purpose));
      });
    const usual = request.isDryRun ? 'planning' : 'changing';
    const primaries = reached(request.members.filter(isPrimary));
    // In turn, so that of two deploys at once, one gets all the locks.
    for (const one of primaries.length > 0 ? primaries : reached(request.bystanders)) {
      await openAll([one], primaries.length > 0 ? usual : 'reading');
      if (this.hasStopped()) return;
    }
    await openAll(reached(request.members.filter((member) => !isPrimary(member))), usual);

    const keyFiles = new Map<Member, KeyFiles>();
    await this.each(sites, async ({ machine }, member) => {
      keyFiles.set(member, await keyFilesOn(machine, compiled));
    });
    if (this.hasStopped()) return;
    const ofPrimaries = [...sites.keys()].filter(isPrimary).flatMap((member) => keyFiles.get(member) ?? []);
    await this.each(
      [...sites].filter(([member]) => request.members.includes(member)),
      (site, member) => {
        const project = withKeyFiles(compiled, must(keyFiles.get(member), "a server's keys"));
        return isPrimary(member)
          ? this.planPrimary(member, site, project, progress)
          : this.planSecondary(member, site, withPassedKeys(project, ofPrimaries, member.layout));
      },
    );
    this.agreeOnSerials();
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
    known: Omit<Primary, 'plan'>,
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
    const wanted = wantedOf(project, member.layout, site);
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

  private show(): void {
    const { members, isJson, verbose = false } = this.request;
    const digests = members.map((member) => this.digestFor(member));
    this.digest =
      members[0]?.name === undefined
        ? digests[0]
        : digestOf(JSON.stringify(members.map(({ name }, index) => [name, digests[index]])));
    for (const member of members) {
      const { name, layout } = member;
      const [primary, secondary] = [this.primaries.get(member), this.secondaries.get(member)];
      const remarks = primary
        ? remarksOn(primary.seen, primary.plan, primary.checkout)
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

  private refuse(): void {
    const { members, expect, force, allowed } = this.request;
    const digest = must(this.digest, 'the digest of a plan');
    const refuse = (
      member: Member,
      site: DeploySite,
      statements: ReturnType<typeof ownStatements>,
      rest: () => DeployOutcome | undefined,
    ): void => {
      const outcome: DeployOutcome | undefined =
        statements.length > 0 ? { kind: 'own-statements', server: site.server.name, statements } : rest();
      if (outcome) this.outcomes.set(member, outcome);
    };
    const risky = (
      found: readonly Refusal[],
      checkout: DeployCheckout | undefined,
      changesAnything: boolean,
      deployed = '',
    ): DeployOutcome | undefined => {
      const { isStale = false, isShallow = false, lacks } = checkout ?? {};
      const undone = changesAnything && !isStale ? lacks : undefined;
      const refusals = force
        ? []
        : notAllowed([...(isStale || undone ? [STALE_CHECKOUT] : []), ...found], allowed);
      return refusals.length > 0 ? { kind: 'refused', refusals, deployed, isShallow, undone } : undefined;
    };
    for (const [member, { site, seen, wanted, plan, checkout }] of this.primaries)
      refuse(member, site, ownStatements(seen, wanted), () =>
        risky(
          refusalsOf(seen, plan),
          checkout,
          hasChanges(plan.diff) || plan.reconfigures,
          seen.ledger.deployed?.commit,
        ),
      );
    for (const [member, { state, plan, checkout }] of this.secondaries) {
      const { site, wanted, leaving, ledger } = state;
      const removed = leaving.map(({ domain, view }): Refusal => ({ kind: 'domain-removed', domain, view }));
      // What a primary's plan allows, a secondary follows, even if that is in a later deploy.
      refuse(member, site, ownStatements({ ...state, folders: site.folders }, wanted), () =>
        this.primaries.size > 0
          ? undefined
          : risky(removed, checkout, plan.reconfigures, ledger.deployed?.commit),
      );
    }
    const first = members.find((member) => this.comparisons.has(member));
    if (
      first &&
      expect !== undefined &&
      expect !== digest &&
      this.outcomes.get(first)?.kind !== 'own-statements'
    )
      this.outcomes.set(first, { kind: 'unexpected', digest });
  }

  private async check(progress: Progress): Promise<void> {
    if (this.hasStopped()) return;
    progress('Checking the new files');
    const staged = [
      ...Array.from(
        this.primaries,
        ([member, { site, plan }]) => [member, { site, toCheck: plan.toCheck }] as const,
      ),
      ...Array.from(
        this.secondaries,
        ([member, { state }]) =>
          [member, { site: state.site, toCheck: { configuration: state.coming, loads: [] } }] as const,
      ),
    ];
    await this.each<{ site: DeploySite; toCheck: DeployPlan['toCheck'] }>(staged, async (one, member) => {
      const complaints = await checkStaged(one.site, one);
      await stopIfInterrupted();
      if (complaints.length > 0)
        this.outcomes.set(member, { kind: 'rejected', complaints, hint: hintForComplaints(complaints) });
    });
  }

  /** False if they have gone back. */
  private async changePrimaries(progress: Progress): Promise<boolean> {
    const all = this.request.members.flatMap((member) => {
      const primary = this.primaries.get(member);
      return primary ? { member, ...primary } : [];
    });
    const results = await deployTogether(
      all.map(({ site, seen, plan }) => new Deployment(site, seen, plan, progress)),
    );
    for (const [index, result] of results.entries()) {
      const { member, site, plan } = must(all[index], 'a primary');
      if (result.kind === 'live') await this.record(site, plan.hasWork);
      if (result.kind !== 'untouched')
        this.outcomes.set(member, { ...result, ...this.served(site.server.name, plan.hasWork) });
      else if (result.cause !== undefined) this.outcomes.set(member, await asOutcome(result.cause));
    }
    return results.every(({ kind }) => kind === 'live');
  }

  private record(site: DeploySite, hadWork: boolean): Promise<void> {
    const [first] = [...this.comparisons].filter(([member]) => isPrimary(member));
    const summary = first ? outlineOf(first[1], false).summary : 'To secondaries only.';
    return this.request.history.record(site, summary, hadWork);
  }

  private served(server: string, hadWork: boolean): { server: string; domains: number; hadWork: boolean } {
    return { server, domains: new Set(this.compiled.zones.map(({ domain }) => domain)).size, hadWork };
  }

  private async changeOthers(progress: Progress): Promise<void> {
    const { compiled, request, here } = this;
    const others = request.members.filter((member) => !this.outcomes.has(member));
    if (others.length === 0) return;
    let ofPrimaries: Promise<LiveZones[]> | undefined;
    const expected = async (): Promise<Expectation[]> =>
      expectationsOf(compiled.zones, await (ofPrimaries ??= this.zonesOfPrimaries()));
    const removed = [...this.primaries.values()].flatMap(({ plan }) => plan.removed);
    const hasChanged = [...this.primaries.values()].some(({ plan }) => plan.hasWork);
    await this.each(
      others.map((member) => [member, this.secondaries.get(member)] as const),
      async (secondary, member) => {
        const { name = '', site, layout } = member;
        let lacks: readonly string[];
        let hadWork = hasChanged;
        if (secondary) {
          const { state, plan } = secondary;
          const { server } = state.site;
          const result = await uninterruptibly(() => configureSecondary(state, plan, currentTime()));
          if (result.kind === 'failed') {
            this.outcomes.set(member, { ...result, ...this.served(server.name, true) });
            return;
          }
          hadWork ||= plan.reconfigures;
          await this.record(state.site, hadWork);
          const catalogs = compiled.zones.filter(({ isCatalog }) => isCatalog);
          const remind = (zones: readonly ZoneId[]): Promise<void> => {
            hadWork = true;
            return server.refresh([...catalogs, ...zones]);
          };
          const gone = [...removed, ...state.leaving]
            .filter((zone) => !state.willBeDeclared.has(zoneKey(zone)))
            // A query for a domain that has moved into views gets the answer of one of them.
            .filter(
              (zone) =>
                zone.view !== undefined || !compiled.zones.some(({ domain }) => domain === zone.domain),
            )
            .map((zone): Expectation => ({ zone, isGone: true }));
          const look = (zones: readonly ZoneId[]): Promise<LiveZones> => server.liveZones(zones, false);
          lacks = await follow({ name, look, remind }, [...(await expected()), ...gone], here, progress);
          if (lacks.length === 0) await removeCopies(state);
        } else if (isPrimary(member)) {
          const { views } = new Verifier(compiled, layout, {}).verify(site.address);
          const findings = views.flatMap((view) => (view.answeredBy === undefined ? view.findings : []));
          lacks = findings
            .filter((one) => !matches(one))
            .map(({ zone }) => `${zoneName(zone)} differs from the project`);
          hadWork = false;
        } else {
          const look = (zones: readonly ZoneId[]): Promise<LiveZones> => this.askFromHere(member, zones);
          lacks = await follow({ name, look }, withoutViews(await expected()), here, progress);
        }
        this.outcomes.set(
          member,
          lacks.length > 0
            ? { kind: 'lagging', lacks }
            : { kind: 'live', ...this.served(secondary?.state.site.server.name ?? 'it', hadWork) },
        );
      },
    );
  }

  /** A primary that does not answer leaves nothing to hold the secondaries to, which is their failure. */
  private async zonesOfPrimaries(): Promise<LiveZones[]> {
    const { members, bystanders } = this.request;
    const { zones } = this.compiled;
    const sites = [...this.sites].filter(([member]) => isPrimary(member));
    if (sites.length > 0) return Promise.all(sites.map(([, { server }]) => server.liveZones(zones, false)));
    const shown = zones.filter(({ view }) => view === undefined);
    return Promise.all(
      [...members, ...bystanders].filter(isPrimary).map((member) => this.askFromHere(member, shown)),
    );
  }

  private async askFromHere({ site: { address } }: Member, zones: readonly ZoneId[]): Promise<LiveZones> {
    return (await queryLiveZones({ machine: this.here, address }, zones)).liveZones;
  }

  private reportWith(usual: DeployOutcome): DeployReport {
    const { members, bystanders } = this.request;
    return {
      verdict: verdictOn(this.compiled, this.request),
      digest: this.digest,
      servers: [...bystanders.filter((member) => this.outcomes.has(member)), ...members].map((member) => ({
        name: member.name,
        address: describeServer(member.site.address),
        outcome: this.outcomes.get(member) ?? usual,
        comparison: this.comparisons.get(member),
      })),
    };
  }
}

async function asOutcome(error: unknown): Promise<DeployOutcome> {
  // Ctrl-C ends the server's tools too, and their failure is no news.
  await stopIfInterrupted();
  if (error instanceof ServerFailure)
    return { kind: 'rejected', complaints: [error.message], hint: error.hint };
  if (error instanceof EnvironmentError) return { kind: 'error', error };
  throw error;
}
