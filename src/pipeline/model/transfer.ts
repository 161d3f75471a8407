import type { Place } from '../../base/file';
import type { KeyUse } from '../read/server/settings';

export interface Peer {
  readonly address: string;
  readonly port: number | undefined;
}

/** Who has copies of a zone. */
export interface Transfer {
  readonly at: Place;
  readonly primaries: readonly Peer[];
  readonly secondaries: readonly Peer[];
  /** As the project gives it. `transferKeyOf` has the one that is used. */
  readonly key: KeyUse | undefined;
  /** An address was wrong, so a list may be shorter than was meant. */
  readonly isInDoubt: boolean;
}

/** Only its key leads a secondary to a view, so that key signs the transfers of all the view's zones. */
export function transferKeyOf(zone: {
  readonly viewKey?: KeyUse | undefined;
  readonly transfer: Transfer | undefined;
}): KeyUse | undefined {
  return zone.viewKey ?? zone.transfer?.key;
}

export function addressesOf(peers: readonly Peer[]): string[] {
  return [...new Set(peers.map(({ address }) => address))];
}
