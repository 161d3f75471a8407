// Which zones the server has to take up, and which to drop.
import { must } from '../../../base/invariant';
import { zoneKey, zoneName, type ZoneId } from '../../../dns/zone-id';
import type { Plan } from '../../../inspect/diff/plan';
import { dataFilePath, type OutputFile } from '../../../pipeline/model/file-names';
import type { Zone } from '../../../pipeline/model/zone';
import { holds } from '../../../pipeline/render/installation';
import { ServerFailure } from '../../../servers/common/control-program';
import type { DeclaredZones, LiveZone } from '../../../servers/common/driver';
import { serialOf } from '../../../syntax/zone-file/serial';
import type { Observation, ObservedZone } from '../observe/observation';
import { becomesStatic } from './deployed';
import type { Goal } from './goals';
import { oldDataOf } from './old-data';
import { checkCanUnsign, signingTurn } from './signing';

export interface ZoneLoad {
  readonly zone: Zone;
  readonly path: string;
  readonly text: string;
  readonly serial: number | undefined;
  readonly before: LiveZone | undefined;
  /** What a rollback puts at the path. */
  readonly oldData: Buffer | undefined;
  readonly signing: 'starts' | 'stops' | undefined;
  readonly isReseeded: boolean;
  /** The server takes updates to it until it has the new configuration, so its file is replaced after that. */
  readonly becomesStatic: boolean;
}

export function loadsOf(
  seen: Observation,
  zones: readonly Zone[],
  data: readonly OutputFile[],
  diff: Plan,
  reseeded: ReadonlySet<string>,
): ZoneLoad[] {
  const byName = new Map(data.map((file) => [file.name, file]));
  const differing = new Set(diff.zones.filter(({ rrsets }) => rrsets.length > 0).map(zoneKey));
  return zones.flatMap((zone) => {
    const key = zoneKey(zone);
    const observed = must(seen.zones.get(key), 'the observation of a zone');
    const { path, live: before } = observed;
    const { text, serial = serialOf(text, zone.domain) } = must(
      byName.get(dataFilePath(zone)),
      'the data file of a zone',
    );
    const [signing, isReseeded] = [signingTurn(seen, observed), reseeded.has(key)];
    const hasFile = before?.loaded === undefined ? holds(seen.files, path, text) : before.loaded === serial;
    const isServed = zone.options.isDynamic ? observed.written !== undefined : hasFile && !differing.has(key);
    const wasDynamic = becomesStatic(seen, zone, observed);
    if (before && isServed && !signing && !isReseeded && !wasDynamic) return [];
    if (before) checkTakesFile(seen, zone, observed);
    if (signing === 'stops') checkCanUnsign(zone, before);
    const oldData = zone.options.isDynamic ? seen.files.read(path) : oldDataOf(seen, observed);
    return { zone, path, text, serial, before, oldData, signing, isReseeded, becomesStatic: wasDynamic };
  });
}

/** Whether the zone's file, and what lies beside it, is the server's when the deploy's files are installed. */
export function belongsToServer(load: ZoneLoad): boolean {
  return load.zone.options.isDynamic || load.becomesStatic;
}

/** named loads no new file for a zone that takes updates, which its own options may make every zone do. */
function checkTakesFile(
  { server, coming }: Observation,
  zone: Zone,
  { path, willBeDeclared }: ObservedZone,
): void {
  if (zone.options.isDynamic || !willBeDeclared?.isDynamic) return;
  if (server.companions.journalsOf(path, zone.options, coming.folder).length === 0) return;
  throw new ServerFailure(
    `the options of ${server.name} let ${zoneName(zone)} take updates, and the project does not say so`,
    'give the zone the same allow-update under named, or allow-update: none',
  );
}

export function goalOf(load: ZoneLoad): Goal {
  const { zone, serial, before, signing } = load;
  const mustBeSigned = signing === 'starts';
  if (belongsToServer(load))
    return { zone, reload: before ? 'never' : 'if-late', state: 'served', mustBeSigned };
  return { zone, reload: before ? 'at-once' : 'if-late', state: 'loaded', serial, before, mustBeSigned };
}

/** The static zones that are served, and whose signing starts or stops. A dynamic zone's journal holds its updates. */
export function withSigningTurn(loads: readonly ZoneLoad[], turn: ZoneLoad['signing']): ZoneId[] {
  return loads
    .filter((load) => load.before && load.signing === turn && !belongsToServer(load))
    .map(({ zone }) => zone);
}

/** Those of the zones that a configuration does not have. One without a view is answered for from any view. */
export function undeclared<T extends ZoneId>(declared: DeclaredZones, zones: readonly T[]): T[] {
  const domains = new Set(Array.from(declared.values(), ({ domain }) => domain));
  return zones.filter((zone) => !declared.has(zoneKey(zone)) && !domains.has(zoneKey(zone)));
}
