// Which zones the server has to take up.
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import type { Folders } from '../../pipeline/layout';
import { dataFilePath, type OutputFile } from '../../pipeline/model/file-names';
import { signingOf } from '../../pipeline/model/options';
import type { Zone } from '../../pipeline/model/zone';
import type { LiveZone, ServerDriver } from '../../servers/common/driver';
import { serialOf } from '../../syntax/zone-file/serial';
import type { Configuration } from './configuration';
import { dataPathIn, type DeploySite } from './site';
import type { Survey } from './survey';

export interface ZoneLoad {
  readonly zone: Zone;
  readonly path: string;
  readonly text: string;
  readonly serial: number | undefined;
  readonly before: LiveZone | undefined;
  /** Whether its signing starts or stops. named then sets the zone up anew. */
  readonly signing: 'starts' | 'stops' | undefined;
  readonly isReseeded: boolean;
}

/** The zones whose signing changes, and whether each is signed afterwards. */
export function signingChanges(
  { server, configuration: old }: DeploySite,
  configuration: Configuration,
  zones: readonly Zone[],
  { liveZones, ledger }: Survey,
): Map<Zone, boolean> {
  const [before, after] = [server.signing(old), server.signing(configuration)];
  const changes = new Map<Zone, boolean>();
  for (const zone of zones) {
    const [was, now] = [before.get(zoneKey(zone)), after.get(zoneKey(zone))];
    if (now === undefined) continue;
    // After a takeover or a killed deploy, the files do not say how the server was set up.
    const isUnsure = was === undefined || ledger.deployed?.unfinished === true;
    const differs = (liveZones.get(zoneKey(zone))?.isSigned ?? false) !== (now !== '');
    if ((was !== undefined && was !== now) || (isUnsure && differs)) changes.set(zone, now !== '');
  }
  return changes;
}

/** The zones that take a signed one over into a view, and will not be signed. */
export function unsignedSuccessors(
  { server }: DeploySite,
  configuration: Configuration,
  zones: readonly Zone[],
  { unmanaged }: Survey,
): Zone[] {
  const successors = zones.filter(({ domain }) => unmanaged.get(domain)?.isSigned);
  const signing = successors.length > 0 ? server.signing(configuration) : undefined;
  return successors.filter((zone) => !signing?.get(zoneKey(zone)));
}

/** Those of the zones that a configuration does not have. One without a view is answered for from any view. */
export function undeclared<T extends ZoneId>(
  server: ServerDriver,
  configuration: Configuration,
  zones: readonly T[],
): T[] {
  if (zones.length === 0) return [];
  const keys = [...server.signing(configuration).keys()];
  const declared = new Set(keys.flatMap((key) => [key, ...key.split(' ', 1)]));
  return zones.filter((zone) => !declared.has(zoneKey(zone)));
}

export function loadsOf(
  folders: Folders,
  zones: readonly Zone[],
  files: readonly OutputFile[],
  known: Survey & { resigned: ReadonlyMap<Zone, boolean>; reseeded: ReadonlySet<string> },
): ZoneLoad[] {
  const texts = new Map(files.map(({ name, text }) => [name, text]));
  return zones.flatMap((zone) => {
    const text = texts.get(dataFilePath(zone)) ?? '';
    const [serial, before] = [serialOf(text, zone.domain), known.liveZones.get(zoneKey(zone))];
    const signing = signingChangeOf(zone, before, known.resigned.get(zone));
    const isReseeded = known.reseeded.has(zoneKey(zone));
    const isServed = before !== undefined && (zone.options.isDynamic || before.loaded === serial);
    if (isServed && !signing && !isReseeded) return [];
    return { zone, path: dataPathIn(folders, zone), text, serial, before, signing, isReseeded };
  });
}

/** The zones that are served, and whose signing starts or stops. */
export function withSigningChange(loads: readonly ZoneLoad[], turn: ZoneLoad['signing']): ZoneId[] {
  return loads.filter(({ signing, before }) => before && signing === turn).map(({ zone }) => zone);
}

function signingChangeOf(
  zone: Zone,
  before: LiveZone | undefined,
  willBeSigned: boolean | undefined,
): ZoneLoad['signing'] {
  if (willBeSigned === false) return 'stops';
  // That policy takes the keys away, and gives none.
  const givesKeys = willBeSigned && signingOf(zone.options)?.policy !== 'insecure';
  return givesKeys && !before?.isSigned ? 'starts' : undefined;
}
