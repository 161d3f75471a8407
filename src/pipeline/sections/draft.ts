// What the sections of a zone are expanded into: claims on RRsets, each with the entry that made it.
import type schema from '../../../schema/nozone.schema.json';
import { quote } from '../../base/diagnostics/wording';
import type { Place } from '../../base/file';
import { must } from '../../base/invariant';
import { absolute, APEX, isAbsolute, relative, ROOT, withoutFinalDot, type Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import type { Entry, Named, Removal, Value } from '../entries/entry';
import type { Scope } from '../entries/scope';
import type { Sparse } from '../entries/sparse';
import type { MergedMachine } from './machine';

/** Every key that the schema gives a zone, but for the two that say which zone it is. */
export type SectionName = Exclude<keyof typeof schema.definitions.zone.properties, 'inherits' | 'domains'>;

/** Why an owner has a record. */
export interface Origin {
  /** It also says under which title the zone file has the record. */
  readonly section: SectionName | 'soa';
  /** The key that gives the record: its owner's, or under `records` its type's. */
  readonly at: Place;
  /** Under `records`, the owner's key. */
  readonly nameAt?: Place;
  /** The place of that key's zone in the lineage: a higher rank overrides a lower one. */
  readonly rank: number;
  /** Its merged entry, which leads on to what it overrode. */
  readonly entry?: Entry<unknown>;
}

export interface EntryOrigin extends Origin {
  readonly entry: Entry<unknown>;
}

/** The type of a claim that removes every RRset of an owner. */
export const EVERY_TYPE = '*';

/** What one entry says about one RRset. expand/claims.ts decides between those of several entries. */
export interface Claim {
  readonly owner: Name;
  readonly type: string;
  readonly origin: EntryOrigin;
  /** None if the entry is a removal. They are read only if the claim stands. */
  readonly values: readonly Value<Rdata>[];
  /** Whether it leaves inherited values standing. */
  readonly adds?: boolean;
  readonly machine?: MergedMachine;
}

/** A TTL that `records` gives. */
export interface GivenTtl {
  readonly owner: Name;
  /** Undefined if it is for every RRset of the owner. */
  readonly type: string | undefined;
  readonly seconds: number;
  readonly at: Place;
  /** The place of its zone in the lineage. */
  readonly rank: number;
  readonly isInherited: boolean;
}

/** A server that was given a machine, though its name lies outside the zone. */
export interface OutsideServer {
  readonly name: Name;
  readonly at: Place;
}

/** All that one section sees of the others while it is expanded. */
interface WithMachines {
  readonly machines: Sparse<MergedMachine>;
}

/** A zone while its sections are being expanded. */
export class Draft<Sections extends WithMachines = WithMachines> {
  /** In the order of the zone file. */
  readonly claims: Claim[] = [];
  readonly ttls: GivenTtl[] = [];
  readonly outsideServers: OutsideServer[] = [];
  /** Owners that lost a record to a mistake that has been reported. */
  readonly doubtful = new Set<Name>();

  /** `ranks` gives each zone's place in the lineage. A subdomain has the zone that it is in as `outer`. */
  constructor(
    readonly zone: Sections,
    readonly scope: Scope,
    private readonly ranks: ReadonlyMap<string, number>,
    readonly outer?: Draft,
  ) {}

  hasOnlyClaims(): boolean {
    return this.ttls.length + this.outsideServers.length + this.doubtful.size === 0;
  }

  rankOf({ zone }: Entry<unknown>): number {
    return must(this.ranks.get(zone), 'the zone of an entry in its lineage');
  }

  isInherited(entry: Entry<unknown>): boolean {
    return this.rankOf(entry) < this.ranks.size - 1;
  }

  originOf(section: SectionName, entry: Entry<unknown>): EntryOrigin {
    return { section, at: entry.key, rank: this.rankOf(entry), entry };
  }

  /** Claims one record that was put together here, or puts its owner in doubt if that failed. */
  give(origin: EntryOrigin, owner: Name, type: string, rdata: Rdata | undefined): void {
    this.claims.push({ owner, type, origin, values: [{ at: origin.at, parsed: rdata }] });
  }

  remove(section: SectionName, entry: Entry<unknown>, owner: Name, type: string): void {
    this.claims.push({ owner, type, origin: this.originOf(section, entry), values: [] });
  }

  /** Like `ownerOf`, but a name that is being removed need not be one that could own records here. */
  ownerOfHistory(history: readonly Named<Entry<unknown>>[]): Name | undefined {
    const latest = history.at(-1);
    if (latest?.kind !== 'removal') return latest && this.ownerOf(latest);
    const name = this.scope.peek(latest.name) ?? latest.key.text;
    return this.scope.shorten(name);
  }

  /** The relative name that a key stands for, or undefined if it cannot own records here. */
  ownerOf({ name, key }: Named<Entry<unknown>>): Name | undefined {
    const { scope } = this;
    const written = scope.get(name);
    if (written === undefined) return undefined;
    const domain = withoutFinalDot(scope.domain);
    if (isAbsolute(written)) {
      if (scope.contains(written)) return relative(written, scope.domain);
      scope.report({
        rule: 'out-of-zone',
        at: key,
        message: `${quote(written)} is not in ${domain}, so named would drop it`,
        hint: 'without its final dot a name is relative to each domain; or move it to the zone that it belongs to',
      });
      return undefined;
    }
    if (written === APEX || scope.domain === ROOT || !scope.contains(absolute(written, ROOT))) return written;
    const short = relative(absolute(written, ROOT), scope.domain);
    scope.report({
      rule: 'repeated-domain',
      at: key,
      message: `${quote(written)} would become ${absolute(written, scope.domain)}`,
      hint: `names are relative to the domain: write ${quote(short)}`,
    });
    this.doubtful.add(short);
    return undefined;
  }
}

/** The entries of a merged table that were not removed, in the order of their keys. */
export function standing<E extends Entry<unknown>>(table: ReadonlyMap<string, E>): Exclude<E, Removal>[] {
  return inKeyOrder(table).filter((entry): entry is Exclude<E, Removal> => entry.kind === 'given');
}

export function inKeyOrder<T>(table: ReadonlyMap<string, T>): T[] {
  if (table.size < 2) return [...table.values()];
  return [...table.keys()]
    .sort()
    .map((key) => table.get(key))
    .filter((item) => item !== undefined);
}
