// `transfer`, `dnssec` and `catalog`.
import { closest, quote } from '../../base/diagnostics/wording';
import { DNS_PORT } from '../../dns/address';
import { withoutFinalDot } from '../../dns/name';
import { given, type Entry } from '../entries/entry';
import type { ZoneDraft } from '../merge/merge';
import type { ZoneOptions } from '../model/options';
import type { Peer, Transfer } from '../model/transfer';
import type { Membership } from '../model/zone';
import type { Project } from '../read/project';
import { checkDeclared, checkPolicyDeclared } from '../read/server/references';
import type { PeerDefinition } from '../sections/settings';

export function expandTransfer(
  { zone, scope }: ZoneDraft,
  { server, complete }: Project,
): Transfer | undefined {
  const { entry, primaries, secondaries, key: keyEntry } = zone.transfer;
  if (entry?.kind !== 'given') return undefined;
  let isInDoubt = false;
  const peers = (listed: Entry<PeerDefinition[]> | undefined): Peer[] => {
    const all = (given(listed)?.value ?? []).flatMap((peer) => {
      const address = scope.get(peer.address);
      isInDoubt ||= address === undefined;
      return address === undefined ? [] : { address, port: scope.get(peer.port) };
    });
    return [...new Map(all.map((peer) => [`${peer.address} ${peer.port ?? DNS_PORT}`, peer])).values()];
  };
  const keyValue = given(keyEntry)?.value;
  const name = scope.get(keyValue);
  const key = keyValue && name !== undefined ? { name, at: keyValue.at } : undefined;
  if (key && complete) checkDeclared(server, [{ kind: 'key', ...key }], scope.report);
  return { at: entry.key, primaries: peers(primaries), secondaries: peers(secondaries), key, isInDoubt };
}

export function expandDnssec(
  { zone, scope }: ZoneDraft,
  { server, complete }: Project,
): ZoneOptions['dnssec'] {
  const entry = given(zone.dnssec);
  const policy = scope.get(entry?.value);
  if (!entry || !policy) return undefined;
  if (complete) checkPolicyDeclared(server, policy, entry.value.at, scope.report);
  return { policy, at: entry.key };
}

export function expandMembership(
  { zone, scope }: ZoneDraft,
  { catalogs, complete }: Project,
): Membership | undefined {
  const value = given(zone.catalog)?.value;
  const domain = scope.get(value);
  if (!value || domain === undefined) return undefined;
  if (catalogs.has(domain)) return { domain, at: value.at };
  if (complete) {
    scope.report({
      rule: 'undeclared',
      at: value.at,
      message: `no catalog is named ${quote(withoutFinalDot(domain))}`,
      hint: 'declare it under the top-level key catalogs',
      guess: () => closest(withoutFinalDot(domain), [...catalogs].map(withoutFinalDot)),
    });
  }
  return undefined;
}
