// Lets the server read what a deploy has written, and write where it has to.
import { dirname } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import { ACCESS, grant } from '../../host/file-state';
import type { Deployment } from './prepare';
import { distinctFolders, dataPathIn } from './site';

/** `paths` are files of the output. Nothing becomes readable to others: the server gets them through its group. */
export async function openToServer(
  { site, configuration, zones }: Deployment,
  paths: readonly string[],
): Promise<void> {
  const { server, folders } = site;
  const group = await server.group(configuration);
  if (group === undefined) return;
  const needs = new Map(
    [...distinctFolders(folders), ...paths.map(dirname)].map((folder) => [folder, ACCESS.enter]),
  );
  for (const path of paths) needs.set(path, ACCESS.read);
  for (const zone of zones) {
    if (server.companions.areWrittenFor(zone.options))
      needs.set(dirname(dataPathIn(folders, zone)), ACCESS.writeIn);
  }
  for (const [path, access] of needs) {
    if (grant(path, group, access)) continue;
    throw new EnvironmentError(
      `cannot let ${server.name} ${access === ACCESS.writeIn ? 'write in' : 'read'} ${path}`,
      `run as root, or as the owner of the folder and a member of the group ${group}`,
    );
  }
}
