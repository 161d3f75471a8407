// The names of addresses and networks under in-addr.arpa and ip6.arpa.
import { must } from '../base/invariant';
import { ADDRESS_BITS, addressValue, familyOf, formatAddress, type Family, type Network } from './address';
import { isWithin, relative, type Name } from './name';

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

/** From the usual name of each address in a classless network to the one with its PTR. Where networks nest, the smallest has it. */
export function classlessTargets(networks: readonly ReverseBlock[]): Map<Name, Name> {
  const largestFirst = networks.filter(isClassless).sort((a, b) => a.prefix - b.prefix);
  return new Map(largestFirst.flatMap(classlessAliases).map(({ asked, target }) => [asked, target]));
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

/** The address that a name stands for, if any. In a classless zone, the label of the block is passed over. */
export function addressNamed(name: Name): string | undefined {
  if (isWithin(name, TREES[6])) {
    const digits = relative(name, TREES[6]).split('.').reverse();
    const isWhole = digits.length === 32 && digits.every((digit) => /^[\da-f]$/.test(digit));
    return isWhole ? formatAddress(BigInt(`0x${digits.join('')}`), 6) : undefined;
  }
  const labels = relative(name, TREES[4]).split('.');
  const address = (labels.length === 5 ? labels.toSpliced(1, 1) : labels).reverse().join('.');
  return familyOf(address) === 4 ? address : undefined;
}

/** If a domain is a usual name of a classless zone: for each address, the name that is asked for and its name there. */
export function classlessNamesIn(domain: Name): [Name, Name][] {
  const [, first, parent] = /^(\d+)[/_-]\d+\.(.*)$/.exec(domain) ?? [];
  const address = first && addressNamed(`${first}.${parent ?? ''}`);
  if (!address) return [];
  for (let prefix = LONGEST_CLASSFUL_PREFIX + 1; prefix <= ADDRESS_BITS[4]; prefix++) {
    const network = { family: 4, address, prefix, zone: domain } as const;
    if (usualClasslessDomains(network).includes(domain))
      return classlessAliases(network).map(({ asked, target }) => [asked, target]);
  }
  return [];
}
