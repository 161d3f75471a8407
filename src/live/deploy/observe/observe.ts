// Looks at the server once: its files, its configuration, and what it serves.
import { join, resolve } from 'node:path';
import type { Progress } from '../../../base/source';
import { zoneKey, type ZoneId } from '../../../dns/zone-id';
import { folderSide } from '../../../inspect/diff/folder-side';
import type { Side } from '../../../inspect/diff/side';
import { INDEX_FILE } from '../../../pipeline/model/file-names';
import { ledgerIn } from '../../../pipeline/render/ledger';
import type { Inventory } from '../../../servers/common/driver';
import { isJournal } from '../../../syntax/zone-file/journal';
import { dataPathIn, type DeploySite } from '../site';
import type { Wanted } from '../wanted';
import { comingConfiguration } from './coming';
import { isSettled, type Observation } from './observation';
import { observeRecords } from './records';
import { checkAddress, observeSerials } from './serials';
import { storedZones, untouchedSinceDeploy, type Stored } from './stored';

export async function observe(site: DeploySite, wanted: Wanted, progress: Progress): Promise<Observation> {
  const { server, files, folders, configuration, status, namedConf } = site;
  const ledger = ledgerIn(files, folders.data);
  const { coming, ...changes } = await files.gather(() =>
    comingConfiguration(site, wanted.configurationFiles),
  );
  if (!configuration.get(configuration.root)) site.assume(coming);
  const declared = server.declaredZones(configuration);
  const willBeDeclared = coming === configuration ? declared : server.declaredZones(coming);
  const stored: Stored = { folders, files, ledger, configuration, coming, declared, willBeDeclared };
  const isUntouched = untouchedSinceDeploy(stored);
  const isAsDeployed =
    status.configuredAt === ledger.deployed?.configuredAt &&
    configuration.get(join(folders.conf, INDEX_FILE)) !== undefined &&
    [...configuration.files.values()].every(({ file }) => isUntouched(file.path));

  const started = server.mainFile(status);
  const runsWithOtherFile =
    started !== undefined && !(await files.gather(() => coming.get(resolve(started))));

  progress(`Asking ${server.name} what it serves`);
  const inProject = storedZones(stored, wanted, wanted.zones);
  const unchanged = new Set(inProject.filter(({ isUnchanged }) => isUnchanged).map(zoneKey));
  let side = await readFolder(stored, wanted, (zone) => !unchanged.has(zoneKey(zone)));
  const inFolder = new Set(side.map(zoneKey));
  const isKnown = (zone: ZoneId): boolean =>
    willBeDeclared.has(zoneKey(zone)) || inFolder.has(zoneKey(zone)) || wanted.zone(zone) !== undefined;
  // Only named tells whether it has been reconfigured, and only for named is the list costly.
  const inventory =
    isAsDeployed && status.configuredAt !== undefined ? undefined : await server.inventory(isKnown);
  const others = [...side, ...strayZones(stored, wanted, side, inventory, runsWithOtherFile)].filter(
    (zone) => !wanted.zone(zone),
  );
  const distinct = [...new Map(others.map((zone) => [zoneKey(zone), zone])).values()];
  const all = [...inProject, ...(await files.gather(() => storedZones(stored, wanted, distinct)))];

  const mayBeServed = servedAmong(inventory, side);
  const arriving = new Set(
    wanted.zones.filter((zone) => !inFolder.has(zoneKey(zone))).map(({ domain }) => domain),
  );
  const liveZones = await observeSerials(site, ledger, all.filter(mayBeServed), arriving);
  const isExpected = (zone: ZoneId): boolean =>
    mayBeServed(zone) && (inventory !== undefined || inFolder.has(zoneKey(zone)));
  // After a deploy that did not end, the server may refuse queries by a configuration that is not on the disk.
  if (!ledger.deployed?.unfinished)
    await checkAddress(
      site,
      all.find((zone) => isExpected(zone) && !liveZones.has(zoneKey(zone))),
    );

  const asked = all
    .map((zone) => ({ ...zone, live: liveZones.get(zoneKey(zone)) }))
    .filter((zone) => zone.live ?? (inFolder.has(zoneKey(zone)) || wanted.zone(zone)));
  const settled = new Set(asked.filter(isSettled).map(zoneKey));
  if (settled.size < unchanged.size)
    side = await readFolder(stored, wanted, (zone) => !settled.has(zoneKey(zone)));
  const sideZones = new Map(side.map((zone) => [zoneKey(zone), zone]));
  const zones = asked.map((zone) => ({ ...zone, inFolder: sideZones.get(zoneKey(zone)) }));
  const unproven = zones.filter(
    ({ live, isIntact, written }) => live && !(isIntact && live.loaded === written),
  );
  // A freeze is somebody else's if the last deploy is known to have ended, or the zones are yet to be taken over.
  const mayHaveFrozen = !isUntouched(join(folders.conf, INDEX_FILE)) && changes.replaced.length === 0;
  const dynamic = unproven.filter((zone) =>
    [zone.live, zone.declared, zone.willBeDeclared].some((one) => one?.isDynamic),
  );
  const frozen = new Set((await server.updates?.frozenAmong(mayHaveFrozen ? dynamic : []))?.map(zoneKey));
  const served = await observeRecords(site, stored, wanted, unproven, inventory?.contents ?? new Map());
  await files.gather(() => {
    for (const zone of wanted.zones) {
      const path = dataPathIn(folders, zone);
      for (const journal of server.companions.journalsOf(path, zone.options, coming.folder))
        files.info(journal, true);
      if (server.companions.areWrittenFor(zone.options))
        for (const copy of server.companions.signedCopyOf(path)) files.info(copy);
    }
    for (const { path } of unproven)
      for (const copy of server.companions.signedCopyOf(path).filter(isJournal)) files.info(copy, true);
  });

  return {
    ...stored,
    server,
    status,
    namedConf,
    ...changes,
    keptFiles: site.keptFiles,
    isAsDeployed,
    runsWithOtherFile,
    mayHaveUnknownZones:
      !inventory && configuration.missing.has(files.identity(join(folders.conf, INDEX_FILE))),
    zones: new Map(
      zones.map((zone) => [
        zoneKey(zone),
        { ...zone, served: served.get(zoneKey(zone)), isLeftFrozen: frozen.has(zoneKey(zone)) },
      ]),
    ),
    group: await server.group(coming),
  };
}

