// A plan turned round: each change once, under the line behind it, with the zones that it reaches.
import { describePlace } from '../../base/file';
import { formatDuration } from '../../dns/duration';
import { withoutFinalDot, type Name } from '../../dns/name';
import { rdataText, type Rdata } from '../../dns/rdata';
import { rrsetKey } from '../../dns/rrset';
import { TIMERS } from '../../pipeline/expand/soa';
import { append } from '../../pipeline/model/content';
import { longestCached, type Cause, type RRsetChange, type SettingChange, type ZoneChange } from './plan';

/** One value, TTL or setting that goes (-), comes (+) or moves (~). */
export interface ChangeItem {
  readonly sign: '-' | '+' | '~';
  /** The owner; for a TTL, with the type. Empty for a setting. */
  readonly subject: string;
  readonly text: string;
  /** The set or the setting that it is a part of. */
  readonly topic: string;
  readonly cause: Cause | undefined;
  readonly cachedFor: number;
}

export interface SharedItem extends ChangeItem {
  readonly zones: readonly ZoneChange[];
}

export interface SharedChange {
  readonly cause: Cause | undefined;
  readonly edits: readonly SharedItem[];
  readonly zones: readonly ZoneChange[];
}

/** Those that reach the most zones come first. */
export function sharedChanges(zones: readonly ZoneChange[]): SharedChange[] {
  const literal = joinEqual(itemsOfZones(zones));
  const edits = joinEqual(literal.map(generalised), literal);

  const ranks = new Map(zones.map((zone, rank) => [zone, rank]));
  const byRank = (a: ZoneChange, b: ZoneChange): number => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0);
  const reachOf = (some: readonly SharedItem[]): ZoneChange[] =>
    [...new Set(some.flatMap((edit) => edit.zones))].sort(byRank);

  // Where no line is known, sets that change in the same zones most likely belong together, whatever their values.
  const topics = new Map<string, SharedItem[]>();
  const groups = new Map<string, SharedItem[]>();
  for (const edit of edits) append(edit.cause ? groups : topics, causeKey(edit.cause) ?? edit.topic, edit);
  for (const topic of topics.values()) {
    const reach = reachOf(topic)
      .map((zone) => ranks.get(zone))
      .join();
    for (const edit of topic) append(groups, reach, edit);
  }
  return Array.from(groups.values(), (group) => ({
    cause: group[0]?.cause,
    edits: group,
    zones: reachOf(group),
  })).sort((a, b) => b.zones.length - a.zones.length);
}

/** Joins equal edits. One that turns out to be shared with no other stays as `alone` has it. */
function joinEqual(edits: readonly SharedItem[], alone = edits): SharedItem[] {
  const equals = new Map<string, { readonly first: SharedItem; readonly all: SharedItem[] }>();
  for (const [index, edit] of edits.entries()) {
    const key = [causeKey(edit.cause), edit.sign, edit.subject, edit.text].join('\n');
    const known = equals.get(key);
    if (known) known.all.push(edit);
    else equals.set(key, { first: alone[index] ?? edit, all: [edit] });
  }
  return Array.from(equals.values(), ({ first, all }) =>
    all.length === 1
      ? first
      : { ...(all[0] ?? first), zones: all.flatMap(({ zones }) => zones), cachedFor: longestCached(all) },
  );
}

/** An edit of one zone, with the variables that would give the zone's own name. */
function generalised(edit: SharedItem): SharedItem {
  const [zone, other] = edit.zones;
  if (!zone || other) return edit;
  const { domain } = zone;
  return {
    ...edit,
    subject: withDomainVariables(edit.subject, domain),
    text: withDomainVariables(edit.text, domain),
  };
}

function withDomainVariables(text: string, domain: Name): string {
  const name = withoutFinalDot(domain);
  return text
    .replaceAll(name, () => '${domain}')
    .replaceAll(name.replaceAll('.', '-'), () => '${domain_dashed}');
}

function causeKey(cause: Cause | undefined): string | undefined {
  return cause && `${String(cause.isOld)} ${describePlace(cause.at)}`;
}

/** Zones that share their records share their list of sets too, and it is read once. */
function itemsOfZones(zones: readonly ZoneChange[]): SharedItem[] {
  const bySets = new Map<ZoneChange['sets'], ZoneChange[]>();
  for (const zone of zones) append(bySets, zone.sets, zone);
  return [
    ...[...bySets].flatMap(([sets, sharing]) =>
      sets.flatMap(itemsOfRRset).map((edit) => ({ ...edit, zones: sharing })),
    ),
    ...zones.flatMap((zone) =>
      zone.settings.flatMap(itemsOfSetting).map((edit) => ({ ...edit, zones: [zone] })),
    ),
  ];
}

export function itemsOfSetting({ keyword, before, after, cause }: SettingChange): ChangeItem[] {
  const edit = (sign: ChangeItem['sign'], text: string | undefined): ChangeItem[] =>
    text === undefined ? [] : [{ sign, subject: '', text, topic: keyword, cause, cachedFor: 0 }];
  return [...edit('-', before), ...edit('+', after)];
}

export function itemsOfRRset(set: RRsetChange): ChangeItem[] {
  const { owner, type, oldTtl = 0, newTtl = 0, cachedFor } = set;
  const topic = rrsetKey(set);
  const ofValues = (sign: ChangeItem['sign'], values: RRsetChange['added'], ttl: number): ChangeItem[] =>
    values.map(({ data, cause }) => {
      const text = `${formatDuration(ttl)} ${type} ${readableRdata(type, data)}`;
      return { sign, subject: owner, text, topic, cause, cachedFor };
    });
  const edits = [...ofValues('-', set.removed, oldTtl), ...ofValues('+', set.added, newTtl)];
  if (set.kept.length > 0 && oldTtl !== newTtl) {
    const text = `TTL ${formatDuration(oldTtl)} -> ${formatDuration(newTtl)}`;
    edits.push({ sign: '~', subject: `${owner} ${type}`, text, topic, cause: set.ttlCause, cachedFor });
  }
  return edits;
}

function readableRdata(type: string, data: Rdata): string {
  if (type !== 'SOA') return rdataText(data);
  const [primary, hostmaster, , ...timers] = data.fields;
  const named = timers.map((seconds, index) => `${TIMERS[index] ?? ''} ${formatDuration(Number(seconds))}`);
  return [primary, hostmaster, `(${named.join(', ')})`].join(' ');
}
