// Writes `reverse`. It is never inherited, so it is added once the zones have their bases.
import { groupBy } from '../../base/collections';
import { must } from '../../base/invariant';
import { ADDRESS_BITS, addressValue } from '../../dns/address';
import { withoutFinalDot } from '../../dns/name';
import { targetName } from '../../dns/rdata';
import { isClassless, isReverseName } from '../../dns/reverse';
import { escapeVariables } from '../../pipeline/entries/variables';
import { commentsAbove } from './comments';
import {
  item,
  type CommentedValue,
  type Fact,
  type FactPath,
  type FactValue,
  type ZoneOutline,
} from './fact';
import type { HostedZone } from './hosts';
import { UniqueNames } from './naming';
import type { Listing } from './networks';

type Entry = Pick<Listing, 'network' | 'exceptions'>;

export function withReverse(
  definitions: readonly ZoneOutline[],
  zones: readonly HostedZone[],
): ZoneOutline[] {
  const names = new UniqueNames(definitions.map(({ name }) => name));
  const listers = groupBy(
    zones.filter(({ listings }) => listings.length > 0),
    ({ domain }): FactValue => withoutFinalDot(domain),
  );
  return definitions.flatMap((definition): ZoneOutline | ZoneOutline[] => {
    const viewFacts = definition.facts.filter(({ path }) => path[0] === 'view');
    const view = viewFacts[0]?.items[0]?.value;
    const own = definition.domains.flatMap((domain) => {
      const zone = listers.get(domain.value)?.find(({ views }) => views?.[0] === view);
      return zone ? { domain, zone } : [];
    });
    // Machines lead back to their names in the first domain, so each further one that lists needs a zone.
    const [first, ...further] = own.filter(({ zone }) => !isReverseName(zone.domain));
    const staying = own.filter((one) => !further.includes(one));
    if (staying.length === 0) return definition;
    const moved = new Set([first, ...further].map((one) => one?.domain));
    return [
      {
        ...definition,
        domains: [...(first ? [first.domain] : []), ...definition.domains.filter((one) => !moved.has(one))],
        facts: [...definition.facts, ...reverseFacts(staying.flatMap(({ zone }) => zone.listings))],
      },
      ...further.map(({ domain, zone }) => ({
        name: names.take([[withoutFinalDot(zone.domain), ...(zone.views ?? [])].join('-')]),
        inherits: [definition.name],
        domains: [domain],
        facts: [...viewFacts, ...reverseFacts(zone.listings)],
      })),
    ];
  });
}

function reverseFacts(listings: readonly Listing[]): Fact[] {
  const entries = joined(listings);
  const fact = (path: FactPath, ...items: CommentedValue[]): Fact => ({ path, items, topic: 'other' });
  const keyOf = ({ network }: Entry): string => `${network.address}/${network.prefix}`;
  const isPlain = ({ network, exceptions }: Entry): boolean =>
    network.zone === undefined && exceptions.size === 0;
  if (entries.every(isPlain)) return [fact(['reverse'], ...entries.map((entry) => item(keyOf(entry))))];
  return entries.flatMap((entry) => {
    const [key, { zone }] = [keyOf(entry), entry.network];
    if (isPlain(entry)) return fact(['reverse', key], item(new Map()));
    const byHand = [...entry.exceptions]
      .sort(([a], [b]) => Number(addressValue(a) - addressValue(b)))
      .map(([address, record]) => {
        const target = record ? escapeVariables(targetName(record.data)) : null;
        return {
          ...fact(['reverse', key, address], item(target, record?.comment)),
          above: commentsAbove([record]),
        };
      });
    return zone === undefined
      ? byHand
      : [fact(['reverse', key, 'zone'], item(withoutFinalDot(zone))), ...byHand];
  });
}

/** In order, with neighbours as one network wherever that stands for the same zones. */
function joined(listings: readonly Entry[]): Entry[] {
  const start = ({ network }: Entry): bigint => addressValue(network.address);
  const sorted = listings.toSorted(
    (a, b) => a.network.family - b.network.family || Number(start(a) - start(b)),
  );
  const isPair = (low: Entry, high: Entry): boolean => {
    const { family, prefix } = low.network;
    const size = 1n << BigInt(ADDRESS_BITS[family] - prefix);
    const isOneZone = (prefix - 1) % (family === 4 ? 8 : 4) === 0;
    const isAlike = high.network.family === family && high.network.prefix === prefix;
    return (
      isAlike &&
      !isOneZone &&
      !isClassless(low.network) &&
      start(low) % (2n * size) === 0n &&
      start(low) + size === start(high)
    );
  };
  const entries: Entry[] = [];
  for (let entry of sorted) {
    while (entries.length > 0 && isPair(must(entries.at(-1), 'a network'), entry)) {
      const { network, exceptions } = must(entries.pop(), 'a network');
      entry = {
        network: { ...network, prefix: network.prefix - 1 },
        exceptions: new Map([...exceptions, ...entry.exceptions]),
      };
    }
    entries.push(entry);
  }
  return entries;
}
