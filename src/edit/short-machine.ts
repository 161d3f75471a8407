// A machine that is written as its addresses has the fields `ipv4` and `ipv6` all the same.
import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';
import { itemsOf, pairsOf, type Node, type Scalar } from '../syntax/tree';
import { valueText, type NewValue } from './splices';

const FAMILIES = ['ipv4', 'ipv6'];

/** Whether these keys of a zone lead to a field of a machine, typed or generated. */
export function isMachineField(keys: readonly string[]): boolean {
  return keys.at(-3) === 'machines' && keys.length === (keys[0] === 'generate' ? 5 : 3);
}

/** The mapping that a short machine stands for. Undefined for any other node. */
export function asFields(machine: Node | undefined): NewValue | undefined {
  const addresses = itemsOf(machine);
  if (!machine || addresses.length === 0 || !addresses.every(isScalar)) return undefined;
  if (/\s#/.test(machine.file.text.slice(machine.start, addresses.at(-1)?.end))) {
    const hint = 'edit the file by hand, or put its addresses under ipv4 and ipv6';
    throw new Invalid('the comments among the addresses of this machine would be lost', hint, machine);
  }
  const fields = FAMILIES.flatMap((field) => {
    const own = addresses.filter((address) => fieldOf(address) === field);
    return own.length > 0 ? `${field}: ${listText(own, true)}` : [];
  });
  return { kind: 'yaml', text: `{${fields.join(', ')}}` };
}

/** The short form of a machine that has nothing but addresses. */
export function asAddresses(machine: Node | undefined): NewValue | undefined {
  const addresses: Scalar[] = [];
  for (const { key, value } of pairsOf(machine)) {
    const items = itemsOf(value);
    // An address under the wrong family stays there, to be reported.
    if (items.length === 0 || !items.every(isScalar) || items.some((item) => familyIn(item) !== key.text))
      return undefined;
    addresses.push(...items);
  }
  return addresses.length > 0 ? { kind: 'yaml', text: listText(addresses, false) } : undefined;
}

function isScalar(node: Node): node is Scalar {
  return node.kind === 'scalar';
}

/** Judged by the text outside its variables. */
function familyIn({ text }: Scalar): string | undefined {
  const literal = text.replace(/\$\{[^}]*\}/g, '');
  return literal.includes(':') ? 'ipv6' : literal.includes('.') ? 'ipv4' : undefined;
}

function fieldOf(address: Scalar): string {
  const field = familyIn(address);
  if (field) return field;
  throw new Invalid(
    `it does not show whether ${quote(address.text)} is IPv4 or IPv6`,
    'set all of the machine, with --yaml for a list or a mapping',
    address,
  );
}

function listText(addresses: readonly Scalar[], inFlow: boolean): string {
  const isList = addresses.length > 1;
  const texts = addresses.map(({ text }) => valueText({ kind: 'text', text }, inFlow || isList)).join(', ');
  return isList ? `[${texts}]` : texts;
}
