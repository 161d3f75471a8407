// `explain NETWORK`: the addresses that are in use, and the first that are free.
import { append } from '../../base/collections';
import type { Place } from '../../base/file';
import {
  ADDRESS_BITS,
  addressValue,
  familyOf,
  formatAddress,
  networkStart,
  type Network,
} from '../../dns/address';
import { absolute, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { addressNamed } from '../../dns/reverse';
import type { Namespace } from '../../pipeline/model/namespace';
import { addressValues } from '../../pipeline/sections/machine';
import { provenanceOf, type Provenance } from '../provenance/provenance';

const FREE_SHOWN = 5;

/** What takes an address: an address record, a machine that gives none, or a PTR alone. */
export interface Holder {
  readonly kind: 'address' | 'machine' | 'reverse';
  readonly name: Name;
  /** Where the address is written. */
  readonly at: Place;
}

export interface UsedAddress {
  readonly address: string;
  readonly value: bigint;
  readonly holders: readonly Holder[];
}

export interface NetworkExplanation {
  readonly kind: 'network';
  readonly network: string;
  /** In their order, as are the free ones. */
  readonly used: readonly UsedAddress[];
  readonly free: readonly string[];
}

type Held = readonly [address: string, holder: Holder];

export function explainNetwork(namespace: Namespace, network: Network): NetworkExplanation {
  const { family, prefix } = network;
  const start = networkStart(network);
  const size = 1n << BigInt(ADDRESS_BITS[family] - prefix);
  const held = new Map<bigint, Holder[]>();
  for (const [address, holder] of holdersIn(namespace)) {
    const value = familyOf(address) === family ? addressValue(address) : -1n;
    if (value < start || value >= start + size) continue;
    // A machine or a PTR adds nothing to the address records that are known by then.
    if ((held.get(value)?.[0]?.kind ?? holder.kind) === holder.kind) append(held, value, holder);
  }

  // No host gets the first address, or the last in IPv4, but on a link of two (RFC 3021, RFC 6164).
  const reserved = size > 2n ? 1n : 0n;
  const end = start + size - (family === 4 ? reserved : 0n);
  const free: string[] = [];
  for (let value = start + reserved; value < end && free.length < FREE_SHOWN; value++)
    if (!held.has(value)) free.push(formatAddress(value, family));

  const used = Array.from(held, ([value, holders]) => ({
    address: formatAddress(value, family),
    value,
    holders,
  }));
  return {
    kind: 'network',
    network: `${formatAddress(start, family)}/${prefix}`,
    used: used.sort((a, b) => (a.value < b.value ? -1 : 1)),
    free,
  };
}

function* holdersIn(namespace: Namespace): Generator<Held> {
  const { zones } = namespace;
  for (const { content, domain } of zones) {
    for (const { data, owner, at } of [...content.ofType('A'), ...content.ofType('AAAA')])
      yield [rdataText(data), { kind: 'address', name: absolute(owner, domain), at }];
  }
  const seen = new Set<unknown>();
  for (const zone of zones) {
    const provenance = provenanceOf(zone, namespace);
    if (seen.has(zone.content) || !provenance.isListed) continue;
    seen.add(zone.content);
    yield* machinesOf(provenance);
  }
  for (const { content, domain } of zones) {
    for (const { data, owner, origin } of content.ofType('PTR')) {
      const address = addressNamed(absolute(owner, domain));
      if (address !== undefined)
        yield [address, { kind: 'reverse', name: absolute(rdataText(data), domain), at: origin.at }];
    }
  }
}

/** One that is not published has its address all the same. */
function* machinesOf(provenance: Provenance): Generator<Held> {
  const { merged, scope, zone } = provenance;
  for (const machine of merged.machines.all().values()) {
    const name = provenance.nameOf(machine.entry);
    if (name === undefined) continue;
    for (const value of addressValues(machine)) {
      const data = scope.peek(value);
      if (data) yield [rdataText(data), { kind: 'machine', name: absolute(name, zone.domain), at: value.at }];
    }
  }
  for (const owner of zone.subdomains.keys()) yield* machinesOf(provenance.subdomain(owner));
}
