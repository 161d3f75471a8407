// What the data files need beside their content: no journal that does not fit, and access for the server.
import { dirname } from 'node:path';
import type { GroupAccess } from '../../../base/machine';
import { zoneKey } from '../../../dns/zone-id';
import type { Zone } from '../../../pipeline/model/zone';
import { serialInJournal } from '../../../syntax/zone-file/journal';
import type { Observation } from '../observe/observation';
import { dataPathIn, distinctFolders } from '../site';
import type { ZoneLoad } from './loads';

/**
 * At its next start, named drops a zone whose journal does not lead on from its file. That of a static zone holds
 * nothing of its own, so it goes before the file is replaced. A signed copy from an earlier time would be served with its old serial.
 */
export function companionsToRemove(
  { server, coming, files, zones }: Observation,
  own: readonly Zone[],
  loads: readonly ZoneLoad[],
): string[] {
  const { journalsOf, signedCopyOf } = server.companions;
  const byZone = new Map(loads.map((load) => [load.zone, load]));
  return own.flatMap((zone) => {
    const [load, observed] = [byZone.get(zone), zones.get(zoneKey(zone))];
    if (!observed) return [];
    const signedCopy = load?.signing === 'starts' ? signedCopyOf(observed.path) : [];
    if (load?.becomesStatic) return signedCopy;
    const journals = journalsOf(observed.path, zone.options, coming.folder).filter((journal) => {
      if (zone.options.isDynamic) return load?.isReseeded && !load.before;
      const last = serialInJournal(files.info(journal, true)?.bytes);
      return load !== undefined || (last !== undefined && last !== observed.written);
    });
    return [...journals, ...signedCopy];
  });
}

/** `paths` are files of the output. Nothing becomes readable to others: the server gets them through its group. */
export function grantsFor(
  { server, folders, group, files, coming }: Observation,
  zones: readonly Zone[],
  paths: readonly string[],
): GroupAccess[] {
  if (group === undefined) return [];
  const { areWrittenFor, journalsOf, signedCopyOf } = server.companions;
  const needs = new Map<string, GroupAccess['access']>();
  for (const folder of [...distinctFolders(folders), ...paths.map(dirname)]) needs.set(folder, 'enter');
  for (const path of paths) needs.set(path, 'read');
  for (const zone of zones) {
    if (!areWrittenFor(zone.options)) continue;
    const path = dataPathIn(folders, zone);
    needs.set(dirname(path), 'write in');
    // The server writes into these, which root owns once it has copied them back from a backup.
    for (const companion of [...journalsOf(path, zone.options, coming.folder), ...signedCopyOf(path)])
      if (files.info(companion)?.uid === 0) needs.set(companion, 'write');
  }
  return Array.from(needs, ([path, access]) => ({ path, group, access }));
}
