// Zones that take updates. The server owns the file of one, so a deploy writes that once.
import { nextSerial } from '../../../dns/serial';
import { zoneKey } from '../../../dns/zone-id';
import type { ZoneChange } from '../../../inspect/diff/plan';
import { dataFilePath } from '../../../pipeline/model/file-names';
import type { Observation, ObservedZone } from '../observe/observation';
import type { ZoneLoad } from './loads';
import { zoneFileOf } from './old-data';
import { order, type Step } from './steps';

/** Its records are left alone, short of a reseed. */
export function dynamicChange({ zones }: Observation, change: ZoneChange): ZoneChange {
  const zone = zones.get(zoneKey(change));
  const isSeededFromProject = zone !== undefined && zone.written === undefined && seedOf(zone) === undefined;
  return isSeededFromProject ? { ...change, isDynamic: false } : { ...change, rrsets: [], risks: [] };
}

/** The file for a zone that is served and has none here: all that is served, so that no update is lost. */
export function seedOf({ domain, path, written, live, served }: ObservedZone): string | undefined {
  if (written !== undefined || !live || !served?.isComplete) return undefined;
  const { loaded = live.served } = live;
  // A zone that is signed in place has its signatures in its file, where its journal expects them.
  if (loaded === live.served) return zoneFileOf(domain, served.all, loaded);
  // In a new place the signer starts again from the file's serial.
  return zoneFileOf(domain, served.records, live.file === path ? loaded : nextSerial(live.served));
}

/** A deploy that was killed in a reseed left its zone refusing updates. */
export function thawLeftFrozen({ ledger, zones }: Observation): Step[] {
  const frozen = new Set(ledger.deployed?.frozen);
  const left = [...zones.values()].filter(
    (zone) => zone.live && zone.willBeDeclared && frozen.has(dataFilePath(zone)),
  );
  return order('thaw', left);
}

/** They follow the step in which the server takes its new configuration. */
export function dynamicSteps(loads: readonly ZoneLoad[]): Step[] {
  return loads
    .filter(({ isReseeded, before }) => isReseeded && before)
    .map(({ zone, path, text }) => ({ kind: 'reseed', zone, path, data: Buffer.from(text) }));
}
