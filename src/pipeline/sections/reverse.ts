// `reverse`. derive/reverse.ts makes the reverse zones.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import {
  addressValue,
  formatAddress,
  networkStart,
  parseAddress,
  parseNetwork,
  type Network,
} from '../../dns/address';
import type { Name } from '../../dns/name';
import { parseDomain, parseName } from '../../dns/typed-name';
import { itemsOf, pairsOf, type Node } from '../../syntax/tree';
import { given, type Value } from '../entries/entry';
import type { Reader } from '../entries/reader';
import type { Section } from './section';

export interface ReverseDefinition {
  readonly network: Value<Network>;
  /** The name of a classless network's zone. */
  readonly zone?: Value<Name> | undefined;
  /** Without a target, the address gets no PTR. */
  readonly byHand: readonly { readonly address: Value<string>; readonly target: Value<Name> | undefined }[];
}

export const reverseSection: Section<ReverseDefinition[], ReverseDefinition[]> = {
  title: 'Reverse records',
  read: readReverse,
  mayBeBlank: true,
  // It is never inherited.
  merge: (history) => given(history.at(-1))?.value ?? [],
};

function readReverse(node: Node, reader: Reader): ReverseDefinition[] {
  if (node.kind !== 'mapping') {
    return itemsOf(node).map((item) => ({ network: reader.value(item, parseWholeNetwork), byHand: [] }));
  }
  return Array.from(pairsOf(node), ({ key, value }) => ({
    network: reader.value(key, parseWholeNetwork),
    zone: reader.part(value, 'zone', parseDomain),
    byHand: [...pairsOf(value)]
      .filter((pair) => pair.key.text !== 'zone')
      .map((pair) => ({
        address: reader.value(pair.key, parseAddress),
        target: pair.value.kind === 'null' ? undefined : reader.value(pair.value, parseName),
      })),
  }));
}

function parseWholeNetwork(text: string): Network {
  if (!text.includes('/')) {
    throw new Invalid(
      `${quote(text)} is not a network`,
      'write an address and a prefix length, as in 192.0.2.0/24',
    );
  }
  const network = parseNetwork(text);
  const start = networkStart(network);
  if (start === addressValue(network.address)) return network;
  throw new Invalid(
    `${quote(text)} has bits set past its prefix`,
    `write ${formatAddress(start, network.family)}/${network.prefix}, or correct the prefix length`,
  );
}
