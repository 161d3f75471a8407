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
  /** In a view that has a key, it is the view's. */
  readonly key: KeyUse | undefined;
}

/** As BIND's `primaries` and `also-notify` have it. */
export function peerText({ address, port }: Peer, key: KeyUse | undefined): string {
  return `${address}${port === undefined ? '' : ` port ${port}`}${key ? ` key "${key.name}"` : ''}`;
}
