// All that is known of a server before a deploy. The plan is made from this, and asks nothing more.
import type { FileChange } from '../../../base/machine';
import type { DnsRecord } from '../../../dns/rrset';
import type { ZoneId } from '../../../dns/zone-id';
import type { SideZone } from '../../../inspect/diff/side';
import type { Ledger } from '../../../pipeline/render/ledger';
import type {
  DeclaredZone,
  DeclaredZones,
  LiveZone,
  ReplacedStatement,
  ServerDriver,
} from '../../../servers/common/driver';
import type { DeploySite } from '../site';
import type { Configuration } from './configuration';

export interface ComingConfiguration {
  readonly coming: Configuration;
  /** The changes to the server's own files. */
  readonly edits: readonly FileChange[];
  /** The one among them that gets the include, unless they lead to nozone.conf already. */
  readonly includer: string | undefined;
  /** The statements that they lose. */
  readonly replaced: readonly ReplacedStatement[];
}

export interface Observation
  extends
    Pick<DeploySite, 'folders' | 'status' | 'files' | 'configuration' | 'namedConf' | 'keptFiles'>,
    ComingConfiguration {
  readonly server: Pick<ServerDriver, 'name' | 'companions' | 'needsPrimer' | 'dropJournals'>;
  /** That of the data files' folder. */
  readonly ledger: Ledger;
  /** By `zoneKey`: the project's zones, the folder's, and those that are served though no statement will be left for them. */
  readonly zones: ReadonlyMap<string, ObservedZone>;
  /** By the configuration as it is, and as it will be. */
  readonly declared: DeclaredZones;
  readonly willBeDeclared: DeclaredZones;
  /** The server has not been restarted or reconfigured since the last deploy, nor has any of its configuration changed. */
  readonly isAsDeployed: boolean;
  /** The folder's configuration is lost, and the server does not tell which zones it got from that. */
  readonly mayHaveUnknownZones: boolean;
  /** The file that the server was started with is not among those of `coming`. */
  readonly runsWithOtherFile: boolean;
  /** The group that the server runs in, where that is known and matters. */
  readonly group: number | undefined;
}

/** A zone as the files have it. */
export interface StoredZone extends ZoneId {
  /** Of its data file. */
  readonly path: string;
  /** The serial in that file. */
  readonly written: number | undefined;
  /** The file is a static zone's, and is untouched since a deploy that ended well. */
  readonly isIntact: boolean;
  /** It is intact, and the project would write its files as they are. */
  readonly isUnchanged: boolean;
  readonly declared: DeclaredZone | undefined;
  readonly willBeDeclared: DeclaredZone | undefined;
}

export interface ObservedZone extends StoredZone {
  /** Undefined if it is not served. */
  readonly live: LiveZone | undefined;
  /** With the records of its file, unless the zone is settled. */
  readonly inFolder: SideZone | undefined;
  /** Undefined if it is not served, or if the server provably has the file of the last deploy. */
  readonly served: ServedRecords | undefined;
  /** It is frozen, and the folder does not show that the last deploy ended. */
  readonly isLeftFrozen: boolean;
}

export interface ServedRecords {
  /** With relative names, and without those that a signer added. */
  readonly records: readonly DnsRecord[];
  /** With those too, as far as they were read. */
  readonly all: readonly DnsRecord[];
  /** False if the server answers only questions, and may have more. */
  readonly isComplete: boolean;
}

/** The server provably has what the project wants, so nothing of the zone need be parsed or compared. */
export function isSettled({ isUnchanged, live, written }: StoredZone & Pick<ObservedZone, 'live'>): boolean {
  return isUnchanged && live?.loaded === written;
}
