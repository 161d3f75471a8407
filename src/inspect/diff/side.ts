// What is compared. A project, a folder of output and a server's answers all come down to this.
import type { SourceFile } from '../../base/file';
import type { DnsRecord } from '../../dns/rrset';
import type { ZoneId } from '../../dns/zone-id';
import type { ConfStatement } from '../../syntax/named-conf/syntax';
import type { Provenance } from '../provenance/provenance';
import type { ZoneEntry } from './target-entries';

export interface SideZone extends ZoneId {
  /** With names relative to the domain: see `inZone`. Zones that share the list are compared once. */
  readonly records: readonly DnsRecord[];
  /** The body of its zone statement. Undefined where that cannot be known, and then it is not compared. */
  readonly statements: readonly ConfStatement[] | undefined;
  /** What the configuration of NSD or Knot says of it. */
  readonly entry?: ZoneEntry | undefined;
  /** It takes updates, so records of its own on a server or in a file are no difference. */
  readonly isDynamic?: boolean;
  /** Only a project's zone has this. */
  readonly provenance?: Provenance;
  /** With it, the files of the project that define zones, by their paths. */
  readonly files?: ReadonlyMap<string, SourceFile>;
}

export type Side = readonly SideZone[];
