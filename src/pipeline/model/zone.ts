import type { Report } from '../../base/diagnostics/problem';
import type { RuleLevels } from '../../base/diagnostics/rules';
import type { Place } from '../../base/file';
import type { Name } from '../../dns/name';
import type { ReverseBlock } from '../../dns/reverse';
import type { Entry } from '../entries/entry';
import type { FilledVariable } from '../entries/fill';
import type { InheritanceGraph } from '../merge/graph';
import type { KeyUse } from '../read/server/settings';
import type { ZoneDefinition } from '../read/zone';
import type { OutsideServer } from '../sections/draft';
import type { SerialPolicy } from '../sections/soa';
import type { Content, GivenTtls } from './content';
import type { ZoneOptions } from './options';
import type { Superseded, BuiltRecord } from './record';
import type { Transfer } from './transfer';

export interface SerialSettings {
  readonly policy: SerialPolicy;
  readonly after: number | undefined;
  readonly at: Place;
}

/** A name that an address could lead back to. */
export interface Pointer {
  readonly address: string;
  /** Whether it was set under `reverse`, by a machine's `ptr` alone or in a list, or is a machine's own name. */
  readonly choice: 'by-hand' | 'ptr' | 'list' | 'default';
  readonly record: BuiltRecord;
}

export interface ReverseNetwork {
  readonly network: ReverseBlock;
  readonly at: Place;
  readonly pointers: readonly Pointer[];
  /** The addresses that are given `null`, and where. */
  readonly withoutPointer: ReadonlyMap<string, Place>;
}

/** The catalog that lists a zone. */
export interface Membership {
  readonly domain: Name;
  readonly at: Place;
}

/** All that expanding a definition gives. The domains of a zone share one where they can. */
export interface Expansion {
  readonly content: Content;
  readonly serial: SerialSettings;
  readonly outsideServers: readonly OutsideServer[];
  readonly options: ZoneOptions;
  readonly transfer: Transfer | undefined;
  readonly catalog: Membership | undefined;
  readonly isCatalog: boolean;
  readonly superseded: readonly Superseded[];
  readonly ttls: GivenTtls;
  readonly reverse: readonly ReverseNetwork[];
  /** Those of its machines. */
  readonly pointers: readonly Pointer[];
  readonly delegate: { readonly at: Place; readonly isInherited: boolean } | undefined;
  /** By their owners. Their records are in `content` too. */
  readonly subdomains: ReadonlyMap<Name, Subdomain>;
  /** Its own `rules`. */
  readonly levels: RuleLevels;
  /** The variables that went into each key or value that has any. */
  readonly variablesAt: ReadonlyMap<Place, readonly FilledVariable[]>;
  /** What it was merged from. The merged entries are not kept, so whoever needs them all merges again. */
  readonly ancestry: { readonly lineage: readonly ZoneDefinition[]; readonly graph: InheritanceGraph };
}

/** What a zone and a subdomain both expand to. Names are relative to the one or the other. */
export interface ZonePart extends Pick<
  Expansion,
  'superseded' | 'ttls' | 'pointers' | 'outsideServers' | 'subdomains' | 'variablesAt' | 'ancestry'
> {
  readonly records: readonly BuiltRecord[];
  readonly defaultTtl: number;
  /** Owners that lost a record to a mistake that has been reported. */
  readonly doubtful: ReadonlySet<Name>;
  /** Whether a whole section, or a whole subdomain, was lost to one. */
  readonly isDamaged: boolean;
}

export interface Subdomain {
  readonly owner: Name;
  /** The one under `subdomains` that asks for it. */
  readonly entry: Entry<unknown>;
  readonly part: ZonePart;
}

/** One domain, as it will be served. */
export interface Zone extends Expansion {
  readonly domain: Name;
  /** The view that this copy is in, if the project has views. */
  readonly view: string | undefined;
  /** The key that leads to that view. */
  readonly viewKey?: KeyUse | undefined;
  /** The views that its definition asks for; undefined for any that has no other zone for the domain. */
  readonly views: readonly string[] | undefined;
  /** Where the domain is listed. */
  readonly at: Place;
  /** Whether it is the domain of its definition that reverse zones take their names from. */
  readonly isFirst: boolean;
  /** The name of its definition, and where that stands. */
  readonly definition: Place & { readonly text: string };
  /** Reports a problem as reaching this domain, under the zone's own `rules`. */
  readonly report: Report;
}
