import { quote } from '../../base/diagnostics/wording';
import { absolute, APEX, isAbsolute, relative, ROOT, withoutFinalDot, type Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import type { Entry, Named, Removal, Value } from '../entries/entry';
import type { Scope } from '../entries/scope';
import type { Machine, MergedZone } from '../merge/merge';
import { append } from '../model/content';
import type { Origin, SectionName } from '../model/record';
import type { GivenTtl } from '../model/ttls';
import type { OutsideServer } from '../model/zone';

/** The type of a claim that removes a whole name. */
export const EVERY_TYPE = '*';

/** What one entry says about the records of one name and type. */
export interface Claim {
  readonly owner: Name;
  readonly type: string;
  readonly origin: Origin & { readonly entry: Entry<unknown> };
  /** None if the entry is a removal. They are read only if the claim stands. */
  readonly values: readonly Value<Rdata>[];
  /** Whether it leaves inherited values standing. */
  readonly adds?: boolean;
  readonly machine?: Machine;
}

/** A zone while its sections are being expanded. */
export class Draft {
  /** In the order of the zone file. */
  readonly claims: Claim[] = [];
  readonly ttls: GivenTtl[] = [];
  readonly outsideServers: OutsideServer[] = [];
  /** Owners that lost a record to a mistake that has been reported. */
  readonly doubtful = new Set<Name>();

  private grouped: Claim[][] | undefined;

  /** `ranks` gives each zone's place in the lineage. `damaged` says that one of them lost a section. */
  constructor(
    readonly zone: MergedZone,
    readonly scope: Scope,
    private readonly ranks: ReadonlyMap<string, number>,
    readonly damaged: boolean,
  ) {}

  /** The claims on each name. It is for when all have been made. */
  claimsByOwner(): readonly (readonly Claim[])[] {
    if (this.grouped) return this.grouped;
    const byOwner = new Map<Name, Claim[]>();
    for (const claim of this.claims) append(byOwner, claim.owner, claim);
    return (this.grouped = [...byOwner.values()]);
  }

  rankOf({ zone }: Entry<unknown>): number {
    return this.ranks.get(zone) ?? 0;
  }

  isInherited(entry: Entry<unknown>): boolean {
    return this.rankOf(entry) < this.ranks.size - 1;
  }

  originOf(section: SectionName, entry: Entry<unknown>): Claim['origin'] {
    return { section, at: entry.key, rank: this.rankOf(entry), entry };
  }

  /** Claims one record that was put together here, or puts the name in doubt if that failed. */
  give(origin: Claim['origin'], owner: Name, type: string, data: Rdata | undefined): void {
    this.claims.push({ owner, type, origin, values: [{ at: origin.at, parsed: data }] });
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
  return [...table.keys()]
    .sort()
    .map((key) => table.get(key))
    .filter((item) => item !== undefined);
}
