// `dns` and `mail`: each is a mapping that adds to what was inherited, or a list that replaces it.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { MAX_UINT16, parseInteger } from '../../dns/integer';
import { ROOT, type Name } from '../../dns/name';
import { parseName } from '../../dns/typed-name';
import { itemsOf, type Node } from '../../syntax/tree';
import type { Table, Value } from '../entries/entry';
import type { Reader } from '../entries/reader';

export interface NameServer {
  readonly machines: readonly Value<Name>[];
}

export interface MailServer extends NameServer {
  readonly priority: Value<number> | undefined;
}

export function readDns(node: Node, reader: Reader): Table<NameServer> {
  if (node.kind !== 'mapping') {
    return reader.listTable(node, (item) => ({
      name: reader.value(item, parseName),
      value: { machines: [] },
    }));
  }
  return reader.table(node, parseName, (value) => ({
    machines: value.kind === 'mapping' && value.pairs.size === 0 ? [] : reader.values(value, parseName),
  }));
}

export function readMail(node: Node, reader: Reader): Table<MailServer> {
  if (node.kind === 'mapping') {
    return reader.table(node, parseName, (value) => ({
      priority: reader.part(value, 'priority', parsePriority),
      machines: reader.parts(value, 'machine', parseName),
    }));
  }
  const isAlone = itemsOf(node).length === 1;
  return reader.listTable(node, (item) => ({
    name: reader.value(item, (text) => parseMailItem(text, isAlone).target),
    value: { priority: reader.value(item, (text) => parseMailItem(text, isAlone).priority), machines: [] },
  }));
}

function parsePriority(text: string): number {
  return parseInteger(text, MAX_UINT16);
}

function parseMailItem(text: string, isAlone: boolean): { priority: number; target: Name } {
  if (isAlone && text.toLowerCase() === 'none') return { priority: 0, target: ROOT };
  const [priority, target, extra] = text.trim().split(/[ \t]+/);
  if (priority !== undefined && target !== undefined && extra === undefined) {
    return { priority: parsePriority(priority), target: parseName(target) };
  }
  throw new Invalid(
    `${quote(text)} is not a priority and a mail server`,
    'write both, as in "10 mx.example.net."; a domain that takes no mail has mail: none',
  );
}
