// What was last deployed to the dynamic zones, which tells a record that has left the project from another writer's.
import { join } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';
import { zoneKey } from '../../dns/zone-id';
import type { SharedZone } from '../../inspect/diff/other-writers';
import type { Compiled } from '../../pipeline/compile';
import type { Placement } from '../../pipeline/layout';
import { dataFilePath } from '../../pipeline/model/file-names';
import type { Zone } from '../../pipeline/model/zone';
import { recordPathOf, statesInRecord } from '../deploy/plan/deployed';
import type { DeploySite } from '../deploy/site';

/** By `zoneKey`. */
export type DeployRecords = ReadonlyMap<string, SharedZone['deployed']>;

/** Where the project has its zone files on this machine. */
export function dataFolderHere({ project }: Compiled, { folders, isChosen }: Placement): string | undefined {
  return project.deploy.get('out')?.value ?? (isChosen ? folders.data : undefined);
}

export function deployRecordsHere(disk: Source, compiled: Compiled, placement: Placement): DeployRecords {
  const folder = dataFolderHere(compiled, placement);
  return folder === undefined
    ? new Map()
    : recordsIn(pathsIn(folder, compiled.zones), (path) => readIfAllowed(disk, path));
}

/** Whoever runs a monitor may have no access to the server's folder, and can still compare the rest. */
function readIfAllowed(disk: Source, path: string): Uint8Array | undefined {
  try {
    return disk.read(path);
  } catch (error) {
    if (error instanceof EnvironmentError) return undefined;
    throw error;
  }
}

export async function deployRecordsOn(
  { machine, folders }: DeploySite,
  zones: readonly Zone[],
): Promise<DeployRecords> {
  const paths = pathsIn(folders.data, zones);
  const files = await machine.read(paths.map(({ path }) => ({ path, withBytes: true })));
  return recordsIn(paths, (path) => files.get(path)?.bytes);
}

type Paths = readonly { readonly zone: Zone; readonly path: string }[];

function pathsIn(folder: string, zones: readonly Zone[]): Paths {
  return zones
    .filter(({ options }) => options.isDynamic)
    .map((zone) => ({ zone, path: recordPathOf({ path: join(folder, dataFilePath(zone)) }) }));
}

function recordsIn(paths: Paths, read: (path: string) => Uint8Array | undefined): DeployRecords {
  return new Map(paths.map(({ zone, path }) => [zoneKey(zone), statesInRecord(zone.domain, read(path))]));
}
