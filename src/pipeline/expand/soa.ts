// The records that nozone makes itself: the SOA, and those that every catalog has.
import { rememberingLast } from '../../base/collections';
import type { Place } from '../../base/file';
import { sortedBy } from '../../base/order';
import { APEX } from '../../dns/name';
import { rdataText, mapNames } from '../../dns/rdata';
import { makeRdata } from '../../dns/types/parse';
import { given } from '../entries/entry';
import type { ZoneDraft } from '../merge/merge';
import { madeRecord, type BuiltRecord } from '../model/record';
import type { Lifetime } from '../sections/soa';

export const DEFAULT_LIFETIMES = { refresh: 3600, retry: 900, expire: 604_800, negative: 3600, ttl: 3600 };
export const TIMERS = ['refresh', 'retry', 'expire', 'negative'] as const;

export function lifetime({ zone, scope }: ZoneDraft, name: Lifetime): number {
  return scope.get(given(zone.lifetimes[name])?.value) ?? DEFAULT_LIFETIMES[name];
}

/** Most zones have the SOA of the one before, and then share what is worked out from it. */
const soaData = rememberingLast(
  (fields: readonly string[]) => makeRdata('SOA', fields),
  (fields) => fields.join(' '),
);

/** The serial is 0 until the zone is rendered. `at` is the zone's name, for what has no place of its own. */
export function soaRecord(
  draft: ZoneDraft,
  records: readonly BuiltRecord[],
  ttl: number,
  at: Place,
): BuiltRecord | undefined {
  const { zone, scope } = draft;
  const primary = given(zone.primary)?.value;
  const hostmaster = given(zone.hostmaster)?.value;
  const server = defaultPrimary(records);
  const primaryName = scope.get(primary) ?? (server && rdataText(server.written));
  if (primaryName === undefined) return undefined;

  const timers = TIMERS.map((name) => String(lifetime(draft, name)));
  const written = soaData([
    primaryName,
    scope.get(hostmaster) ?? (server?.origin.section === 'catalog' ? primaryName : 'hostmaster'),
    '0',
    ...timers,
  ]);
  return {
    owner: APEX,
    type: 'SOA',
    ttl,
    data: mapNames(written, scope.shorten),
    written,
    at: latestTimer(draft) ?? at,
    namesAt: [primary?.at ?? server?.at ?? at, hostmaster?.at ?? at],
    origin: { section: 'soa', at, rank: 0 },
  };
}

/** Timers that contradict each other are blamed on the one that was set last. */
function latestTimer(draft: ZoneDraft): Place | undefined {
  const { refresh, retry, expire } = draft.zone.lifetimes;
  const written = [refresh, retry, expire].filter((entry) => entry?.kind === 'given');
  return written.sort((a, b) => draft.rankOf(a) - draft.rankOf(b)).at(-1)?.value.at;
}

function defaultPrimary(records: readonly BuiltRecord[]): BuiltRecord | undefined {
  const servers = records.filter(({ owner, type }) => type === 'NS' && owner === APEX);
  const listed = sortedBy(
    servers.filter(({ origin }) => origin.section === 'dns'),
    ({ written }) => rdataText(written),
  );
  return listed.find(({ data }) => rdataText(data) === 'ns1') ?? listed[0] ?? servers[0];
}

/** RFC 9432: no resolver looks for a catalog, so it names a server that cannot exist. */
const CATALOG_SERVER = 'invalid.';

/** What a catalog has before its members. */
export function catalogRecords(at: Place, ttl: number): BuiltRecord[] {
  const origin = { section: 'catalog', at, rank: 0 } as const;
  return [
    madeRecord(APEX, 'NS', CATALOG_SERVER, ttl, origin),
    madeRecord('version', 'TXT', '"2"', ttl, origin),
  ];
}
