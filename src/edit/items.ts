// Where the items of a list stand in a zone, for `set --add` and `unset --value`.
import { itemsOf, pairOf, type Node } from '../syntax/tree';

const EXTENDED_IN_SPF = ['include', 'ipv4', 'ipv6', 'machines'];

/** Whether the entry takes `{add: …}`, which keeps what is inherited. */
export function takesAdd([section, field = '', ...rest]: readonly string[]): boolean {
  if (section === 'spf') return EXTENDED_IN_SPF.includes(field) && rest.length === 0;
  return section === 'records' && rest.length === 1;
}

/** The key of a mapping under which its list stands, or would. `item` is the text of one. */
export function listKeyIn(mapping: Node, keys: readonly string[], item: string): string | undefined {
  if (keys.at(-2) === 'machines' && keys[0] !== 'spf') return item.includes(':') ? 'ipv6' : 'ipv4';
  if (!takesAdd(keys)) return undefined;
  if (pairOf(mapping, 'values')) return 'values';
  return pairOf(mapping, 'add') || pairOf(mapping, 'ttl') ? 'add' : undefined;
}

/** Every single value in a node, after the keys that lead to it. */
export function valuesIn(node: Node | undefined): string[] {
  if (node?.kind === 'scalar') return [node.text];
  if (node?.kind !== 'mapping') return itemsOf(node).flatMap(valuesIn);
  return [...node.pairs].flatMap(([key, { value }]) => valuesIn(value).map((text) => `${key}: ${text}`));
}
