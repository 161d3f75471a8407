// A plan grouped by cause: each change once, under the line behind it, with the zones that it reaches.
import { append, groupBy } from '../../base/collections';
import { describePlace } from '../../base/file';
import { must } from '../../base/invariant';
import { formatDuration } from '../../dns/duration';
import { withoutFinalDot, type Name } from '../../dns/name';
import { rdataText, type Rdata } from '../../dns/rdata';
import { rrsetKey } from '../../dns/rrset';
import { TIMERS } from '../../pipeline/expand/soa';
import { longestCached, type Cause, type RRsetChange, type SettingChange, type ZoneChange } from './plan';

/** One record, TTL or setting that goes (-), comes (+) or moves (~). */
export interface ChangeItem {
  readonly sign: '-' | '+' | '~';
  /** The owner; for a TTL, with the type. Empty for a setting. */
  readonly subject: string;
  readonly text: string;
  /** The RRset or the setting that it is a part of. */
  readonly topic: string;
  readonly cause: Cause | undefined;
  readonly cachedFor: number;
}

export interface SharedItem extends ChangeItem {
  readonly zones: readonly ZoneChange[];
}

export interface SharedChange {
  readonly cause: Cause | undefined;
  readonly items: readonly SharedItem[];
  readonly zones: readonly ZoneChange[];
}

/** Those that reach the most zones come first. */
export function sharedChanges(zones: readonly ZoneChange[]): SharedChange[] {
  const literal = joinEqual(itemsOfZones(zones));
  const items = joinEqual(literal.map(generalised), literal);

  const ranks = new Map(zones.map((zone, rank) => [zone, rank]));
  const rankOf = (zone: ZoneChange): number => must(ranks.get(zone), 'the rank of a zone');
  const reachOf = (some: readonly SharedItem[]): ZoneChange[] =>
    [...new Set(some.flatMap((item) => item.zones))].sort((a, b) => rankOf(a) - rankOf(b));

  // Where no line is known, RRsets that change in the same zones most likely belong together, whatever their rdata.
  const topics = new Map<string, SharedItem[]>();
  const groups = new Map<string, SharedItem[]>();
  for (const item of items) append(item.cause ? groups : topics, causeKey(item.cause) ?? item.topic, item);
  for (const topic of topics.values()) {
    const reach = reachOf(topic).map(rankOf).join();
    for (const item of topic) append(groups, reach, item);
  }
  return Array.from(groups.values(), (group) => ({
    cause: group[0]?.cause,
    items: group,
    zones: reachOf(group),
  })).sort((a, b) => b.zones.length - a.zones.length);
}

/** Joins equal items. One that turns out to be shared with no other stays as `alone` has it. */
function joinEqual(items: readonly SharedItem[], alone = items): SharedItem[] {
  const equals = groupBy(items.entries(), ([, { cause, sign, subject, text }]) =>
    [causeKey(cause), sign, subject, text].join('\n'),
  );
  return Array.from(equals.values(), (entries) => {
    const [index, first] = must(entries[0], 'an item');
    if (entries.length === 1) return must(alone[index], 'an item');
    const all = entries.map(([, item]) => item);
    return { ...first, zones: all.flatMap(({ zones }) => zones), cachedFor: longestCached(all) };
  });
}

/** An item of one zone, with the variables that would give the zone's own name. */
function generalised(item: SharedItem): SharedItem {
  const [zone, other] = item.zones;
  if (!zone || other) return item;
  const { domain } = zone;
  return {
    ...item,
    subject: withDomainVariables(item.subject, domain),
    text: withDomainVariables(item.text, domain),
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

/** Zones that share their records share their list of RRsets too, and it is read once. */
function itemsOfZones(zones: readonly ZoneChange[]): SharedItem[] {
  const byRRsets = groupBy(zones, (zone) => zone.rrsets);
  return [
    ...[...byRRsets].flatMap(([rrsets, sharing]) =>
      rrsets.flatMap(itemsOfRRset).map((item) => ({ ...item, zones: sharing })),
    ),
    ...zones.flatMap((zone) =>
      zone.settings.flatMap(itemsOfSetting).map((item) => ({ ...item, zones: [zone] })),
    ),
  ];
}

export function itemsOfSetting({ keyword, before, after, cause }: SettingChange): ChangeItem[] {
  const item = (sign: ChangeItem['sign'], text: string | undefined): ChangeItem[] =>
    text === undefined ? [] : [{ sign, subject: '', text, topic: keyword, cause, cachedFor: 0 }];
  return [...item('-', before), ...item('+', after)];
}

export function itemsOfRRset(rrset: RRsetChange): ChangeItem[] {
  const { owner, type, oldTtl, newTtl, cachedFor } = rrset;
  const topic = rrsetKey(rrset);
  const ttlText = (ttl: number | undefined): string => formatDuration(must(ttl, 'the TTL of a record'));
  const ofRdata = (
    sign: ChangeItem['sign'],
    values: RRsetChange['added'],
    ttl: number | undefined,
  ): ChangeItem[] =>
    values.map(({ data, cause }) => {
      const text = `${ttlText(ttl)} ${type} ${readableRdata(type, data)}`;
      return { sign, subject: owner, text, topic, cause, cachedFor };
    });
  const items = [...ofRdata('-', rrset.removed, oldTtl), ...ofRdata('+', rrset.added, newTtl)];
  if (rrset.kept.length > 0 && oldTtl !== newTtl) {
    const text = `TTL ${ttlText(oldTtl)} -> ${ttlText(newTtl)}`;
    items.push({ sign: '~', subject: `${owner} ${type}`, text, topic, cause: rrset.ttlCause, cachedFor });
  }
  return items;
}

function readableRdata(type: string, data: Rdata): string {
  if (type !== 'SOA') return rdataText(data);
  const [primary, hostmaster, , ...timers] = data.fields;
  const named = timers.map(
    (seconds, index) => `${must(TIMERS[index], 'a timer')} ${formatDuration(Number(seconds))}`,
  );
  return [primary, hostmaster, `(${named.join(', ')})`].join(' ');
}
