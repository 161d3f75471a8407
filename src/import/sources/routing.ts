// What only a provider can do with a record. Route 53 chooses among several sets of one name and type.
import { groupBy } from '../../base/collections';
import type { Place } from '../../base/file';
import { withoutFinalDot, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { rrsetKey, type RRsetId } from '../../dns/rrset';
import { leftOutRecord, type ImportedRecord, type LeftOut } from '../imported';
import type { ImportContext } from './context';

/** `text` is what follows the owner. */
export function providersFeature(
  { owner, type }: RRsetId,
  text: string,
  at: Place,
  { report }: ImportContext,
): LeftOut {
  report({
    rule: 'left-out',
    at,
    message: `${withoutFinalDot(owner)} ${type} is a provider's own feature, which no name server of yours can serve`,
    hint: 'it is left out: give the name addresses or an alias in the project, or it will not answer',
  });
  return { owner, text: `${owner} ${text}`, why: 'only the provider can serve this' };
}

/** A provider that answers with the addresses of a CNAME's target lets other records stand beside it. */
export function withoutFlattenedAliases<R extends ImportedRecord>(
  domain: Name,
  records: readonly R[],
  leftOut: LeftOut[],
  context: ImportContext,
): R[] {
  const crowded = new Set(records.filter(({ type }) => type !== 'CNAME').map(({ owner }) => owner));
  return records.filter(({ owner, type, data, at, above, comment }) => {
    if (type !== 'CNAME' || (owner !== domain && !crowded.has(owner))) return true;
    const feature = { owner, type: 'CNAME beside other records' };
    leftOut.push({ ...providersFeature(feature, `CNAME ${rdataText(data)}`, at, context), above, comment });
    return false;
  });
}

export interface Routing {
  readonly identifier: string;
  /** In small letters, as `failover`. */
  readonly policy: string;
  readonly weight: number;
  /** The primary of a failover, or the location that stands for everywhere else. */
  readonly isPreferred: boolean;
}

/** An alias has no records, and still takes part in the choice. */
export interface RoutedSet<R extends ImportedRecord> {
  readonly owner: Name;
  readonly type: string;
  readonly at: Place;
  readonly routing: Routing;
  readonly records: readonly R[];
}

/** A name server gives all clients one answer, so the sets that most of them get are kept. */
export function liveRecords<R extends ImportedRecord>(
  sets: readonly RoutedSet<R>[],
  leftOut: LeftOut[],
  context: ImportContext,
): R[] {
  return [...groupBy(sets, rrsetKey).values()].flatMap((rivals) => {
    const live = chosen(rivals);
    for (const set of rivals.filter((one) => !live.includes(one))) {
      const why = `Route 53 gives this to some clients only (${set.routing.policy} routing)`;
      leftOut.push(...set.records.map((record) => leftOutRecord(record, why)));
    }
    const [first] = live;
    if (first) {
      const kept = new Set(live.map(({ routing }) => routing.identifier));
      context.report({
        rule: 'left-out',
        at: first.at,
        message: `${withoutFinalDot(first.owner)} ${first.type} has Route 53's ${first.routing.policy} routing, which no name server of yours can do`,
        hint: `every client gets the answer of ${[...kept].join(' and ')}, with no health check; any other set is left out`,
      });
    }
    return live.flatMap(({ records }) => records);
  });
}

function chosen<R extends ImportedRecord>(rivals: readonly RoutedSet<R>[]): readonly RoutedSet<R>[] {
  const rank = ({ routing }: RoutedSet<R>): number => (routing.isPreferred ? Infinity : routing.weight);
  const highest = Math.max(...rivals.map(rank));
  const best = rivals.filter((set) => rank(set) === highest);
  const [first] = best;
  if (!first) return [];
  const { policy, identifier } = first.routing;
  // Equal weights are what the records of one set have anyway.
  const share = ['weighted', 'multivalue'].includes(policy) && first.type !== 'CNAME';
  return share ? best : best.filter(({ routing }) => routing.identifier === identifier);
}
