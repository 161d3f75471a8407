// What is there before a deploy: in the folder, and in the running server.
import { join } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import type { Progress, Source } from '../../base/source';
import type { Name } from '../../dns/name';
import { greatestSerial, isSerialAbove } from '../../dns/serial';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { readIfThere, modifiedAt } from '../../host/disk';
import { LEDGER_NAME, readLedger, type Ledger } from '../../host/ledger';
import { describeServer } from '../../host/server-address';
import { folderSide } from '../../inspect/diff/folder-side';
import type { Side } from '../../inspect/diff/side';
import { dataFilePath } from '../../pipeline/model/file-names';
import { MOST_SINGLE_COMMANDS } from '../../servers/common/control-program';
import type { LiveZone, LiveZones } from '../../servers/common/driver';
import { serialOf } from '../../syntax/zone-file/serial';
import { queryLiveZones, listOfZones, dataPathIn, type DeploySite } from './site';

export interface Survey {
  /** That of the data files' folder. */
  readonly ledger: Ledger;
  readonly side: Side;
  readonly liveZones: LiveZones;
  /** Live zones that are declared outside the folder, and that the deploy takes over into views. */
  readonly unmanaged: LiveZones;
  /** For a domain with a zone that is not served yet: its greatest served serial, in any view or in none. */
  readonly highestSerials: ReadonlyMap<Name, number | undefined>;
  /** Brings `liveZones` up to date for those of these zones whose served serial was only presumed. */
  readonly confirm: (zones: readonly ZoneId[]) => Promise<void>;
}

export async function survey(
  source: Source,
  site: DeploySite,
  zones: readonly ZoneId[],
  progress: Progress,
): Promise<Survey> {
  const { server, folders } = site;
  const ledger = readLedger(folders.data);
  const domains = zones.map(({ domain }) => domain);
  // A file that somebody has damaged is about to be replaced, so its mistakes stop nothing.
  const side = folderSide(source, folders, domains, () => undefined, ledger.files) ?? [];
  const all = [...new Map([...side, ...zones].map((zone) => [zoneKey(zone), zone])).values()];
  const presumed = presumedLive(site, ledger, side);
  // While the server has views, a query for a zone without one would show one of theirs.
  const hasViews = side.some(({ view }) => view !== undefined);
  const unknown = all.filter(
    (zone) => !presumed.has(zoneKey(zone)) && !(hasViews && zone.view === undefined),
  );
  const liveZones = new Map([...presumed, ...(await server.liveZones(unknown, false, progress))]);
  const isProven = ledger.deployed?.unfinished === false;
  if (isProven)
    await checkAddress(
      site,
      side.find((zone) => !liveZones.has(zoneKey(zone))),
    );
  for (const [key, live] of await loadedSerialsOfSigned(site, all, liveZones, isProven, progress))
    liveZones.set(key, live);

  const confirm = async (some: readonly ZoneId[]): Promise<void> => {
    const asked = some.filter(({ domain, view }) => {
      const key = zoneKey({ domain, view });
      const movesByItself = presumed.get(key)?.isSigned ?? false;
      return (movesByItself || ledger.dynamic.has(dataFilePath({ domain, view }))) && presumed.delete(key);
    });
    for (const [key, live] of await server.liveZones(asked, true, progress)) liveZones.set(key, live);
  };
  const unmanaged = queryLiveZones(site.address, hasViews ? [] : newToFolder(side, zones)).liveZones;
  for (const [key, live] of unmanaged) liveZones.set(key, live);

  const arriving = new Set(zones.filter((zone) => !liveZones.has(zoneKey(zone))).map(({ domain }) => domain));
  const sameDomain = all.filter(({ domain }) => arriving.has(domain));
  await confirm(sameDomain);
  const highestSerials = new Map(
    Array.from(unmanaged, ([domain, { served }]): [Name, number | undefined] => [domain, served]),
  );
  for (const zone of sameDomain)
    highestSerials.set(
      zone.domain,
      greatestSerial([highestSerials.get(zone.domain), liveZones.get(zoneKey(zone))?.served]),
    );
  return { ledger, side, liveZones, unmanaged, highestSerials, confirm };
}

/** The domains in views that the folder does not have yet, each without a view. */
function newToFolder(side: Side, zones: readonly ZoneId[]): ZoneId[] {
  const known = new Set(side.map(({ domain }) => domain));
  const coming = zones.filter(({ domain, view }) => view !== undefined && !known.has(domain));
  return Array.from(new Set(coming.map(({ domain }) => domain)), (domain) => ({ domain, view: undefined }));
}

function writtenSerial({ folders }: DeploySite, zone: ZoneId): number | undefined {
  return serialOf(readIfThere(dataPathIn(folders, zone)), zone.domain);
}

/**
 * Asking for a zone in a view takes a process. Where there are many, the last deploy's proof stands
 * for a file that is untouched since, as long as the server has been neither restarted nor reconfigured.
 */
function presumedLive(site: DeploySite, { deployed }: Ledger, side: Side): Map<string, LiveZone> {
  const { server, status, folders, configuration } = site;
  const hidden = side.filter((zone) => server.isHidden?.(zone));
  const isSameRun = status.configuredAt !== undefined && status.configuredAt === deployed?.configuredAt;
  if (!isSameRun || deployed.unfinished || hidden.length <= MOST_SINGLE_COMMANDS) return new Map();
  const provenAt = modifiedAt(join(folders.data, LEDGER_NAME));
  const signing = server.signing(configuration);
  return new Map(
    hidden.flatMap((zone) => {
      const serial =
        modifiedAt(dataPathIn(folders, zone)) <= provenAt ? writtenSerial(site, zone) : undefined;
      const isSigned = Boolean(signing.get(zoneKey(zone)));
      return serial === undefined
        ? []
        : [[zoneKey(zone), { served: serial, loaded: serial, isSigned }] as const];
    }),
  );
}

/** With another server's answers, the guards would take a signed zone for one that is not served. */
async function checkAddress({ server, address }: DeploySite, unanswered: ZoneId | undefined): Promise<void> {
  if (!unanswered || server.isHidden?.(unanswered) || !(await server.hasLoaded?.(unanswered))) return;
  // It may have been loading.
  if ((await server.liveZones([unanswered], false)).size > 0) return;
  throw new EnvironmentError(
    `${describeServer(address)} does not answer for ${listOfZones([unanswered])}, which ${server.name} has loaded`,
    `give the address of that ${server.name} with --server`,
  );
}

/** Asking what is behind a signed zone takes a process too, so there also the last deploy's proof stands for many. */
async function loadedSerialsOfSigned(
  site: DeploySite,
  zones: readonly ZoneId[],
  liveZones: LiveZones,
  isProven: boolean,
  progress: Progress,
): Promise<LiveZones> {
  const signed = zones.flatMap((zone) => {
    const live = liveZones.get(zoneKey(zone));
    return !live || live.loaded !== undefined ? [] : { zone, live, written: writtenSerial(site, zone) };
  });
  const doubtful = signed.filter(
    ({ live, written }) =>
      !isProven ||
      signed.length <= MOST_SINGLE_COMMANDS ||
      written === undefined ||
      isSerialAbove(written, live.served),
  );
  const exact = await site.server.liveZones(
    doubtful.map(({ zone }) => zone),
    true,
    progress,
  );
  return new Map(
    signed.map(({ zone, live, written }) => {
      const best = exact.get(zoneKey(zone)) ?? live;
      return [zoneKey(zone), { ...best, loaded: best.loaded ?? (isProven ? written : undefined) }];
    }),
  );
}
