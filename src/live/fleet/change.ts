// Carries out the plan for all servers: first the primaries change, and then the others follow them.
import { must } from '../../base/invariant';
import type { Machine } from '../../base/machine';
import type { Progress } from '../../base/source';
import { zoneKey, zoneName, type ZoneId } from '../../dns/zone-id';
import { currentTime } from '../../host/clock';
import { uninterruptibly } from '../../host/signals';
import type { LiveZones } from '../../servers/common/driver';
import { queryLiveZones } from '../../servers/common/live-zones';
import { Deployment } from '../deploy/carry-out/deployment';
import { matches } from '../verify/compare-server';
import { Verifier } from '../verify/verifier';
import { expectationsOf, follow, withoutViews, type Expectation } from './follow';
import { isPrimary, type Member } from './members';
import type { DeployOutcome } from './outcomes';
import type { FleetPlan, PlannedSecondary } from './plan';
import { deployTogether } from './primaries';
import { configureSecondary, removeCopies, type SecondaryState } from './secondary';

export class FleetChange {
  private ofPrimaries: Promise<LiveZones[]> | undefined;

  /** `here` is the machine that nozone runs on, and `summary` goes into each server's log. */
  constructor(
    private readonly fleet: FleetPlan,
    private readonly here: Machine,
    private readonly summary: string,
    private readonly progress: Progress,
  ) {}

  async carryOut(): Promise<void> {
    const { request, secondaries, outcomes } = this.fleet;
    if (!(await uninterruptibly(() => this.changePrimaries()))) return;
    await outcomes.onEach(
      request.members.map((member) => [member, secondaries.get(member)] as const),
      async (secondary, member) => {
        if (secondary) outcomes.set(member, await this.changeSecondary(member, secondary));
        else
          outcomes.set(
            member,
            isPrimary(member) ? this.comparePrimary(member) : await this.awaitHosted(member),
          );
      },
    );
  }

  /** False if they have gone back. */
  private async changePrimaries(): Promise<boolean> {
    const { request, primaries, outcomes } = this.fleet;
    const all = request.members.flatMap((member) => {
      const primary = primaries.get(member);
      return primary ? { member, ...primary } : [];
    });
    const results = await deployTogether(
      all.map(({ site, seen, plan }) => new Deployment(site, seen, plan, this.progress)),
    );
    for (const [index, result] of results.entries()) {
      const { member, site, plan } = must(all[index], 'a primary');
      if (result.kind === 'live') await request.history.record(site, this.summary, plan.hasWork);
      if (result.kind !== 'untouched')
        outcomes.set(member, { ...result, ...this.served(site.server.name, plan.hasWork) });
      else if (result.cause !== undefined) await outcomes.fail(member, result.cause);
    }
    return results.every(({ kind }) => kind === 'live');
  }

  private async changeSecondary(
    { name = '', layout }: Member,
    { state, plan }: PlannedSecondary,
  ): Promise<DeployOutcome> {
    const { server } = state.site;
    const { history } = this.fleet.request;
    const result = await uninterruptibly(() => configureSecondary(state, plan, currentTime()));
    if (result.kind === 'failed') return { ...result, ...this.served(server.name, true) };
    let hadWork = this.havePrimariesChanged() || plan.reconfigures;
    const catalogs = this.fleet.compiled.zones.filter(({ isCatalog }) => isCatalog);
    const remind = async (unmet: readonly Expectation[]): Promise<void> => {
      hadWork = true;
      await server.refresh([...catalogs, ...unmet.flatMap(({ zone, isGone }) => (isGone ? [] : zone))]);
      // named keeps a zone that loses its statement for as long as a catalog lists it, and then until it is reconfigured.
      if (catalogs.length > 0 && state.leaving.length > 0 && unmet.some(({ isGone }) => isGone))
        await server.reconfigure();
    };
    const look = (zones: readonly ZoneId[]): Promise<LiveZones> => server.liveZones(zones, false);
    // One that reads catalogs may not admit to having any. To the others, a catalog is a zone like the rest.
    const shown = layout.target.readsCatalogs ? state.live : state.willBeDeclared;
    const expected = [...(await this.expected(shown)), ...this.goneFrom(state)];
    const lacks = await follow({ name, look, remind }, expected, this.here, this.progress);
    const summary = hadWork && !this.havePrimariesChanged() ? 'Only secondaries changed.' : this.summary;
    await history.record(state.site, summary, hadWork);
    if (lacks.length === 0) await removeCopies(state);
    return this.liveUnless(lacks, server.name, hadWork);
  }

