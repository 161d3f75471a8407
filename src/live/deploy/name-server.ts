// What a deploy needs of a name server. bind.ts, nsd.ts and knot.ts each provide it.
import { series } from '../../base/diagnostics/wording';
import type { Progress } from '../../base/source';
import { zoneName, zoneKey, type ZoneId } from '../../dns/zone-id';
import { query, type Server } from '../../host/dig';
import { servedSerial } from '../../host/dig-replies';
import type { Configuration, ConfigurationDialect } from './configuration';

/** A zone as the running server has it. */
export interface LiveZone {
  readonly served: number;
  /** The serial of the file behind it. A signer serves its own, so this may be unknown. */
  readonly loaded: number | undefined;
  readonly isSigned: boolean;
}

/** By `zoneKey`. A zone that the server does not serve is left out. */
export type LiveZones = ReadonlyMap<string, LiveZone>;

export interface ServerStatus {
  /** The file that it was started with, if it tells. */
  readonly configuration?: string | undefined;
  /** When it last read that, in milliseconds but true only to the second. */
  readonly configuredAt?: number | undefined;
}

/** A copy of the configuration that is about to go live. */
export interface StagedConfiguration {
  readonly root: string;
  /** Where to run the checker. */
  readonly folder: string;
  /** Those that are to be loaded, each with the path of its staged data. */
  readonly zones: readonly (ZoneId & { readonly path: string })[];
}

export interface NameServer {
  readonly name: string;
  readonly dialect: ConfigurationDialect;
  /** Throws `EnvironmentError` if it cannot be reached. */
  status(): Promise<ServerStatus>;
  /** With `isExact`, it finds out what a signed zone has loaded, even if that is slow. */
  liveZones(zones: readonly ZoneId[], isExact: boolean, progress?: Progress): Promise<LiveZones>;
  /** For a server that can be asked without --server: whether it has the zone. */
  hasLoaded?(zone: ZoneId): Promise<boolean>;
  /** Whether no query can tell of this zone, so that asking takes a process. */
  isHidden?(zone: ZoneId): boolean;
  /** What its checker finds wrong. */
  check(staged: StagedConfiguration): Promise<string[]>;
  reconfigure(): Promise<void>;
  reload(zones: readonly ZoneId[]): Promise<void>;
  /** For a server that keeps journals in a database: drops those of zones that it now serves unsigned. */
  dropJournals?(zones: readonly ZoneId[]): Promise<void>;
  /** By `zoneKey`, for each zone that is declared: all that decides how it is signed, or '' if it is not. */
  signing(configuration: Configuration): ReadonlyMap<string, string>;
  /** The group that it runs in, where that is known and matters. */
  group(configuration: Configuration): Promise<number | undefined>;
  /** Only named has dynamic zones, and keeps journals beside the data files. */
  readonly updates?: DynamicUpdates;
}

export interface DynamicUpdates {
  /** False if the zone was frozen already. */
  freeze(zone: ZoneId): Promise<boolean>;
  thaw(zone: ZoneId): Promise<void>;
}

/** The server failed a command, or did not come to serve what it should. */
export class ServerFailure extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** The server accepted no part of a command, so no load is under way. */
export class CommandRefused extends ServerFailure {}

const MOST_NAMED = 5;

export function zoneNames(zones: readonly ZoneId[]): string {
  return series(zones.map(zoneName), 'and', MOST_NAMED);
}

/** What queries can tell, in one batch. `refused` are the zones that the server will not speak of. */
export function queryLiveZones(
  server: Server,
  zones: readonly ZoneId[],
): { liveZones: Map<string, LiveZone>; refused: ZoneId[] } {
  const questions = zones.flatMap(({ domain }) => ['SOA', 'DNSKEY'].map((type) => ({ name: domain, type })));
  const replies = query(server, questions);
  const liveZones = new Map<string, LiveZone>();
  const refused: ZoneId[] = [];
  zones.forEach((zone, index) => {
    const [soa, keys] = replies.slice(2 * index, 2 * index + 2);
    const served = soa && servedSerial(soa, zone.domain);
    const isSigned = keys?.answer.some((line) => /^\S+\s+\d+\s+IN\s+DNSKEY\s/.test(line)) ?? false;
    if (served !== undefined)
      liveZones.set(zoneKey(zone), { served, loaded: isSigned ? undefined : served, isSigned });
    else if (soa?.status !== 'SERVFAIL' || soa.isKeyRefused) refused.push(zone);
  });
  return { liveZones, refused };
}