/** A file that somebody has damaged is about to be replaced, so its mistakes stop nothing. */
function readFolder(
  { files, folders, ledger }: Stored,
  wanted: Wanted,
  needsRecords: (zone: ZoneId) => boolean,
): Promise<Side> {
  const domains = wanted.zones.map(({ domain }) => domain);
  return files.gather(
    () => folderSide(files, folders, domains, () => undefined, ledger.files, needsRecords) ?? [],
  );
}

/**
 * The zones that the server may have from a statement that is gone, as when the folder was lost, or a zone
 * is taken over by hand. It drops them when it next reads its configuration.
 */
function strayZones(
  { coming, willBeDeclared }: Stored,
  wanted: Wanted,
  side: Side,
  inventory: Inventory | undefined,
  runsWithOtherFile: boolean,
): ZoneId[] {
  const domains = new Set(wanted.zones.map(({ domain }) => domain));
  if (inventory) {
    const undeclared = inventory.zones.filter((zone) => !willBeDeclared.has(zoneKey(zone)));
    return undeclared.filter(({ domain }) => domains.has(domain) || (coming.isWhole && !runsWithOtherFile));
  }
  // Without a list, queries still find a zone that is about to move into views.
  const known = new Set(side.map(({ domain }) => domain));
  return wanted.zones.flatMap(({ domain, view }) =>
    view === undefined || known.has(domain) ? [] : { domain },
  );
}

/** While the server has views, a query for a zone without one would show one of theirs. */
function servedAmong(inventory: Inventory | undefined, side: Side): (zone: ZoneId) => boolean {
  const listed = inventory && new Set(inventory.zones.map(zoneKey));
  const hasViews = side.some(({ view }) => view !== undefined);
  return (zone) => listed?.has(zoneKey(zone)) ?? !(hasViews && zone.view === undefined);
}