  private goneFrom({ leaving, willBeDeclared }: SecondaryState): Expectation[] {
    const { primaries, compiled } = this.fleet;
    const domains = new Set(compiled.zones.map(({ domain }) => domain));
    const removed = [...[...primaries.values()].flatMap(({ plan }) => plan.removed), ...leaving];
    return (
      [...new Map(removed.map((zone) => [zoneKey(zone), zone])).values()]
        .filter((zone) => !willBeDeclared.has(zoneKey(zone)))
        // A query for a domain that has moved into views gets the answer of one of them.
        .filter((zone) => zone.view !== undefined || !domains.has(zone.domain))
        .map((zone) => ({ zone, isGone: true }))
    );
  }

  /** For a primary that only takes questions. */
  private comparePrimary({ layout, site }: Member): DeployOutcome {
    const { views } = new Verifier(this.fleet.compiled, layout, {}).verify(site.address);
    const lacks = views
      .flatMap((view) => (view.answeredBy === undefined ? view.findings : []))
      .filter((one) => !matches(one))
      .map(({ zone }) => `${zoneName(zone)} differs from the project`);
    return this.liveUnless(lacks, 'it', false);
  }

  /** For a secondary that only takes questions. */
  private async awaitHosted(member: Member): Promise<DeployOutcome> {
    const { name = '' } = member;
    const look = (zones: readonly ZoneId[]): Promise<LiveZones> => this.askFromHere(member, zones);
    const lacks = await follow({ name, look }, withoutViews(await this.expected()), this.here, this.progress);
    return this.liveUnless(lacks, 'it', this.havePrimariesChanged());
  }

  private havePrimariesChanged(): boolean {
    return [...this.fleet.primaries.values()].some(({ plan }) => plan.hasWork);
  }

  /** A catalog that is not among those `shown` is seen only in its members. */
  private async expected(shown?: ReadonlyMap<string, unknown>): Promise<Expectation[]> {
    const zones = this.fleet.compiled.zones.filter((zone) => !zone.isCatalog || shown?.has(zoneKey(zone)));
    return expectationsOf(zones, await (this.ofPrimaries ??= this.zonesOfPrimaries()));
  }

  /** A primary that does not answer leaves nothing to hold the secondaries to, which is their failure. */
  private async zonesOfPrimaries(): Promise<LiveZones[]> {
    const { members, bystanders } = this.fleet.request;
    const { zones } = this.fleet.compiled;
    const sites = [...this.fleet.sites].filter(([member]) => isPrimary(member));
    if (sites.length > 0) return Promise.all(sites.map(([, { server }]) => server.liveZones(zones, false)));
    const shown = zones.filter(({ view }) => view === undefined);
    return Promise.all(
      [...members, ...bystanders].filter(isPrimary).map((member) => this.askFromHere(member, shown)),
    );
  }

  private async askFromHere({ site: { address } }: Member, zones: readonly ZoneId[]): Promise<LiveZones> {
    return (await queryLiveZones({ machine: this.here, address }, zones)).liveZones;
  }

  private liveUnless(lacks: readonly string[], server: string, hadWork: boolean): DeployOutcome {
    return lacks.length > 0 ? { kind: 'lagging', lacks } : { kind: 'live', ...this.served(server, hadWork) };
  }

  private served(server: string, hadWork: boolean): { server: string; domains: number; hadWork: boolean } {
    return { server, domains: new Set(this.fleet.compiled.zones.map(({ domain }) => domain)).size, hadWork };
  }
}
