// A zone's `transfer`, `dnssec` and `view`.
import { quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import { parseAddress } from '../../../dns/address';
import { MAX_UINT16, parseInteger } from '../../../dns/integer';
import { requiredItemsOf, type Node } from '../../../syntax/tree';
import type { Entry, Value } from './entry';
import { parseFlag } from './parsers';
import type { Reader } from './reader';

export interface PeerDefinition {
  readonly address: Value<string> | undefined;
  readonly port: Value<number> | undefined;
}

export interface TransferDefinition {
  readonly primaries: Entry<PeerDefinition[]> | undefined;
  readonly secondaries: Entry<PeerDefinition[]> | undefined;
  readonly key: Entry<Value<string>> | undefined;
}

export function readTransfer(node: Node, reader: Reader): TransferDefinition {
  const readPeers = (peers: Node): PeerDefinition[] =>
    requiredItemsOf(peers).map((peer) => ({
      address:
        peer.kind === 'mapping' ? reader.part(peer, 'address', parsePeer) : reader.value(peer, parsePeer),
      port: reader.part(peer, 'port', parsePort),
    }));
  return {
    primaries: reader.entry(node, 'primaries', readPeers),
    secondaries: reader.entry(node, 'secondaries', readPeers),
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

function parsePort(text: string): number {
  const port = parseInteger(text, MAX_UINT16);
  if (port > 0) return port;
  throw new Invalid('0 is not a port', 'write the port that the server listens on, or leave it out for 53');
}
