// Carries a plan out on one server, a phase at a time: apply, read back, and then finish or roll back.
import { join } from 'node:path';
import type { Progress } from '../../../base/source';
import { stopIfInterrupted } from '../../../host/signals';
import { INDEX_FILE } from '../../../pipeline/model/file-names';
import { isServerTrouble, ServerFailure } from '../../../servers/common/control-program';
import type { LiveZone, LiveZones, ServerStatus } from '../../../servers/common/driver';
import type { Observation } from '../observe/observation';
import { closingSteps } from '../plan/closing';
import type { DeployPlan } from '../plan/plan';
import { optional, type DynamicStep, type Step } from '../plan/steps';
import { undoOf } from '../plan/undo';
import { listOfZones, type DeploySite } from '../site';
import { activate, loadPastOldJournals, type Activation } from './activate';
import { takeDynamicStep } from './dynamic';
import { readBack } from './read-back';

/** The variable is for our own tests, one of which waits this out. */
export const LEAST_TIMEOUT_MS = Number(process.env.NOZONE_TEST_WAIT_MS) || 10_000;
const BYTES_A_MILLISECOND = 200;

export type DeployResult =
  | { readonly kind: 'live' }
  /** `rollbackFailure` is what kept the old answers from being confirmed, if anything did. */
  | { readonly kind: 'failed'; readonly cause: unknown; readonly rollbackFailure: unknown };

export class Deployment {
  private readonly how: Activation;
  private readonly done: Step[] = [];
  private readonly inverses: DynamicStep[] = [];
  private readonly lastSeen = new Map<string, LiveZone>();
  private hasAccepted = false;

  constructor(
    private readonly site: DeploySite,
    private readonly seen: Observation,
    private readonly plan: DeployPlan,
    progress: Progress,
  ) {
    const largest = plan.loads.reduce((most, { text }) => Math.max(most, text.length), 0);
    const timeoutMs = LEAST_TIMEOUT_MS + largest / BYTES_A_MILLISECOND;
    this.how = { machine: site.machine, server: site.server, progress, timeoutMs };
  }

  /** Whether it has changed anything. */
  get hasBegun(): boolean {
    return this.done.length > 0;
  }

  /** Installs the files, and waits until the server has the new serials. */
  async apply(): Promise<void> {
    for (const step of this.plan.preparation) await this.take(step, this.how);
    const onAccepted = (): void => {
      this.hasAccepted = true;
    };
    for (const step of this.plan.steps) {
      if (step.kind !== 'install') await stopIfInterrupted();
      await this.take(step, { ...this.how, onAccepted });
      this.done.push(step);
    }
  }

  readBack(): Promise<void> {
    return readBack(this.plan.readBacks, this.site.address, this.how);
  }

  /** After this, there is no way back. */
  async finish(): Promise<void> {
    const { site, seen, plan } = this;
    const status = plan.hasWork ? await site.server.status().catch((): ServerStatus => ({})) : seen.status;
    const path = join(site.folders.conf, INDEX_FILE);
    const index = (await site.machine.read([{ path, withBytes: false }])).get(path);
    const times = { configuredAt: status.configuredAt, indexChangedAt: index?.changedAt };
    for (const step of closingSteps(seen, plan, this.lastSeen, times)) await this.take(step, this.how);
  }

  /** Throws unless the server is seen to serve the old answers. */
  async rollBack(): Promise<void> {
    const { site, seen, plan, done, hasAccepted } = this;
    if (done.length === 0) {
      for (const step of this.inverses.filter(({ kind }) => kind === 'thaw'))
        await this.take(optional(step), this.how);
      return;
    }
    const how = { ...this.how, isRollback: true };
    how.progress('Putting the files back');
    const zones = plan.loads.map(({ zone }) => zone);
    const now: LiveZones = await site.server.liveZones(zones, true).catch(() => new Map());
    const { steps, closing, stranded } = undoOf(seen, plan, {
      done,
      hasAccepted,
      inverses: this.inverses.toReversed(),
      now,
    });
    const failures: unknown[] = [];
    for (const step of steps) {
      await this.take(step, how).catch((error: unknown) => {
        // The server must not be sent to files that could not be put back.
        if (step.kind === 'install') throw error;
        failures.push(error);
      });
    }
    if (failures.length > 0) throw failures[0];
    if (stranded.length > 0) {
      throw new ServerFailure(
        `${site.namedConf} has no statement for ${listOfZones(stranded)}, so it was not read again`,
        `deploy again, or put the old statements back, before ${site.server.name} is reloaded or restarted`,
      );
    }
    for (const step of closing) await this.take(step, how);
  }

  private async take(step: Step, how: Activation): Promise<void> {
    try {
      await this.perform(step, how);
    } catch (error) {
      if (!step.isOptional || !isServerTrouble(error)) throw error;
    }
  }

  private async perform(step: Step, how: Activation): Promise<void> {
    const { machine, server, assume } = this.site;
    switch (step.kind) {
      case 'install':
        if (!how.isRollback) how.progress('Installing the files');
        return machine.install(step.batch);
      case 'order':
        if (step.order === 'save') return server.saveZones?.(step.zones);
        return step.order === 'dropJournals'
          ? server.dropJournals?.(step.zones)
          : server.updates?.[step.order]?.(step.zones);
      case 'serve':
        if (step.configuration) assume(step.configuration);
        for (const [key, live] of await activate(step.goals, step.configuration !== undefined, how))
          this.lastSeen.set(key, live);
        return;
      case 'first-load':
        for (const [key, live] of await loadPastOldJournals(step.goals, how)) this.lastSeen.set(key, live);
        return;
      default:
        return takeDynamicStep(step, how, (inverse) => this.inverses.push(inverse));
    }
  }
}
