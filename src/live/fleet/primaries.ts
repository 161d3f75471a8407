// Several primaries as one: the same serials on each, and the change on all or on none.
import { append } from '../../base/collections';
import { greatestSerial, isSerialAbove } from '../../dns/serial';
import { zoneKey } from '../../dns/zone-id';
import { stopIfInterrupted } from '../../host/signals';
import { dataFilePath } from '../../pipeline/model/file-names';
import type { Zone } from '../../pipeline/model/zone';
import type { LiveZones } from '../../servers/common/driver';
import type { Deployment, DeployResult } from '../deploy/carry-out/deployment';
import type { DeployPlan } from '../deploy/plan/plan';

/**
 * By `zoneKey`, the serials for the zones on which the plans differ, or which a secondary would not fetch since its
 * own is as high. That happens when a primary is set up anew.
 */
export function agreedSerials(
  zones: readonly Zone[],
  plans: readonly DeployPlan[],
  ofSecondaries: readonly LiveZones[],
): Map<string, number> {
  const planned = new Map<string, number[]>();
  for (const { name, serial } of plans.flatMap(({ files }) => files))
    if (serial !== undefined) append(planned, name, serial);
  const loaded = new Set(plans.flatMap(({ loads }) => loads.map(({ zone }) => zoneKey(zone))));
  const agreed = new Map<string, number>();
  for (const zone of zones.filter(({ options }) => !options.isDynamic)) {
    const [key, serials] = [zoneKey(zone), planned.get(dataFilePath(zone)) ?? []];
    let serial = greatestSerial(serials);
    if (serial === undefined) continue;
    // A signer's serial runs ahead of the file's.
    const copies = ofSecondaries.flatMap((all) => all.get(key) ?? []).filter(({ isSigned }) => !isSigned);
    const held = greatestSerial(copies.map(({ served }) => served));
    if (held !== undefined && (isSerialAbove(held, serial) || (held === serial && loaded.has(key))))
      serial = (held + 1) >>> 0 || 1;
    if (serials.some((one) => one !== serial)) agreed.set(key, serial);
  }
  return agreed;
}

/** `untouched` has had nothing done to it. Its `cause` is its own failure, if it was the one that failed. */
export type PrimaryResult = DeployResult | { readonly kind: 'untouched'; readonly cause: unknown };

/** One after the other, so that a change which fails reaches as few as it can. Only the one that failed has a cause. */
export async function deployTogether(deployments: readonly Deployment[]): Promise<PrimaryResult[]> {
  let current: Deployment | undefined;
  try {
    for (current of deployments) {
      await current.apply();
      await current.readBack();
    }
    for (current of deployments) await current.finish();
    return deployments.map(() => ({ kind: 'live' }));
  } catch (error) {
    // Ctrl-C ends the server's tools too, so it is reported in place of their failure.
    const failure = await stopIfInterrupted().then(
      () => error,
      (interruption: unknown) => interruption,
    );
    return Promise.all(
      deployments.map(async (one): Promise<PrimaryResult> => {
        const cause = one === current ? failure : undefined;
        const rollbackFailure = await one.rollBack().catch((trouble: unknown) => trouble);
        return one.hasBegun ? { kind: 'failed', cause, rollbackFailure } : { kind: 'untouched', cause };
      }),
    );
  }
}
