import { sortedBy } from '../../base/order';
import {
  absolute,
  APEX,
  childOf,
  isAbsolute,
  parentOf,
  relative,
  withAncestors,
  withoutFinalDot,
  type Name,
} from '../../dns/name';
import type { Content } from './content';
import type { BuiltRecord } from './record';
import type { Zone } from './zone';

/** What a server with all the project's zones knows about a name. */
export type Lookup =
  | { readonly kind: 'outside' }
  /** No such name, and no wildcard for it. */
  | { readonly kind: 'missing'; readonly zone: Zone; readonly owner: Name }
  /** The name, or the wildcard that answers for it. An empty non-terminal has no records. */
  | (LookupMatch & { readonly kind: 'found' | 'wildcard' })
  /** The NS records of the delegation that it lies at or under, or the DNAME above it. */
  | (LookupMatch & { readonly kind: 'delegated' | 'redirected' });

interface LookupMatch {
  readonly zone: Zone;
  /** The name that was asked for, relative to the zone. */
  readonly owner: Name;
  readonly records: readonly BuiltRecord[];
}

/** The zones that are served together: those of one view. */
export class Namespace {
  /** In the order of their domains. */
  readonly zones: readonly Zone[];
  private readonly byDomain: ReadonlyMap<Name, Zone>;
  private parents: ReadonlySet<Name | undefined> | undefined;

  /** `unbuilt` are the project's domains whose zones a mistake kept from being built. */
  constructor(
    readonly view: string | undefined,
    zones: readonly Zone[],
    private readonly unbuilt: ReadonlySet<Name>,
  ) {
    this.zones = sortedBy(zones, ({ domain }) => withoutFinalDot(domain));
    this.byDomain = new Map(zones.map((zone) => [zone.domain, zone]));
  }

  withZones(zones: readonly Zone[]): Namespace {
    return new Namespace(this.view, zones, this.unbuilt);
  }

  /** The nearest domain of the project that an absolute name lies in. */
  domainOf(name: Name): Name | undefined {
    let domain: Name | undefined = name;
    while (domain !== undefined && !this.byDomain.has(domain) && !this.unbuilt.has(domain))
      domain = parentOf(domain);
    return domain;
  }

  domainAbove(domain: Name): Name | undefined {
    const above = parentOf(domain);
    return above === undefined ? undefined : this.domainOf(above);
  }

  parentOf({ domain }: Zone): Zone | undefined {
    const above = this.domainAbove(domain);
    return above === undefined ? undefined : this.byDomain.get(above);
  }

  zoneOf(name: Name): Zone | undefined {
    const domain = this.domainOf(name);
    return domain === undefined ? undefined : this.byDomain.get(domain);
  }

  lookup(name: Name): Lookup {
    const zone = this.zoneOf(name);
    return zone ? lookupIn(zone, relative(name, zone.domain)) : { kind: 'outside' };
  }

  /** Looks up a name from a zone's rdata. A relative one stays in the zone unless another domain lies below it. */
  lookupFrom(zone: Zone, name: Name): Lookup {
    this.parents ??= new Set([...this.byDomain.keys(), ...this.unbuilt].map((one) => this.domainAbove(one)));
    const mayLeave = isAbsolute(name) || this.parents.has(zone.domain);
    return mayLeave ? this.lookup(absolute(name, zone.domain)) : lookupIn(zone, name);
  }
}

/** What one zone by itself says about a relative name. */
export function lookupIn(zone: Zone, owner: Name): Exclude<Lookup, { kind: 'outside' }> {
  const { content } = zone;
  const cut = cutAbove(content, owner);
  if (cut) return { ...cut, zone, owner };
  if (content.exists(owner)) return { kind: 'found', zone, owner, records: content.at(owner) };
  const wildcard = wildcardFor(content, owner);
  return content.exists(wildcard)
    ? { kind: 'wildcard', zone, owner, records: content.at(wildcard) }
    : { kind: 'missing', zone, owner };
}

/** The only wildcard that could answer for a missing name: that of its nearest ancestor that exists. */
export function wildcardFor(content: Content, owner: Name): Name {
  return childOf(withAncestors(owner).find((name) => content.exists(name)) ?? APEX, '*');
}

/** The highest delegation or DNAME above a name, which hides the zone's own records there. */
export function cutAbove(
  content: Content,
  owner: Name,
): { readonly kind: 'delegated' | 'redirected'; readonly records: BuiltRecord[] } | undefined {
  if (!content.hasCuts) return undefined;
  for (const name of withAncestors(owner).reverse()) {
    const servers = name === APEX ? [] : content.find(name, 'NS');
    if (servers.length > 0) return { kind: 'delegated', records: servers };
    const dnames = name === owner ? [] : content.find(name, 'DNAME');
    if (dnames.length > 0) return { kind: 'redirected', records: dnames };
  }
  return undefined;
}

export function isAddress({ type }: { readonly type: string }): boolean {
  return type === 'A' || type === 'AAAA';
}
