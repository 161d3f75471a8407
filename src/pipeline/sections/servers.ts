// `dns` and `mail`: each is a mapping that adds to what was inherited, or a list that replaces it.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { MAX_UINT16, parseInteger } from '../../dns/integer';
import { APEX, isAbsolute, ROOT, type Name } from '../../dns/name';
import { parseName } from '../../dns/typed-name';
import { makeRdata } from '../../dns/types/parse';
import { itemsOf, type Node, type Scalar } from '../../syntax/tree';
import type { Entry, Given, Named, Table, Value } from '../entries/entry';
import type { Merged } from '../entries/merger';
import type { Reader } from '../entries/reader';
import { addressRRsets, findMachine, giveAddresses } from './addresses';
import { standing, type Draft } from './draft';
import { tableSize, type Section } from './section';

export interface ServerDefinition {
  readonly machines: readonly Value<Name>[];
}

export interface MailServerDefinition extends ServerDefinition {
  readonly priority: Value<number> | undefined;
}

export interface MergedServers<Server> {
  readonly servers: Merged<Server>;
  /** The latest list or `null`, which also ends the servers that `records` gave. */
  readonly reset: Entry<unknown> | undefined;
}

export const dnsSection = serversSection('NS', 'DNS server records', 20, readDns, expandDns);
export const mailSection = serversSection('MX', 'E-Mail server records', 30, readMail, expandMail);

function serversSection<Server extends ServerDefinition>(
  type: string,
  title: string,
  order: number,
  read: (node: Node, reader: Reader) => Table<Server>,
  expand: (servers: readonly Named<Given<Server>>[], draft: Draft) => void,
): Section<Table<Server>, MergedServers<Server>> {
  return {
    title,
    read,
    mayBeBlank: true,
    size: (table, measure) => tableSize(table, ({ machines }) => 1 + measure.addresses(machines)),
    merge: (history, merger) => ({
      servers: merger.byKey(history),
      reset: history.findLast((entry) => entry?.kind === 'removal' || entry?.value.replaces),
    }),
    records: {
      order,
      table: (table) => table,
      rrsets: (server) => [{ owner: APEX, type, target: server }, ...addressRRsets(server)],
      latest: ({ servers }) => servers,
      expand({ servers }, draft) {
        expand(standing(servers), draft);
      },
      remove({ reset }, draft, section) {
        if (reset) draft.remove(section, reset, APEX, type);
      },
    },
  };
}

function readDns(node: Node, reader: Reader): Table<ServerDefinition> {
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

function readMail(node: Node, reader: Reader): Table<MailServerDefinition> {
  if (node.kind === 'mapping') {
    return reader.table(node, parseName, (value) => ({
      priority: reader.part(value, 'priority', parsePriority),
      machines: reader.parts(value, 'machine', parseName),
    }));
  }
  const isAlone = itemsOf(node).length === 1;
  return reader.listTable(node, (item) => ({
    name: reader.value(item, (text) => parseMailItem(text, isAlone).target),
    value: { priority: priorityIn(item, isAlone, reader), machines: [] },
  }));
}

/** A priority that is written out is the same for every domain, even if the server's name is not. */
function priorityIn(item: Scalar, isAlone: boolean, reader: Reader): Value<number> {
  const written = /^\d{1,4}(?= )/.exec(item.text)?.[0];
  if (written !== undefined) return { at: item, parsed: Number(written) };
  return reader.value(item, (text) => parseMailItem(text, isAlone).priority);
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

function expandDns(servers: readonly Named<Given<ServerDefinition>>[], draft: Draft): void {
  for (const server of servers) {
    const target = draft.scope.get(server.name);
    const rdata = target === undefined ? undefined : makeRdata('NS', [target]);
    draft.give(draft.originOf('dns', server), APEX, 'NS', rdata);
  }
  for (const server of servers) giveServerAddresses(draft, 'dns', server);
}

function expandMail(listed: readonly Named<Given<MailServerDefinition>>[], draft: Draft): void {
  const { scope } = draft;
  // An inherited `none` gives way to a server that a later zone adds.
  const latest = listed.reduce((rank, server) => Math.max(rank, draft.rankOf(server)), 0);
  const servers = listed.filter(
    (server) => draft.rankOf(server) === latest || scope.get(server.name) !== ROOT,
  );
  for (const server of servers) {
    const [target, priority] = [scope.get(server.name), scope.get(server.value.priority)];
    const isWhole = target !== undefined && priority !== undefined;
    const rdata = isWhole ? makeRdata('MX', [String(priority), target]) : undefined;
    draft.give(draft.originOf('mail', server), APEX, 'MX', rdata);
  }
  for (const server of servers) giveServerAddresses(draft, 'mail', server);
}

function giveServerAddresses(
  draft: Draft,
  section: 'dns' | 'mail',
  server: Named<Given<ServerDefinition>>,
): void {
  const { machines } = server.value;
  const name = machines.length > 0 ? draft.scope.get(server.name) : undefined;
  if (name === undefined) return;
  // No error: with several domains, the server's name may well lie in just one of them.
  if (isAbsolute(name) && !draft.scope.contains(name)) {
    if (machines.every((machine) => findMachine(draft, machine)))
      draft.outsideServers.push({ name, at: server.key });
    return;
  }
  const owner = draft.ownerOf(server);
  if (owner === undefined) draft.doubtful.add(name);
  else giveAddresses(draft, draft.originOf(section, server), owner, machines);
}
