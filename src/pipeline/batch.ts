// The stages take one step for a batch of zones before they take the next. The code of one step then stays
// in the processor's cache, and so do the zones. Where two rules report at one place for different zones,
// their order may therefore depend on the batches.
import { inBatches } from '../base/collections';
import type { Progress } from '../base/source';

export const ZONES_A_BATCH = 32;

/** Tells `progress` of each batch as it is taken. */
export function* batchesOf<T>(zones: readonly T[], doing: string, progress?: Progress): Generator<T[]> {
  for (const [index, batch] of inBatches(zones, ZONES_A_BATCH).entries()) {
    progress?.(doing, index * ZONES_A_BATCH, zones.length);
    yield batch;
  }
}
