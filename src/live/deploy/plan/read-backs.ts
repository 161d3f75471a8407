// The zones whose serial does not show that all is served: those that are signed, or get a serial of the server's own.
import { rrsetKey } from '../../../dns/rrset';
import { zoneKey, type ZoneId } from '../../../dns/zone-id';
import type { Plan } from '../../../inspect/diff/plan';
import { unsignedRRsets } from '../../verify/signatures';
import type { Observation, ObservedZone } from '../observe/observation';
import type { ZoneLoad } from './loads';

export interface ReadBack {
  readonly zone: ZoneId;
  /** Every RRset has to have a signature. */
  readonly isSigned: boolean;
  /** These RRsets, by `rrsetKey`, have to be as the zone file `text` has them. */
  readonly changed?: { readonly rrsets: ReadonlySet<string>; readonly text: string } | undefined;
}

export function readBacksOf({ zones }: Observation, loads: readonly ZoneLoad[], diff: Plan): ReadBack[] {
  const loaded = new Map(loads.map((load) => [zoneKey(load.zone), load]));
  const changes = new Map(diff.zones.map((change) => [zoneKey(change), change.rrsets]));
  return Array.from(zones).flatMap(([key, zone]) => {
    const [load, isSigned] = [loaded.get(key), zone.willBeDeclared?.isSigned ?? false];
    if (!zone.willBeDeclared?.movesSerial) return [];
    if (!load) return isSigned && lacksSignatures(zone) ? { zone, isSigned } : [];
    const rrsets = new Set(changes.get(key)?.map(rrsetKey));
    return { zone, isSigned, changed: load.zone.options.isDynamic ? undefined : { rrsets, text: load.text } };
  });
}

function lacksSignatures({ live, served }: ObservedZone): boolean {
  if (!live) return false;
  return !live.isSigned || (served?.isComplete === true && unsignedRRsets(served.all).length > 0);
}
