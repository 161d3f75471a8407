// What a takeover replaces: it is shown first, and a copy is kept.
import { dirname, join } from 'node:path';
import { describePlace } from '../../../base/file';
import { displayPath } from '../../../base/source';
import { zoneKey, zoneName } from '../../../dns/zone-id';
import { dataFilePath } from '../../../pipeline/model/file-names';
import type { Observation } from '../observe/observation';
import { install, type InstallStep } from '../plan/steps';
import { listOfZones } from '../site';

const COPIES_FOLDER = '.adopted';
/** A configuration may hold secrets. */
const OWNER_ONLY = 0o600;

type Takeover = Pick<Observation, 'files' | 'folders' | 'replaced' | 'edits' | 'keptFiles'>;

function originalsOf({ replaced, edits, keptFiles }: Takeover): string[] {
  const zoneFiles = [...keptFiles.values()].filter(({ isNew }) => isNew);
  return [...(replaced.length > 0 ? edits : []), ...zoneFiles].map(({ path }) => path);
}

/** Beside the original, a copy could match the pattern of an include. Each takeover has a folder of its own. */
export function keepCopies(seen: Takeover, now: Date): InstallStep[] {
  const { files, folders } = seen;
  const parent = join(folders.conf, COPIES_FOLDER);
  const taken = new Set(files.list(parent)?.map(({ name }) => name));
  const day = now.toISOString().slice(0, 'YYYY-MM-DD'.length);
  let number = 1;
  while (taken.has(`${day}.${number}`)) number++;
  const copies = originalsOf(seen).map((path) => ({
    path: join(parent, `${day}.${number}`, path),
    text: files.read(path),
    mode: OWNER_ONLY,
  }));
  if (copies.length === 0) return [];
  return [install({ folders: [...new Set(copies.map(({ path }) => dirname(path)))], phases: [copies] })];
}

export function remarksOnTakeover(seen: Observation): string[] {
  const { files, replaced, keptFiles, zones, server, ledger } = seen;
  const moved = [...zones.values()].filter(
    (zone) =>
      (replaced.length > 0 || ledger.deployed?.kept?.has(dataFilePath(zone))) &&
      zone.live &&
      zone.declared?.storage &&
      zone.willBeDeclared?.storage &&
      zone.declared.storage.file !== zone.willBeDeclared.storage.file &&
      !keptFiles.has(zoneKey(zone)),
  );
  return [
    ...remarksOnReplaced(seen),
    ...[...keptFiles.values()]
      .filter(({ isNew }) => isNew)
      .map(
        (one) =>
          `${zoneName(one)} keeps its file, ${displayPath(files, one.path)}, which deploy manages from now on.`,
      ),
    ...(moved.length > 0
      ? [
          `${server.name} loads ${listOfZones(moved)} anew from the folder, since the old file is shared, is not text, or lies where ${server.name} cannot write.`,
        ]
      : []),
  ];
}

export function remarksOnReplaced(seen: Takeover): string[] {
  const { files, folders, replaced } = seen;
  const copies = displayPath(files, join(folders.conf, COPIES_FOLDER));
  return [
    ...replaced.flatMap(({ at, text, parts = [] }) => [
      `${displayPath(files, at.file.path)}${describePlace(at).slice(at.file.path.length)} loses ${text}`,
      ...parts.map((part) => `  with ${part}`),
    ]),
    ...(originalsOf(seen).length > 0 ? [`A copy of each file that is replaced is kept in ${copies}.`] : []),
  ];
}
