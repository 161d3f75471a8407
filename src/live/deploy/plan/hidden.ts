// The server answers from the nearest zone that it has, so one of its own can hide records of the project.
import { relative, withAncestors } from '../../../dns/name';
import type { ZoneId } from '../../../dns/zone-id';
import { cutAbove } from '../../../pipeline/model/namespace';
import type { Observation } from '../observe/observation';
import type { Wanted } from '../wanted';

export interface HidingZone {
  /** The server's own. */
  readonly zone: ZoneId;
  /** The project's, which has records there and does not delegate it. */
  readonly parent: ZoneId;
}

export function hidingZones({ willBeDeclared }: Observation, wanted: Wanted): HidingZone[] {
  return [...willBeDeclared.values()].flatMap((zone) => {
    if (zone.isReferral || wanted.zone(zone)) return [];
    const [parent] = withAncestors(zone.domain).flatMap(
      (domain) => wanted.zone({ domain, view: zone.view }) ?? [],
    );
    if (!parent) return [];
    const owner = relative(zone.domain, parent.domain);
    return parent.content.exists(owner) && !cutAbove(parent.content, owner) ? { zone, parent } : [];
  });
}
