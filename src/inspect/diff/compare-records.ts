import { compareRRsets, RRsets } from '../../dns/rrset';
import { Causes } from './causes';
import type { SetChange } from './plan';
import type { SideZone } from './side';

/** The RRsets that differ between two states of one zone, with the lines behind each difference. */
export function compareRecords(old: SideZone | undefined, now: SideZone | undefined): SetChange[] {
  const [before, after] = [new RRsets(old?.records ?? []), new RRsets(now?.records ?? [])];
  if (now?.isDynamic && !old?.provenance) dropUpdates(before, after);
  const causes = new Causes(old, now);
  return compareRRsets(before, after).map((difference) => {
    const { owner, type, removed, added, oldTtl, newTtl } = difference;
    const isNewTtl = oldTtl !== undefined && newTtl !== undefined && oldTtl !== newTtl;
    return {
      ...difference,
      ...causes.ofValues({ owner, type }, removed, added),
      ttlCause: isNewTtl ? causes.ofTtl(difference) : undefined,
    };
  });
}

/** What updates have put into a dynamic zone is no difference. */
function dropUpdates(served: RRsets, wanted: RRsets): void {
  for (const [key, rrset] of served.byKey) {
    if (rrset.type === 'SOA') continue;
    const ours = wanted.byKey.get(key);
    const rdata = new Map([...rrset.rdata].filter(([text]) => ours?.rdata.has(text)));
    if (!ours) served.byKey.delete(key);
    // An update that adds to an RRset gives the whole RRset its TTL.
    else if (rdata.size < rrset.rdata.size) served.byKey.set(key, { ...rrset, rdata, ttl: ours.ttl });
  }
}
