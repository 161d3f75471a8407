// A zone's options in the words of named.conf: those of `named`, and what `dnssec`, `updates` and `transfer` come to.
import { groupBy } from '../../base/collections';
import { absolute, isWildcard } from '../../dns/name';
import {
  copiersOf,
  isNetwork,
  notifiedOf,
  transferKeyOf,
  type Copier,
  type KeyedPeer,
  type Peer,
  type Transfer,
} from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import type { KeyUse } from '../../pipeline/read/server/settings';
import { suits, type Grammar } from '../../syntax/named-conf/grammar';
import { statementAt } from '../../syntax/named-conf/phrase';
import { keywordOf, withBody, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { isNo } from '../../syntax/named-conf/values';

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
  const added = [...signing, ...updatePolicy(zone), ...transferStatements(zone), ...onlyListedNotified(zone)];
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
  const { at } = transfer;
  const byView = TRANSFER_STATEMENTS.get(transfer) ?? new Map<KeyUse | undefined, readonly ConfStatement[]>();
  const known = byView.get(zone.viewKey);
  if (known) return known;
  const notified = notifiedOf(zone);
  const statements = [
    statementAt(`allow-transfer { ${allowed(copiersOf(zone))} }`, at),
    ...(notified.length > 0 ? [statementAt(`also-notify ${keyedList(notified)}`, at)] : []),
  ];
  TRANSFER_STATEMENTS.set(transfer, byView.set(zone.viewKey, statements));
  return statements;
}

/** named would otherwise notify a secondary with `notify: false` all the same, if an NS record names it. */
function onlyListedNotified({ transfer, options: { statements, outer } }: ZoneSettings): ConfStatement[] {
  const chosen = outer.get('notify');
  if (!transfer || statements.has('notify') || (chosen && isNo(wordOf(chosen, 1)))) return [];
  const isAnyLeftOut = transfer.secondaries.some(
    ({ address, isNotified }) => !isNotified && !isNetwork(address),
  );
  return isAnyLeftOut ? [statementAt('notify explicit', transfer.at)] : [];
}

function allowed(copiers: readonly Copier[]): string {
  const byKey = groupBy(copiers, ({ key }) => key?.name);
  const lists = Array.from(byKey, ([key, same]) => {
    const addresses = same.flatMap(({ address }) => address ?? []);
    if (key === undefined) return addresses.map((address) => `${address};`).join(' ');
    // A list is matched by address OR key. Refusing every other address first makes it AND.
    const others =
      addresses.length > 0 ? `!{ ${addresses.map((address) => `!${address};`).join(' ')} any; };` : '';
    // Inside braces, that refusal leaves the rest of the list to be tried.
    return byKey.size > 1 ? `{ ${others} key "${key}"; };` : `${others} key "${key}";`;
  });
  return lists.join(' ') || 'none;';
}

export function peerList(peers: readonly Peer[], key: KeyUse | undefined): string {
  return keyedList(peers.map((peer) => ({ ...peer, key })));
}

function keyedList(peers: readonly KeyedPeer[]): string {
  return `{ ${peers.map((peer) => `${peerText(peer, peer.key)};`).join(' ')} }`;
}

/** As `primaries` and `also-notify` have it. */
export function peerText({ address, port }: Peer, key: KeyUse | undefined): string {
  return `${address}${port === undefined ? '' : ` port ${port}`}${key ? ` key "${key.name}"` : ''}`;
}
