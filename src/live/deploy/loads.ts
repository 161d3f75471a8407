// Which zones the server has to take up.
import { zoneKey, type ZoneId } from '../../inspect/diff/side';
import type { Folders } from '../../pipeline/layout';
import { signingOf } from '../../pipeline/model/options';
import type { Zone } from '../../pipeline/model/zone';
import { dataFilePath } from '../../pipeline/render/file-names';
import type { OutputFile } from '../../pipeline/render/output-file';
import type { Configuration } from './configuration';
import type { Holding, NameServer } from './name-server';
import { serialOf } from './serials';
import { dataPathIn, type Site } from './site';
import type { Survey } from './survey';

export interface Load {
  readonly zone: Zone;
  readonly path: string;
  readonly text: string;
  readonly serial: number | undefined;
  readonly before: Holding | undefined;
  /** Whether its signing starts or stops. named then sets the zone up anew. */
  readonly signing: 'starts' | 'stops' | undefined;
  readonly isReseeded: boolean;
}

/** The zones whose signing changes, and whether each is signed afterwards. */
export function signingChanges(
  { server, configuration: old }: Site,
  configuration: Configuration,
  zones: readonly Zone[],
  { holdings, ledger }: Survey,
): Map<Zone, boolean> {
  const [before, after] = [server.signing(old), server.signing(configuration)];
  const changes = new Map<Zone, boolean>();
  for (const zone of zones) {
    const [was, now] = [before.get(zoneKey(zone)), after.get(zoneKey(zone))];
    if (now === undefined) continue;
    // After a takeover or a killed deploy, the files do not say how the server was set up.
    const isUnsure = was === undefined || ledger.deployed?.unfinished === true;
    const turns = (holdings.get(zoneKey(zone))?.isSigned ?? false) !== (now !== '');
    if ((was !== undefined && was !== now) || (isUnsure && turns)) changes.set(zone, now !== '');
  }
  return changes;
}

/** The zones that take a signed one over into a view, and will not be signed. */
export function unsignedHeirs(
  { server }: Site,
  configuration: Configuration,
  zones: readonly Zone[],
  { outsiders }: Survey,
): Zone[] {
  const heirs = zones.filter(({ domain }) => outsiders.get(domain)?.isSigned);
  const signing = heirs.length > 0 ? server.signing(configuration) : undefined;
  return heirs.filter((zone) => !signing?.get(zoneKey(zone)));
}

/** Those of the zones that a configuration does not have. One without a view is answered for from any view. */
export function undeclared<T extends ZoneId>(
  server: NameServer,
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
): Load[] {
  const texts = new Map(files.map(({ name, text }) => [name, text]));
  return zones.flatMap((zone) => {
    const text = texts.get(dataFilePath(zone)) ?? '';
    const [serial, before] = [serialOf(text, zone.domain), known.holdings.get(zoneKey(zone))];
    const signing = signingTurn(zone, before, known.resigned.get(zone));
    const isReseeded = known.reseeded.has(zoneKey(zone));
    const isServed = before !== undefined && (zone.options.isDynamic || before.loaded === serial);
    if (isServed && !signing && !isReseeded) return [];
    return { zone, path: dataPathIn(folders, zone), text, serial, before, signing, isReseeded };
  });
}

/** The zones that are served, and whose signing starts or stops. */
export function turning(loads: readonly Load[], turn: Load['signing']): ZoneId[] {
  return loads.filter(({ signing, before }) => before && signing === turn).map(({ zone }) => zone);
}

function signingTurn(
  zone: Zone,
  before: Holding | undefined,
  willBeSigned: boolean | undefined,
): Load['signing'] {
  if (willBeSigned === false) return 'stops';
  // That policy takes the keys away, and gives none.
  const givesKeys = willBeSigned && signingOf(zone.options)?.policy !== 'insecure';
  return givesKeys && !before?.isSigned ? 'starts' : undefined;
}
