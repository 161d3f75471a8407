// What is compared. A project, a folder of output and a server's answers all come down to this.
import type { SourceFile } from '../../base/file';
import type { DnsRecord } from '../../dns/rrset';
import { SOA_SERIAL_FIELD } from '../../dns/serial';
import type { ZoneId } from '../../dns/zone-id';
import type { IsOpen } from '../../pipeline/model/grants';
import type { ZoneConfiguration } from '../../pipeline/target';
import type { Provenance } from '../provenance/provenance';
import type { SharedZone } from './other-writers';

export interface SideZone extends ZoneId, ZoneConfiguration {
  /** With names relative to the domain: see `inZone`. Zones that share the list are compared once. */
  readonly records: readonly DnsRecord[];
  readonly isSecondary?: boolean;
  /** For a zone of a folder that was taken over, and stays where the server had it. */
  readonly storage?: { readonly file: string; readonly journal: string | undefined };
  /** Only a project's dynamic zone has this. What others write in its open RRsets is no difference. */
  readonly isOpen?: IsOpen | undefined;
  /** For a dynamic zone on a server: see `SharedZone`. */
  readonly deployed?: SharedZone['deployed'] | undefined;
  /** Only a project's zone has this. */
  readonly provenance?: Provenance;
  /** With it, the files of the project that define zones, by their paths. */
  readonly files?: ReadonlyMap<string, SourceFile>;
}

export type Side = readonly SideZone[];

/** 0 where there is no SOA. */
export function serialAmong(records: readonly DnsRecord[] = []): number {
  return Number(records.find(({ type }) => type === 'SOA')?.data.fields[SOA_SERIAL_FIELD] ?? 0);
}
