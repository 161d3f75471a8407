// The names of addresses and networks under in-addr.arpa and ip6.arpa.
import { must } from '../base/invariant';
import { ADDRESS_BITS, addressValue, familyOf, type Family, type Network } from './address';
import { isWithin, type Name } from './name';

const TREES = { 4: 'in-addr.arpa.', 6: 'ip6.arpa.' } satisfies Record<Family, Name>;
const LABEL_BITS = { 4: 8, 6: 4 } satisfies Record<Family, number>;
const LONGEST_CLASSFUL_PREFIX = 24;

/** A network that has reverse zones. If it is classless, `zone` may be the name that its provider chose. */
export interface ReverseBlock extends Network {
  readonly zone?: Name | undefined;
}

export function isReverseName(name: Name): boolean {
  return Object.values(TREES).some((tree) => isWithin(name, tree));
}

/** The name of an address's first `bits` bits, which end where a label does. */
function nameOfBits(value: bigint, family: Family, bits: number): Name {
  const size = LABEL_BITS[family];
  let name: Name = TREES[family];
  for (let taken = size; taken <= bits; taken += size) {
    const label = BigInt.asUintN(size, value >> BigInt(ADDRESS_BITS[family] - taken));
    name = `${label.toString(family === 4 ? 10 : 16)}.${name}`;
  }
  return name;
}

/** The name that resolvers ask for. */
export function reverseName(address: string): Name {
  const family = must(familyOf(address), 'the family of an address');
  return nameOfBits(addressValue(address), family, ADDRESS_BITS[family]);
}

/** RFC 2317: a network too small to have a name of its own. */
export function isClassless({ family, prefix }: Network): boolean {
  return family === 4 && prefix > LONGEST_CLASSFUL_PREFIX;
}

/** The zones that cover a network exactly: 128 at most. */
export function reverseDomains(network: ReverseBlock): Name[] {
  const { family, address, prefix } = network;
  const start = addressValue(address);
  if (network.zone !== undefined) return [network.zone];
  if (isClassless(network)) {
    return [`${BigInt.asUintN(8, start)}/${prefix}.${nameOfBits(start, family, LONGEST_CLASSFUL_PREFIX)}`];
  }
  const bits = Math.ceil(prefix / LABEL_BITS[family]) * LABEL_BITS[family];
  const step = 1n << BigInt(ADDRESS_BITS[family] - bits);
  return Array.from({ length: 2 ** (bits - prefix) }, (_, index) =>
    nameOfBits(start + BigInt(index) * step, family, bits),
  );
}

/** For each address of a classless network, the name that is asked for and the one that it is an alias of. */
export function classlessAliases(network: ReverseBlock): { readonly asked: Name; readonly target: Name }[] {
  const domain = must(reverseDomains(network)[0], 'the zone of a network');
  const start = addressValue(network.address);
  return Array.from({ length: 2 ** (ADDRESS_BITS[4] - network.prefix) }, (_, index) => {
    const value = start + BigInt(index);
    const asked = nameOfBits(value, 4, ADDRESS_BITS[4]);
    // A provider may delegate one address under its own name.
    return { asked, target: asked === domain ? asked : `${BigInt.asUintN(8, value)}.${domain}` };
  });
}

/** The names that providers commonly give the zone of a classless network: `64/26`, `64-127` and the like. */
export function usualClasslessDomains({ address, prefix }: Network): Name[] {
  const start = addressValue(address);
  const first = Number(BigInt.asUintN(8, start));
  const last = first + 2 ** (ADDRESS_BITS[4] - prefix) - 1;
  const parent = nameOfBits(start, 4, LONGEST_CLASSFUL_PREFIX);
  return ['/', '-', '_'].flatMap((mark) => [prefix, last].map((end) => `${first}${mark}${end}.${parent}`));
}
