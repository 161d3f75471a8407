// What a deploy needs of a name server. bind.ts, nsd.ts and knot.ts each provide it.
import { series } from '../../base/diagnostics/wording';
import type { Progress } from '../../base/source';
import { ask, type Server } from '../../host/dig';
import { serialIn } from '../../host/dig-replies';
import { zoneKey, zoneName, type ZoneId } from '../../inspect/diff/side';
import type { Configuration, Dialect } from './configuration';

/** A zone as the running server has it. */
export interface Holding {
  readonly served: number;
  /** The serial of the file behind it. A signer serves its own, so this may be unknown. */
  readonly loaded: number | undefined;
  readonly isSigned: boolean;
}

/** By `zoneKey`. A zone that the server does not serve is left out. */
export type Holdings = ReadonlyMap<string, Holding>;

export interface Status {
  /** The file that it was started with, if it tells. */
  readonly configuration?: string | undefined;
  /** When it last read that, in milliseconds but true only to the second. */
  readonly configuredAt?: number | undefined;
}

/** A copy of the configuration that is about to go live. */
export interface Staged {
  readonly root: string;
  /** Where to run the checker. */
  readonly folder: string;
  /** Those that are to be loaded, each with the path of its staged data. */
  readonly zones: readonly (ZoneId & { readonly path: string })[];
}

export interface NameServer {
  readonly name: string;
  readonly dialect: Dialect;
  /** Throws `EnvironmentError` if it cannot be reached. */
  status(): Promise<Status>;
  /** With `isExact`, it finds out what a signed zone has loaded, even if that is slow. */
  holdings(zones: readonly ZoneId[], isExact: boolean, progress?: Progress): Promise<Holdings>;
  /** For a server that can be asked without --server: whether it has the zone. */
  hasLoaded?(zone: ZoneId): Promise<boolean>;
  /** Whether no query can tell of this zone, so that asking takes a process. */
  isHidden?(zone: ZoneId): boolean;
  /** What its checker finds wrong. */
  check(staged: Staged): Promise<string[]>;
  reconfigure(): Promise<void>;
  reload(zones: readonly ZoneId[]): Promise<void>;
  /** For a server that keeps journals in a database: drops those of zones that it now serves unsigned. */
  dropJournals?(zones: readonly ZoneId[]): Promise<void>;
  /** By `zoneKey`, for each zone that is declared: all that decides how it is signed, or '' if it is not. */
  signing(configuration: Configuration): ReadonlyMap<string, string>;
  /** The group that it runs in, where that is known and matters. */
  group(configuration: Configuration): Promise<number | undefined>;
  /** Only named has dynamic zones, and keeps journals beside the data files. */
  readonly updates?: Updates;
}

export interface Updates {
  /** False if the zone was frozen already. */
  freeze(zone: ZoneId): Promise<boolean>;
  thaw(zone: ZoneId): Promise<void>;
}

/** The server did not do as it was told. */
export class Setback extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** It took no part of a command, so nothing is under way. */
export class Refusal extends Setback {}

const MOST_NAMED = 5;

export function namesOf(zones: readonly ZoneId[]): string {
  return series(zones.map(zoneName), 'and', MOST_NAMED);
}

/** What queries can tell, in one batch. `refused` are the zones that the server will not speak of. */
export function askHoldings(
  server: Server,
  zones: readonly ZoneId[],
): { holdings: Map<string, Holding>; refused: ZoneId[] } {
  const questions = zones.flatMap(({ domain }) => ['SOA', 'DNSKEY'].map((type) => ({ name: domain, type })));
  const replies = ask(server, questions);
  const holdings = new Map<string, Holding>();
  const refused: ZoneId[] = [];
  zones.forEach((zone, index) => {
    const [soa, keys] = replies.slice(2 * index, 2 * index + 2);
    const served = soa && serialIn(soa, zone.domain);
    const isSigned = keys?.answer.some((line) => /^\S+\s+\d+\s+IN\s+DNSKEY\s/.test(line)) ?? false;
    if (served !== undefined)
      holdings.set(zoneKey(zone), { served, loaded: isSigned ? undefined : served, isSigned });
    else if (soa?.status !== 'SERVFAIL' || soa.isKeyRefused) refused.push(zone);
  });
  return { holdings, refused };
}
