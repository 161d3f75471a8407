// What a zone asks of reverse zones. derive/reverse.ts puts the zones together.
import type { Place } from '../../base/file';
import { inNetwork, type Network } from '../../dns/address';
import { APEX, isWildcard, type Name } from '../../dns/name';
import { rdataText, mapNames } from '../../dns/rdata';
import { isClassless } from '../../dns/reverse';
import { makeRdata } from '../../dns/types/parse';
import { given, type Value } from '../entries/entry';
import type { BuiltRecord } from '../model/record';
import type { Pointer, ReverseNetwork } from '../model/zone';
import { inKeyOrder, type Draft } from '../sections/draft';
import { addressValues } from '../sections/machine';
import type { ReverseDefinition } from '../sections/reverse';

export function reverseNetworks(draft: Draft, definitions: readonly ReverseDefinition[]): ReverseNetwork[] {
  const { scope } = draft;
  return definitions.flatMap(({ network: value, zone, byHand }) => {
    const network = scope.get(value);
    if (!network) return [];
    const pointers: Pointer[] = [];
    const withoutPointer = new Map<string, Place>();
    for (const { address: key, target } of byHand) {
      const [address, name] = [addressIn(draft, network, key), scope.get(target)];
      if (address === undefined) continue;
      if (!target) withoutPointer.set(address, key.at);
      else if (name !== undefined)
        pointers.push({ address, choice: 'by-hand', record: pointerRecord(draft, name, target.at, key.at) });
    }
    return {
      network: { ...network, zone: zoneName(draft, network, zone) },
      at: value.at,
      pointers,
      withoutPointer,
    };
  });
}

function zoneName({ scope }: Draft, network: Network, zone: Value<Name> | undefined): Name | undefined {
  if (!zone || isClassless(network)) return scope.get(zone);
  scope.report({
    rule: 'invalid-value',
    at: zone.at,
    message: `${network.address}/${network.prefix} is not classless, so the names of its reverse zones are fixed`,
    hint: 'remove zone: it is for an IPv4 network smaller than a /24',
  });
  return undefined;
}

function addressIn(draft: Draft, network: Network, key: Value<string>): string | undefined {
  const address = draft.scope.get(key);
  if (address === undefined || inNetwork(address, network)) return address;
  draft.scope.report({
    rule: 'out-of-zone',
    at: key.at,
    message: `${address} is not in ${network.address}/${network.prefix}`,
    hint: 'correct the address, or list it under its own network',
  });
  return undefined;
}

/** `records` tells which addresses still stand at a machine's own name. */
export function machinePointers(draft: Draft, records: readonly BuiltRecord[]): Pointer[] {
  const { scope } = draft;
  const published = new Set(records.map(({ owner, data }) => `${owner} ${rdataText(data)}`));
  return inKeyOrder(draft.zone.machines.awake).flatMap((machine) => {
    const { name, entry, ptr, publish } = machine;
    const wish = given(ptr)?.value;
    const addresses = (): string[] =>
      addressValues(machine)
        .flatMap((value) => scope.get(value) ?? [])
        .map(rdataText);
    if (!wish) {
      if (scope.get(given(publish)?.value) === false || isWildcard(name)) return [];
      const record = pointerRecord(draft, name, entry.key, entry.key);
      return addresses()
        .filter((address) => published.has(`${name} ${address}`))
        .map((address): Pointer => ({ address, choice: 'default', record }));
    }
    return wish.targets.flatMap((value) => {
      const target = scope.get(value);
      if (target === undefined || target === false) return [];
      const record = pointerRecord(draft, target === true ? name : target, value.at, entry.key);
      return addresses().map((address): Pointer => ({
        address,
        choice: wish.isList ? 'list' : 'ptr',
        record,
      }));
    });
  });
}

/** Its owner and its TTL are set when it has a zone. */
function pointerRecord({ scope }: Draft, target: Name, at: Place, keyAt: Place): BuiltRecord {
  const written = makeRdata('PTR', [target]);
  const origin = { section: 'reverse', at: keyAt, rank: 0 } as const;
  return { owner: APEX, type: 'PTR', ttl: 0, data: mapNames(written, scope.shorten), written, at, origin };
}
