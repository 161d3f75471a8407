// The data files. A new serial follows every one that the zone is known to have had, in a file or on the server.
import { groupBy } from '../../../base/collections';
import { must } from '../../../base/invariant';
import { memorySource } from '../../../base/source';
import { greatestSerial, isSerialAbove } from '../../../dns/serial';
import { zoneKey } from '../../../dns/zone-id';
import type { Plan, ZoneChange } from '../../../inspect/diff/plan';
import { dataFilePath, type OutputFile } from '../../../pipeline/model/file-names';
import type { Zone } from '../../../pipeline/model/zone';
import { historyFinder, type ZoneHistory } from '../../../pipeline/render/history';
import { renderData } from '../../../pipeline/render/output';
import { PreviousFile } from '../../../pipeline/render/previous';
import type { Observation, ObservedZone } from '../observe/observation';
import type { Wanted } from '../wanted';
import { becomesStatic } from './deployed';
import { seedOf } from './dynamic';
import { leavingZones } from './moves';
import { hasUnreadJournal, isFileServed } from './old-data';
import { keepsSigner, signingTurn } from './signing';

export interface SerialRequest {
  readonly now: Date;
  /** By `zoneKey`. */
  readonly reseeded: ReadonlySet<string>;
  /** By `zoneKey`: the serials that files are to have, as when several primaries must agree. */
  readonly serials?: ReadonlyMap<string, number> | undefined;
}

export function dataFilesOf(
  seen: Observation,
  wanted: Wanted,
  diff: Plan,
  request: SerialRequest,
): OutputFile[] {
  const { files, ledger, folders } = seen;
  const inFolder = historyFinder(files, [{ ...ledger, folder: folders.data, isOwn: true }], wanted.zones);
  const changes = new Map(diff.zones.map((change) => [zoneKey(change), change]));
  const byDomain = groupBy(seen.zones.values(), ({ domain }) => domain);
  const leaving = leavingZones(seen, wanted);

  const historyOf = (own: Zone): ZoneHistory => {
    const [key, past] = [zoneKey(own), inFolder(own)];
    const zone = must(seen.zones.get(key), 'the observation of a zone');
    const { live, written } = zone;
    const given = request.serials?.get(key);
    const isRenewed = request.reseeded.has(key) || (given !== undefined && given !== written);
    if (!live) {
      // It may take the place of the domain's zone in another view, or in none.
      const elsewhere = (byDomain.get(own.domain) ?? []).map((other) => other.live?.served);
      const floor = greatestSerial([past.floor, ledger.serials.get(dataFilePath(own)), ...elsewhere]);
      if (isRenewed) return { files: [], floor: greatestSerial([floor, written]) };
      // The plan has what a static zone drops: from the zones that it takes over from, or from its file.
      const isRead = !own.options.isDynamic && (leaving.has(own.domain) || !hasUnreadJournal(seen, zone));
      return { ...past, floor, journal: isRead ? undefined : past.journal };
    }
    const above = greatestSerial([past.floor, live.loaded, live.served]);
    const anew = { files: [], floor: greatestSerial([above, written]) };
    if (own.options.isDynamic) return request.reseeded.has(key) ? anew : dynamicHistory(zone, past, above);

    if (becomesStatic(seen, own, zone)) return anew;

    // What its journal holds is served, and so was in the plan.
    const journal = zone.declared ? undefined : past.journal;
    if (isRenewed || needsNewSerial(seen, zone, changes.get(key))) return { ...anew, journal };
    // A signer's serial runs ahead of the file's, which is no reason to write that again.
    const staysAsServed = !changes.get(key)?.rrsets.length && keepsSigner(zone) && isFileServed(zone);
    return { ...past, journal, floor: staysAsServed ? greatestSerial([past.floor, live.loaded]) : above };
  };
  return renderData(wanted.compiled, {
    layout: wanted.layout,
    serials: { now: request.now, forced: undefined, expectsHistory: true },
    forcedSerialOf: (zone) => request.serials?.get(zoneKey(zone)),
    historyOf: (zone) => ({ ...historyOf(zone), isUpdatedLive: true }),
  });
}

/** Whatever the file holds. */
function needsNewSerial(seen: Observation, zone: ObservedZone, change: ZoneChange | undefined): boolean {
  const { live, written, served } = zone;
  if (!live || written === undefined) return true;
  // A zone that loses its signatures has changed for secondaries, though its records have not.
  if (live.isSigned && signingTurn(seen, zone) === 'stops') return true;
  const mayDiffer = (change?.rrsets.length ?? 0) > 0 || served?.isComplete === false;
  return mayDiffer && !isSerialAbove(written, live.served);
}

function dynamicHistory(zone: ObservedZone, past: ZoneHistory, floor: number | undefined): ZoneHistory {
  const seed = seedOf(zone);
  const file =
    seed === undefined
      ? undefined
      : PreviousFile.open(memorySource([[zone.path, seed]]), zone.path, zone.domain);
  return file ? { files: [file] } : { ...past, floor };
}
