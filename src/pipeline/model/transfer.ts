import type { Place } from '../../base/file';
import type { KeyUse } from '../read/server/settings';

export interface Peer {
  readonly address: string;
  readonly port: number | undefined;
}

/** Its address may be a network. */
export interface Secondary extends Peer {
  /** Undefined for the zone's key, and null for none. */
  readonly key: KeyUse | null | undefined;
  readonly isNotified: boolean;
}

export interface KeyedPeer extends Peer {
  readonly key: KeyUse | undefined;
}

/** A request must come from the address or network, and be signed with the key. It has at least one of the two. */
export interface Copier {
  readonly address: string | undefined;
  readonly key: KeyUse | undefined;
}

/** Who has copies of a zone. */
export interface Transfer {
  readonly at: Place;
  readonly primaries: readonly Peer[];
  readonly secondaries: readonly Secondary[];
  /** As the project gives it. `transferKeyOf` has the one that is used. */
  readonly key: KeyUse | undefined;
  /** An address was wrong, so a list may be shorter than was meant. */
  readonly isInDoubt: boolean;
}

interface Transferred {
  readonly viewKey?: KeyUse | undefined;
  readonly transfer: Transfer | undefined;
}

/** Only its key leads a secondary to a view, so that key signs the transfers of all the view's zones. */
export function transferKeyOf(zone: Transferred): KeyUse | undefined {
  return zone.viewKey ?? zone.transfer?.key;
}

export function keyOfSecondary({ key }: Secondary, zone: Transferred): KeyUse | undefined {
  return key === undefined ? transferKeyOf(zone) : (key ?? undefined);
}

export function notifiedOf(zone: Transferred): KeyedPeer[] {
  const notified = zone.transfer?.secondaries.filter(({ isNotified }) => isNotified) ?? [];
  return notified.map((one) => ({ ...one, key: keyOfSecondary(one, zone) }));
}

export function copiersOf(zone: Transferred): Copier[] {
  const { transfer, viewKey } = zone;
  if (!transfer) return [];
  const key = transferKeyOf(zone);
  if (key && transfer.secondaries.length === 0) return [{ address: undefined, key }];
  const all = transfer.secondaries.flatMap((one) => {
    const own = { address: one.address, key: keyOfSecondary(one, zone) };
    // One that holds every view fetches each with that view's key.
    return viewKey && own.key ? [own, { ...own, key: viewKey }] : own;
  });
  return [...new Map(all.map((one) => [`${one.address} ${one.key?.name ?? ''}`, one])).values()];
}

export function isNetwork(address: string): boolean {
  return address.includes('/');
}

export function addressesOf(peers: readonly Peer[]): string[] {
  return [...new Set(peers.map(({ address }) => address))];
}
