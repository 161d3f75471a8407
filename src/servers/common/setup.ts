// What a hand-written configuration of NSD or Knot says of its zones, for import.
import type { Place, SourceFile } from '../../base/file';
import type { Name } from '../../dns/name';
import type { Grant } from '../../pipeline/model/options';
import type { Peer } from '../../pipeline/model/transfer';
import type { ColonEntry, ColonSetting, ColonSyntax } from '../../syntax/colon-conf';

/** A line that lets some clients copy a zone, or keeps them from it. */
export interface TransferRule {
  readonly at: Place;
  /** An address, a network or a range, as it is written. Undefined stands for all. */
  readonly addresses: string | undefined;
  readonly key: string | undefined;
  readonly isDenial: boolean;
}

export interface NotifiedPeer extends Peer {
  readonly at: Place;
  readonly key: string | undefined;
}

/** Something that the project will do otherwise than the server does. */
export interface Departure {
  readonly at: Place;
  readonly message: string;
  readonly hint: string;
}

export interface PrimarySetup {
  /** Where its relative paths start. Undefined for the folder that the server is started in. */
  readonly folder: string | undefined;
  readonly file: string;
  /** That of a record without one, where the file has no $TTL. */
  readonly defaultTtl: number;
  readonly transfers: readonly TransferRule[];
  readonly notified: readonly NotifiedPeer[];
  readonly policy: string | undefined;
  /** Their names are absolute. */
  readonly grants: readonly Grant[];
  readonly departures: readonly Departure[];
  /** Those of the zone's settings that a project has no words for. */
  readonly unread: readonly ColonSetting[];
}

export interface ZoneSetup {
  readonly at: Place;
  readonly name: string;
  /** Gives what kind of zones it is one of, unless it is a primary with a file. Throws `Invalid` for a mistake. */
  readonly read: (domain: Name) => PrimarySetup | string;
}

export interface SetupReader {
  readonly syntax: ColonSyntax;
  readonly includesFromOwnFolder: boolean;
  /** Whether some of its versions give a record without a TTL that of the record above. */
  readonly variesInImpliedTtls?: boolean;
  /** `open` is for a list of zones that the server keeps by itself. */
  readonly zonesIn: (
    entries: readonly ColonEntry[],
    open: (path: string) => SourceFile | undefined,
  ) => ZoneSetup[];
}

/** Reads `ADDRESS` or `ADDRESS@PORT`. */
export function peerAt(text: string): Peer {
  const [address = '', port = '53'] = text.split('@');
  return { address, port: port === '53' ? undefined : Number(port) };
}
