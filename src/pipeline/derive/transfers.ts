// Turns each zone's `transfer` into options of its statement.
import { statementAt } from '../../syntax/named-conf/phrase';
import { keywordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { Namespace } from '../model/namespace';
import { peerText, type Transfer } from '../model/transfer';
import type { View } from '../read/server/settings';

export function deriveTransfers(namespace: Namespace, view: View | undefined): Namespace {
  if (!namespace.zones.some(({ transfer }) => transfer)) return namespace;
  const known = new Map<Transfer, { transfer: Transfer; statements: ConfStatement[] }>();
  return namespace.withZones(
    namespace.zones.map((zone) => {
      if (!zone.transfer) return zone;
      const transfer = { ...zone.transfer, key: view?.key ?? zone.transfer.key };
      const made = known.get(zone.transfer) ?? { transfer, statements: statementsOf(transfer) };
      known.set(zone.transfer, made);
      const statements = new Map(zone.options.statements);
      for (const statement of made.statements) statements.set(keywordOf(statement), statement);
      return { ...zone, transfer: made.transfer, options: { ...zone.options, statements } };
    }),
  );
}

function statementsOf(transfer: Transfer): ConfStatement[] {
  const { secondaries, key, at } = transfer;
  const notified = secondaries.map((peer) => `${peerText(peer, key)};`).join(' ');
  return [
    statementAt(`allow-transfer { ${allowed(transfer)} }`, at),
    ...(secondaries.length > 0 ? [statementAt(`also-notify { ${notified} }`, at)] : []),
  ];
}

function allowed({ secondaries, key }: Transfer): string {
  const addresses = [...new Set(secondaries.map(({ address }) => address))];
  if (!key) return addresses.map((address) => `${address};`).join(' ') || 'none;';
  // A list is matched by address OR key. Refusing every other address first makes it AND.
  const others =
    addresses.length > 0 ? `!{ ${addresses.map((address) => `!${address};`).join(' ')} any; };` : '';
  return `${others} key "${key.name}";`;
}
