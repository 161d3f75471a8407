// What differs between two sides, as data, and which of it is risky.
import type { Pass, Place } from '../../base/file';
import { APEX } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import type { RRsetDifference } from '../../dns/rrset';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import type { SideZone } from './side';

/** The line behind a change. */
export interface Cause {
  readonly at: Place;
  /** Whether it is a line of the old project. */
  readonly isOld: boolean;
  /** The pass of a block that made the record. */
  readonly pass?: Pass | undefined;
}

export interface RdataChange {
  /** Names in the zone are relative, and an SOA's serial is 0. */
  readonly data: Rdata;
  readonly cause: Cause | undefined;
}

export interface RRsetChange extends Omit<RRsetDifference, 'removed' | 'added'> {
  readonly removed: readonly RdataChange[];
  readonly added: readonly RdataChange[];
  readonly ttlCause: Cause | undefined;
}

/** A keyword of the zone statement, or a setting of the server, with its statements as text. */
export interface SettingChange {
  readonly keyword: string;
  readonly before: string | undefined;
  readonly after: string | undefined;
  readonly cause: Cause | undefined;
}

export const RISK_KINDS = [
  'domain-removed',
  'apex-ns-changed',
  'records-deleted',
  'signing-changed',
  'foreign-change',
  'broken-chain',
] as const;

export type Risk =
  | {
      readonly kind: Exclude<
        (typeof RISK_KINDS)[number],
        'records-deleted' | 'foreign-change' | 'broken-chain'
      >;
    }
  /** Only a deploy knows of this. Each RRset is named by `rrsetKey`. */
  | { readonly kind: 'foreign-change'; readonly rrsets: readonly string[] }
  /** Nor does any but a deploy know of this, which is a risk to the child. */
  | { readonly kind: 'broken-chain'; readonly why: string }
  | { readonly kind: 'records-deleted'; readonly deleted: number; readonly of: number };

export interface ZoneChange extends ZoneId {
  readonly kind: 'added' | 'removed' | 'changed';
  /** Where an added or a removed domain is listed. */
  readonly cause: Cause | undefined;
  /** In the order of owner and type. Those of an added or a removed domain are all there. */
  readonly rrsets: readonly RRsetChange[];
  /** For a zone whose view goes: how each zone that takes its place differs from it. */
  readonly inSuccessors?: readonly RRsetChange[];
  readonly settings: readonly SettingChange[];
  readonly risks: readonly Risk[];
  /** It takes updates, so a render leaves its data file as it is. */
  readonly isDynamic: boolean;
}

export interface Plan {
  /** Only those that differ, in the order of domain and view. */
  readonly zones: readonly ZoneChange[];
  /** Keys, ACLs, views and the rest of named.conf, from `compareServerSides`. */
  readonly server: readonly SettingChange[];
}

/** Without the lines behind it. */
export function differenceOf(change: RRsetChange): RRsetDifference {
  const rdataOf = (changes: readonly RdataChange[]): Rdata[] => changes.map(({ data }) => data);
  return { ...change, removed: rdataOf(change.removed), added: rdataOf(change.added) };
}

/** A zone that does not change by itself enters the plan with its risk. */
export function withRisks(
  changes: readonly ZoneChange[],
  risks: readonly (readonly [ZoneId, Risk])[],
): ZoneChange[] {
  const byKey = new Map(changes.map((change) => [zoneKey(change), change]));
  for (const [{ domain, view }, risk] of risks) {
    const key = zoneKey({ domain, view });
    const change = byKey.get(key) ?? { ...UNCHANGED_ZONE, domain, view };
    byKey.set(key, { ...change, risks: [...change.risks, risk] });
  }
  return [...byKey.values()];
}

const UNCHANGED_ZONE: Omit<ZoneChange, keyof ZoneId> = {
  kind: 'changed',
  cause: undefined,
  rrsets: [],
  settings: [],
  risks: [],
  isDynamic: false,
};

export function hasChanges({ zones, server }: Plan): boolean {
  return zones.length + server.length > 0;
}

export function longestCached(changes: Iterable<Pick<RRsetChange, 'cachedFor'>>): number {
  let longest = 0;
  for (const { cachedFor } of changes) longest = Math.max(longest, cachedFor);
  return longest;
}

export const MOST_DELETED_PERCENT = 30;

/** The options that decide whether a zone is signed, and with which keys. */
const SIGNING_OPTIONS = [
  'dnssec-policy',
  'auto-dnssec',
  'dnssec-signing',
  'inline-signing',
  'key-directory',
  'dnssec-update-mode',
  'dnssec-secure-to-insecure',
];

/** The changes that can take a domain off the net. */
export function risksOf(
  old: SideZone,
  now: SideZone | undefined,
  rrsets: readonly RRsetChange[],
  settings: readonly SettingChange[],
): Risk[] {
  if (!now) return [{ kind: 'domain-removed' }];
  const risks: Risk[] = [];
  if (rrsets.some(({ owner, type, kind }) => owner === APEX && type === 'NS' && kind !== 'ttl'))
    risks.push({ kind: 'apex-ns-changed' });
  // A record that another takes the place of is changed, not deleted.
  const deleted = rrsets.reduce(
    (sum, { removed, added }) => sum + Math.max(removed.length - added.length, 0),
    0,
  );
  if (deleted * 100 > old.records.length * MOST_DELETED_PERCENT)
    risks.push({ kind: 'records-deleted', deleted, of: old.records.length });
  const isSetAnew = settings.some(({ keyword }) => SIGNING_OPTIONS.includes(keyword));
  const signsOtherwise = now.signing !== undefined && now.signing !== old.signing;
  if (old.signing && (isSetAnew || signsOtherwise)) risks.push({ kind: 'signing-changed' });
  return risks;
}
