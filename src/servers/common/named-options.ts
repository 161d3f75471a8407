// A zone's options in the words of named.conf: those of `named`, and what `dnssec`, `updates` and `transfer` come to.
import { absolute, isWildcard } from '../../dns/name';
import { addressesOf, transferKeyOf, type Peer, type Transfer } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import type { KeyUse } from '../../pipeline/read/server/settings';
import { suits, type Grammar } from '../../syntax/named-conf/grammar';
import { statementAt } from '../../syntax/named-conf/phrase';
import { keywordOf, withBody, type ConfStatement } from '../../syntax/named-conf/syntax';

type ZoneSettings = Pick<Zone, 'domain' | 'options' | 'transfer'> & Partial<Pick<Zone, 'viewKey'>>;

/** By keyword, for a primary and a secondary together. */
export function statementsOfZone(zone: ZoneSettings): ReadonlyMap<string, ConfStatement> {
  const { statements, dnssec, updates } = zone.options;
  if (!dnssec && !updates && !zone.transfer) return statements;
  const signing = dnssec
    ? [
        statementAt(`dnssec-policy "${dnssec.policy}"`, dnssec.at),
        statementAt('inline-signing yes', dnssec.at),
      ]
    : [];
  const added = [...signing, ...updatePolicy(zone), ...transferStatements(zone)];
  return new Map([...statements, ...added.map((statement) => [keywordOf(statement), statement] as const)]);
}

/** Names are absolute, since a relative one matches nothing. Without ANY, named would refuse NS and SOA. */
function updatePolicy({ domain, options: { updates = [] } }: ZoneSettings): ConfStatement[] {
  const rules = updates.flatMap(({ key, at, names, types = ['ANY'] }) => {
    const owners = names?.map(
      (name) => `${isWildcard(name) ? 'wildcard' : 'name'} "${absolute(name, domain)}"`,
    );
    return (owners ?? ['zonesub']).map((owner) =>
      statementAt(`grant "${key}" ${owner} ${types.join(' ')}`, at),
    );
  });
  const [first] = rules;
  return first ? [withBody(statementAt('update-policy { }', first), rules)] : [];
}

/** The statements that only a secondary has. */
export function statementsOfSecondaries(zone: Zone, grammar: Grammar): ConfStatement[] {
  const { options, transfer } = zone;
  const own = [...options.statements.values()].filter(
    (statement) => !suits(grammar, keywordOf(statement), 'primary'),
  );
  if (!transfer?.primaries.length) return own;
  return [statementAt(`primaries ${peerList(transfer.primaries, transferKeyOf(zone))}`, transfer.at), ...own];
}

/** The domains of a zone share their `transfer`, and may be thousands. */
const TRANSFER_STATEMENTS = new WeakMap<Transfer, Map<KeyUse | undefined, readonly ConfStatement[]>>();

function transferStatements(zone: ZoneSettings): readonly ConfStatement[] {
  const { transfer } = zone;
  if (!transfer) return [];
  const { secondaries, at } = transfer;
  const key = transferKeyOf(zone);
  const byKey = TRANSFER_STATEMENTS.get(transfer) ?? new Map<KeyUse | undefined, readonly ConfStatement[]>();
  const statements = byKey.get(key) ?? [
    statementAt(`allow-transfer { ${allowed(addressesOf(secondaries), key)} }`, at),
    ...(secondaries.length > 0 ? [statementAt(`also-notify ${peerList(secondaries, key)}`, at)] : []),
  ];
  TRANSFER_STATEMENTS.set(transfer, byKey.set(key, statements));
  return statements;
}

function allowed(addresses: readonly string[], key: KeyUse | undefined): string {
  if (!key) return addresses.map((address) => `${address};`).join(' ') || 'none;';
  // A list is matched by address OR key. Refusing every other address first makes it AND.
  const others =
    addresses.length > 0 ? `!{ ${addresses.map((address) => `!${address};`).join(' ')} any; };` : '';
  return `${others} key "${key.name}";`;
}

export function peerList(peers: readonly Peer[], key: KeyUse | undefined): string {
  return `{ ${peers.map((peer) => `${peerText(peer, key)};`).join(' ')} }`;
}

/** As `primaries` and `also-notify` have it. */
export function peerText({ address, port }: Peer, key: KeyUse | undefined): string {
  return `${address}${port === undefined ? '' : ` port ${port}`}${key ? ` key "${key.name}"` : ''}`;
}
