import { sortedBy } from '../../base/order';
import type { Rdata } from '../../dns/rdata';
import { Causes } from './causes';
import type { SetChange } from './plan';
import { RecordSets, setKey, type RecordSet } from './record-sets';
import type { SideZone } from './side';

/** The sets that differ between two states of one zone. */
export function compareRecords(old: SideZone | undefined, now: SideZone | undefined): SetChange[] {
  const [oldSets, newSets] = [new RecordSets(old?.records ?? []), new RecordSets(now?.records ?? [])];
  if (now?.isDynamic && !old?.provenance) dropOwnRecords(oldSets, newSets);
  const causes = new Causes(old, now);
  const changes: SetChange[] = [];

  const compare = ({ owner, type }: RecordSet, before?: RecordSet, after?: RecordSet): void => {
    const [removed, added] = [valuesOnlyIn(before, after), valuesOnlyIn(after, before)];
    const isSameData = removed.length + added.length === 0;
    if (isSameData && before?.ttl === after?.ttl) return;
    const kept = [...(after?.values ?? [])].filter(([text]) => before?.values.has(text));
    const set = { owner, type };
    changes.push({
      ...set,
      kind: !before ? 'added' : !after ? 'removed' : isSameData ? 'ttl' : 'changed',
      oldTtl: before?.ttl,
      newTtl: after?.ttl,
      ...causes.ofValues(set, removed, added),
      kept: kept.map(([, data]) => data),
      ttlCause: before && after && before.ttl !== after.ttl ? causes.ofTtl(set) : undefined,
      cachedFor: before?.ttl ?? oldSets.ttlOfAbsent(owner, type),
    });
  };
  for (const [key, set] of newSets.byKey) compare(set, oldSets.byKey.get(key), set);
  for (const [key, set] of oldSets.byKey) if (!newSets.byKey.has(key)) compare(set, set);
  return sortedBy(changes, setKey);
}

function valuesOnlyIn(set: RecordSet | undefined, other: RecordSet | undefined): Rdata[] {
  const values: [string, Rdata][] = [];
  for (const value of set?.values ?? []) if (!other?.values.has(value[0])) values.push(value);
  return sortedBy(values, ([text]) => text).map(([, data]) => data);
}

/** What updates have put into a dynamic zone is no difference. */
function dropOwnRecords(served: RecordSets, wanted: RecordSets): void {
  for (const [key, set] of served.byKey) {
    if (set.type === 'SOA') continue;
    const ours = wanted.byKey.get(key);
    const values = new Map([...set.values].filter(([text]) => ours?.values.has(text)));
    if (!ours) served.byKey.delete(key);
    // An update that adds to a set gives the whole set its TTL.
    else if (values.size < set.values.size) served.byKey.set(key, { ...set, values, ttl: ours.ttl });
  }
}
