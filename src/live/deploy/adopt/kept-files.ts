// The zone files that stay where the server had them. To named, a zone with another `file` is a new zone:
// queries fail while it loads, and updates are lost. The plan takes each such file to be in the folder.
import { basename, dirname, resolve } from 'node:path';
import { groupBy } from '../../../base/collections';
import { modeGranting } from '../../../base/machine';
import { zoneKey, zoneName } from '../../../dns/zone-id';
import { confFilePath, dataFileName } from '../../../pipeline/model/file-names';
import type { Zone } from '../../../pipeline/model/zone';
import { groupOfUser, ServerFailure } from '../../../servers/common/control-program';
import { withRivals, type DeclaredZones } from '../../../servers/common/driver';
import { relocated } from '../relocated';
import { dataPathIn, listOfZones, pathOf, type DeploySite, type KeptFile } from '../site';

type Candidate = KeptFile & { readonly isDynamic: boolean };

export async function withKeptFiles(site: DeploySite, zones: readonly Zone[]): Promise<DeploySite> {
  const { server, files, folders, configuration } = site;
  if (!server.storageOf) return site;
  const declared = server.declaredZones(configuration);
  const own = new Map(zones.map((zone) => [zoneKey(zone), zone]));
  // Their statements were removed by hand, or lost with the folder.
  const running = await server.storageOf(zones.filter((zone) => !declared.has(zoneKey(zone))));
  const added = zones.filter((zone) => running.get(zoneKey(zone))?.isAdded);
  if (added.length > 0) {
    throw new ServerFailure(
      `${server.name} has ${listOfZones(added)} from rndc addzone, and takes no statement for such a zone`,
      'run rndc delzone for each, and deploy at once; nozone verify first shows what the project lacks',
    );
  }
  const pathTo = (file: string): string => resolve(configuration.folder, file);

  const inStatements = [...declared.values()].flatMap((last) => {
    const statements = withRivals(last).filter(
      ({ storage }) => storage && storage.file !== dataPathIn(folders, last),
    );
    return statements.slice(0, 1).flatMap(({ domain, view, storage, at, isDynamic }): Candidate | [] => {
      const isNew = at.file.path !== pathOf(folders, { kind: 'conf', name: confFilePath(last) });
      if (!storage || (isNew && !own.has(zoneKey(last)))) return [];
      return { domain, view, ...storage, path: pathTo(storage.file), isNew, isDynamic };
    });
  });
  const withoutStatements = zones.flatMap((zone): Candidate | [] => {
    const found = running.get(zoneKey(zone));
    // Without its statement, a zone cannot be led from static to dynamic in its old file, or back.
    if (found?.isDynamic !== zone.options.isDynamic || found.file === dataPathIn(folders, zone)) return [];
    return { domain: zone.domain, view: zone.view, ...found, path: pathTo(found.file), isNew: true };
  });
  const candidates = [...inStatements, ...withoutStatements];
  if (candidates.length === 0) return site;

  const barred = await barredFromWriting(site, own, candidates);
  const kept = await files.gather(() => {
    const isShared = candidates.some(({ isNew }) => isNew)
      ? sharing(site, declared, withoutStatements)
      : undefined;
    return candidates.filter(
      (one) => canStay(site, one) && !barred.has(one) && !(one.isNew && isShared?.(one)),
    );
  });
  const stays = new Set(kept);
  const stuck = inStatements.find((one) => one.isDynamic && one.isNew && !stays.has(one));
  if (stuck) {
    throw new ServerFailure(
      `${zoneName(stuck)} takes updates, and would lose some if it left ${stuck.path}`,
      'it needs a file of its own, in the format text, which this user can read',
    );
  }

  const places = new Map<string, string>();
  for (const one of kept) {
    const [usual, { allOf }] = [dataPathIn(folders, one), server.companions];
    const actual = [one.path, ...allOf(one.path)];
    for (const [index, path] of [usual, ...allOf(usual)].entries()) places.set(path, actual[index] ?? path);
    if (one.journal !== undefined) places.set(`${usual}.jnl`, pathTo(one.journal));
  }
  const placeOf = (path: string): string => places.get(path) ?? path;
  files.relocate(placeOf);
  await files.gather(() => {
    for (const path of kept.map((one) => dataPathIn(folders, one)))
      for (const one of [path, `${path}.jnl`]) files.info(one, true);
  });
  const machine = relocated(site.machine, placeOf);
  return { ...site, machine, keptFiles: new Map(kept.map((one) => [zoneKey(one), one])) };
}

function canStay({ files }: DeploySite, { domain, path, isNew, isText }: KeptFile): boolean {
  const bytes = files.info(path, true)?.bytes;
  if (bytes) return isText && !bytes.includes(0);
  // One that is lost is written again, unless it is merely where the folder used to be.
  return !isNew && basename(path) !== dataFileName(domain) && files.list(dirname(path)) !== undefined;
}

/** The static zones that are to be signed or take updates, in a folder such as /etc/bind where the server cannot write. */
async function barredFromWriting(
  { server, machine, files, configuration }: DeploySite,
  own: ReadonlyMap<string, Zone>,
  candidates: readonly Candidate[],
): Promise<Set<Candidate>> {
  const { areWrittenFor, allOf } = server.companions;
  const written = candidates.filter((one) => {
    const zone = own.get(zoneKey(one));
    return zone && !one.isDynamic && areWrittenFor(zone.options);
  });
  // A journal or a signed copy shows that the server can, whatever the modes say.
  const unproven = await files.gather(() =>
    written.filter(({ path }) => !allOf(path).some((companion) => files.info(companion))),
  );
  const group = unproven.length > 0 ? await server.group(configuration) : undefined;
  if (group === undefined) return new Set();
  const folders = new Set(unproven.map(({ path }) => dirname(path)));
  const closed = new Set<string>();
  for (const [path, info] of await machine.read(
    Array.from(folders, (path) => ({ path, withBytes: false })),
  )) {
    const isOpen = modeGranting(info, { path, group, access: 'write in' }) === undefined;
    if (!isOpen && (await groupOfUser(machine, String(info.uid))) !== group) closed.add(path);
  }
  return new Set(unproven.filter(({ path }) => closed.has(dirname(path))));
}

/** Another zone may have the file as its own, or by an $INCLUDE. */
function sharing(
  { files, configuration }: DeploySite,
  declared: DeclaredZones,
  others: readonly KeptFile[],
): (zone: KeptFile) => boolean {
  const identityOf = (file: string): string => files.identity(resolve(configuration.folder, file));
  const users = [
    ...[...declared.values()]
      .flatMap(withRivals)
      .flatMap((zone) => (zone.storage ? { key: zoneKey(zone), file: zone.storage.file } : [])),
    ...others.map((zone) => ({ key: zoneKey(zone), file: zone.file })),
  ];
  const [read, included] = [new Set(users.map(({ file }) => file)), new Set<string>()];
  for (const file of read) {
    const text = files.info(resolve(configuration.folder, file), true)?.bytes?.toString() ?? '';
    for (const [, quoted, bare = ''] of text.matchAll(/^\$INCLUDE[ \t]+(?:"([^"\n]*)"|([^\s;]+))/gim)) {
      read.add(quoted ?? bare);
      included.add(identityOf(quoted ?? bare));
    }
  }
  const byFile = groupBy(users, ({ file }) => identityOf(file));
  return (zone) =>
    included.has(identityOf(zone.file)) ||
    (byFile.get(identityOf(zone.file)) ?? []).some(({ key }) => key !== zoneKey(zone));
}
