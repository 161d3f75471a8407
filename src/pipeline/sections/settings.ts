// The sections that set how a zone is built and served, and give it no records by themselves.
import { isRuleName, RULES, type Level, type RuleName } from '../../base/diagnostics/rules';
import { closest, quote } from '../../base/diagnostics/wording';
import { Invalid, type Parser } from '../../base/errors';
import { formatAddress, networkStart, parseAddress, parseNetwork } from '../../dns/address';
import { MAX_UINT16, parseInteger } from '../../dns/integer';
import { requiredItemsOf, type Node } from '../../syntax/tree';
import type { Entry, Table, Value } from '../entries/entry';
import { mergeVariables, type MergedVariables } from '../entries/merge-variables';
import { fieldOf, type Merged } from '../entries/merger';
import { oneOf, parseFlag } from '../entries/parsers';
import type { Reader } from '../entries/reader';
import { parseVariableName } from '../entries/variables';
import { tableSize, type EntryAtPath, type Section, type WholeSection } from './section';

export type RulesDefinition = Table<Value<Level>, RuleName>;

export interface PeerDefinition {
  readonly address: Value<string> | undefined;
  readonly port: Value<number> | undefined;
}

export interface SecondaryDefinition extends PeerDefinition {
  readonly key: Entry<Value<string>> | undefined;
  readonly notify: Value<boolean> | undefined;
}

export interface TransferDefinition {
  readonly primaries: Entry<PeerDefinition[]> | undefined;
  readonly secondaries: Entry<SecondaryDefinition[]> | undefined;
  readonly key: Entry<Value<string>> | undefined;
}

export interface MergedTransfer extends TransferDefinition {
  readonly entry: Entry<TransferDefinition> | undefined;
}

const parseLevel = oneOf('off', 'warning', 'error');

export const varsSection: Section<Table<Value<string>>, MergedVariables> = {
  read: (node, reader) =>
    reader.table(node, parseVariableName, (value) => reader.value(value, String), 'fixed'),
  mayBeBlank: true,
  inCatalog: true,
  size: (table, measure) => tableSize(table, (value) => measure.values([value])),
  merge: mergeVariables,
};

/** The entry that defines a variable. */
export function variablePart({ vars }: { readonly vars: MergedVariables }, name: string): EntryAtPath {
  return { above: 'vars', entry: vars.get(name) };
}

export const rulesSection: Section<RulesDefinition, Merged<Value<Level>, RuleName>> = {
  read: readRules,
  mayBeBlank: true,
  inCatalog: true,
  merge: (history, merger) => merger.byKey(history),
};

/** It says which zones may share a domain, so `viewsOf` looks at it before anything is merged. */
export const viewSection: WholeSection<Value<string>[]> = {
  read: (node, reader) => requiredItemsOf(node).map((item) => reader.fixed(item, parseLabel)),
  merge: (history) => history.findLast(Boolean),
};

export const transferSection: Section<TransferDefinition, MergedTransfer> = {
  read: readTransferSection,
  mayBeBlank: true,
  countsLength: true,
  inCatalog: true,
  merge: (history, merger) => ({
    entry: merger.whole(history),
    primaries: merger.whole(fieldOf(history, (transfer) => transfer.primaries)),
    secondaries: merger.whole(fieldOf(history, (transfer) => transfer.secondaries)),
    key: merger.whole(fieldOf(history, (transfer) => transfer.key)),
  }),
};

/** The views that a lineage keeps its zone to, if it does. */
export function viewsOf(
  lineage: readonly { readonly view: Entry<Value<string>[]> | undefined }[],
): string[] | undefined {
  const entry = lineage.findLast(({ view }) => view)?.view;
  return entry?.kind === 'given'
    ? [...new Set(entry.value.flatMap(({ parsed }) => parsed ?? []))]
    : undefined;
}

export function readRules(node: Node, reader: Reader): RulesDefinition {
  return reader.table(
    node,
    parseRuleName,
    (value, { parsed: rule }) =>
      reader.value(value, (text) => {
        const level = parseLevel(text);
        if (rule === undefined || RULES[rule] === 'warning' || level === 'error') return level;
        throw new Invalid(
          `${quote(rule)} is an error, and cannot be lowered`,
          'remove this line, and mend what the rule reports',
        );
      }),
    'fixed',
  );
}

function parseRuleName(text: string): RuleName {
  const name = text.toLowerCase();
  if (isRuleName(name)) return name;
  const meant = closest(name, Object.keys(RULES));
  throw new Invalid(
    `no rule is named ${quote(text)}`,
    meant === undefined ? 'use the name in [brackets] that ends a warning' : `did you mean ${quote(meant)}?`,
    undefined,
    meant,
  );
}

function readTransferSection(node: Node, reader: Reader): TransferDefinition {
  const readPeer = (peer: Node, parse: Parser<string>): PeerDefinition => ({
    address: peer.kind === 'mapping' ? reader.part(peer, 'address', parse) : reader.value(peer, parse),
    port: reader.part(peer, 'port', parsePort),
  });
  return {
    primaries: reader.entry(node, 'primaries', (peers) =>
      requiredItemsOf(peers).map((peer) => readPeer(peer, parsePeer)),
    ),
    secondaries: reader.entry(node, 'secondaries', (peers) =>
      requiredItemsOf(peers).map((peer) => ({
        ...readPeer(peer, parseSecondary),
        key: reader.field(peer, 'key', parseLabel),
        notify: reader.part(peer, 'notify', parseFlag),
      })),
    ),
    key: reader.field(node, 'key', parseLabel),
  };
}

/** The name of a key, an ACL, a view or a policy. It stands in every server's syntax, and may name a folder. */
export function parseLabel(text: string): string {
  if (/^\w[\w.-]{0,199}$/.test(text)) return text;
  throw new Invalid(
    `${quote(text)} cannot be a name here`,
    'use letters, digits, "_", "-" and ".", and start with a letter or a digit',
  );
}

/** The name of a signing policy, or false for none. */
export function parseSigning(text: string): string | false {
  if (/^none$/i.test(text)) return false;
  return /^(?:true|false|yes|no)$/i.test(text) ? parseFlag(text) && 'default' : parseLabel(text);
}

function parsePeer(text: string): string {
  if (/^[\da-f.:]+$/i.test(text) && !/\.\d+:\d+$/.test(text)) return parseAddress(text);
  throw new Invalid(
    `${quote(text)} is not an IP address`,
    'write an address alone, or {address: 192.0.2.1, port: 5353}',
  );
}

function parseSecondary(text: string): string {
  if (!text.includes('/')) return parsePeer(text);
  const network = parseNetwork(text);
  const start = formatAddress(networkStart(network), network.family);
  if (start === network.address) return `${start}/${network.prefix}`;
  throw new Invalid(
    `${quote(text)} is not the start of its network`,
    `write ${start}/${network.prefix} for the network, or ${network.address} for the one server`,
  );
}

function parsePort(text: string): number {
  const port = parseInteger(text, MAX_UINT16);
  if (port > 0) return port;
  throw new Invalid('0 is not a port', 'write the port that the server listens on, or leave it out for 53');
}
