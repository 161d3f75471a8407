// The signed copy that named keeps beside a static zone's file, in a folder that was lost or restored while it ran.
import { removalOf } from '../../../base/machine';
import { zoneKey, type ZoneId } from '../../../dns/zone-id';
import type { Zone } from '../../../pipeline/model/zone';
import { isJournal, serialInJournal } from '../../../syntax/zone-file/journal';
import type { Observation } from '../observe/observation';
import { belongsToServer, type ZoneLoad } from './loads';
import { install, type Step } from './steps';

function isInDoubt({ zones }: Observation, load: ZoneLoad): boolean {
  const { before, signing, zone } = load;
  const observed = zones.get(zoneKey(zone));
  const staysSigned = before?.isSigned === true && before.loaded !== undefined && !signing;
  return (
    staysSigned &&
    !belongsToServer(load) &&
    observed?.served !== undefined &&
    observed.willBeDeclared?.movesSerial === true
  );
}

/** The signer takes no change while its journal ends at another serial than it serves. */
export function hasStaleSignedCopy(seen: Observation, load: ZoneLoad): boolean {
  if (!isInDoubt(seen, load)) return false;
  // The load's own serial may be the one after a primer.
  const served = seen.zones.get(zoneKey(load.zone))?.live?.served;
  return seen.server.companions
    .signedCopyOf(load.path)
    .filter(isJournal)
    .some((path) => {
      const last = serialInJournal(seen.files.info(path, true)?.bytes);
      return last !== undefined && last !== served;
    });
}

export function dropStaleSignedCopies(seen: Observation, loads: readonly ZoneLoad[]): Step[] {
  const paths = loads
    .filter((load) => hasStaleSignedCopy(seen, load))
    .flatMap(({ path }) => seen.server.companions.allOf(path));
  return paths.length > 0 ? [install({ phases: [paths.map(removalOf)] })] : [];
}

/** named has to write these after each load. Otherwise a restart finds their journal beside an old copy, or none. */
export function withDoubtfulCopies(seen: Observation, loads: readonly ZoneLoad[]): ZoneId[] {
  return loads
    .filter((load) => isInDoubt(seen, load) && seen.server.companions.signedCopyOf(load.path).length > 0)
    .map(({ zone }) => zone);
}

/** A deploy that did not end may have loaded these, and not come to have them written. */
export function withUnwrittenCopies(
  seen: Observation,
  zones: readonly Zone[],
  loads: readonly ZoneLoad[],
): ZoneId[] {
  const loaded = new Set(loads.map(({ zone }) => zone));
  return zones.filter((zone) => {
    const observed = seen.zones.get(zoneKey(zone));
    if (!observed?.live?.isSigned || observed.isIntact || zone.options.isDynamic || loaded.has(zone))
      return false;
    return (
      observed.willBeDeclared?.movesSerial && seen.server.companions.signedCopyOf(observed.path).length > 0
    );
  });
}
