// Which reverse zones can be listed as networks under `reverse`, and which zone lists each.
import { append, commonest, groupBy } from '../../base/collections';
import { ADDRESS_BITS } from '../../dns/address';
import { APEX, isWithin, labelsOf, relative, withAncestors, type Name } from '../../dns/name';
import { targetName } from '../../dns/rdata';
import {
  addressNamed,
  classlessAliases,
  classlessTargets,
  isClassless,
  isReverseName,
  reverseDomains,
  usualClasslessDomains,
  type ReverseBlock,
} from '../../dns/reverse';
import type { ImportedRecord } from '../imported';
import type { ZoneRRsets } from './rrsets';

/** A reverse zone that becomes an entry of `reverse`. */
export interface Listing {
  readonly zone: ZoneRRsets;
  readonly network: ReverseBlock;
  /** The zone that most of its PTR records lead to, or else the reverse zone itself. */
  readonly lister: ZoneRRsets;
  /** The entries set by hand. An address without a record gets no PTR. */
  readonly exceptions: Map<string, ImportedRecord | undefined>;
}

/** The zones of one view. */
export class ViewOfZones {
  private readonly byDomain: ReadonlyMap<Name, ZoneRRsets>;

  constructor(all: readonly ZoneRRsets[], view: string | undefined) {
    const own = all.filter(({ source }) => view === undefined || (source.views?.includes(view) ?? true));
    this.byDomain = new Map(own.map((zone) => [zone.domain, zone]));
  }

  has(zone: ZoneRRsets): boolean {
    return this.byDomain.get(zone.domain) === zone;
  }

  /** Those that a name lies in, the nearest first. */
  around(name: Name): ZoneRRsets[] {
    return withAncestors(name).flatMap((domain) => this.byDomain.get(domain) ?? []);
  }
}

export function findListings(zones: readonly ZoneRRsets[], views: readonly ViewOfZones[]): Listing[] {
  const reverse = zones.filter(({ domain }) => isReverseName(domain));
  const viewsOf = (zone: ZoneRRsets): ViewOfZones[] => views.filter((view) => view.has(zone));
  const above = (zone: ZoneRRsets): ZoneRRsets[] => viewsOf(zone).flatMap((view) => view.around(zone.domain));
  // A network reaches into the zones below its own, and its exceptions cannot differ from view to view.
  const uneven = new Set(reverse.flatMap((zone) => above(zone).filter((outer) => !inSameViews(zone, outer))));
  const networks = new Map<ZoneRRsets, ReverseBlock>();
  for (const zone of reverse.filter((one) => !uneven.has(one))) {
    const network = networkOf(zone.domain);
    const parents = viewsOf(zone).flatMap((view) => view.around(zone.domain).slice(1, 2));
    if (network && parents.every((parent) => isLinked(parent, zone, network))) networks.set(zone, network);
  }

  const targets = new Map<ZoneRRsets, Name[]>();
  for (const zone of reverse) {
    const listed = above(zone).find((outer) => networks.has(outer));
    // A classless zone is reached only through its own network.
    if (!listed || (listed !== zone && /^\d+[/_-]/.test(zone.domain))) continue;
    for (const { owner, type, data } of zone.source.records)
      if (type === 'PTR' && addressNamed(owner)) append(targets, listed, targetName(data));
  }
  return [...networks].flatMap(([zone, network]) => {
    const [view] = viewsOf(zone);
    const homes = targets.get(zone)?.flatMap((name) => view?.around(name).slice(0, 1) ?? []);
    if (!homes) return [];
    const usual = commonest(homes);
    const lister = usual && inSameViews(usual, zone) && !isReverseName(usual.domain) ? usual : zone;
    return { zone, network, lister, exceptions: new Map() };
  });
}

function inSameViews({ source: a }: ZoneRRsets, { source: b }: ZoneRRsets): boolean {
  return a.views?.join() === b.views?.join();
}

/** The network whose reverse zone has this name. */
function networkOf(domain: Name): ReverseBlock | undefined {
  const family = isWithin(domain, 'ip6.arpa.') ? 6 : 4;
  const labelBits = family === 4 ? 8 : 4;
  const depth = labelsOf(domain).length - 2;
  const missing = ADDRESS_BITS[family] / labelBits - depth;
  if (depth < 1 || missing < 0) return undefined;
  const address = addressNamed('0.'.repeat(missing) + domain.replace(/^(\d+)[/_-]\d+\./, '$1.'));
  if (address === undefined) return undefined;
  if (family === 6 || missing > 0) {
    const network = { family, address, prefix: depth * labelBits } as const;
    return reverseDomains(network)[0] === domain ? network : undefined;
  }
  const first = Number(address.split('.').at(-1));
  for (let prefix = ADDRESS_BITS[4]; isClassless({ family, address, prefix }); prefix--) {
    const network = { family, address, prefix } as const;
    if (first % 2 ** (ADDRESS_BITS[4] - prefix) !== 0) break;
    if (reverseDomains(network)[0] === domain) return network;
    const isOneAddress = domain.startsWith(`${first}.`);
    if (isOneAddress || usualClasslessDomains(network).includes(domain)) return { ...network, zone: domain };
  }
  return undefined;
}

/** Whether the parent already has all that listing the network would give it. */
function isLinked(parent: ZoneRRsets, zone: ZoneRRsets, network: ReverseBlock): boolean {
  const aliases = isClassless(network) ? classlessAliases(network) : [];
  return (
    isDelegated(parent, zone.domain) &&
    aliases.every(
      ({ asked }) => isDelegated(parent, asked) || parent.find(relative(asked, parent.domain), 'CNAME'),
    )
  );
}

export function isDelegated(zone: ZoneRRsets, name: Name): boolean {
  const owners = withAncestors(name).map((above) => relative(above, zone.domain));
  return owners.slice(0, owners.indexOf(APEX)).some((owner) => zone.find(owner, 'NS'));
}

/** The aliases in the zones above classless networks that `reverse` gives by itself. */
export function derivedAliases(
  listings: readonly Listing[],
  views: readonly ViewOfZones[],
): ImportedRecord[] {
  const classless = listings.filter(({ network }) => isClassless(network));
  const parentOf = ({ zone }: Listing): ZoneRRsets | undefined =>
    views.find((view) => view.has(zone))?.around(zone.domain)[1];
  return [...groupBy(classless, parentOf)].flatMap(([parent, below]) => {
    if (!parent) return [];
    const blocks = below.filter(({ zone }) => inSameViews(zone, parent));
    return [...classlessTargets(blocks.map(({ network }) => network))].flatMap(([asked, target]) => {
      const records = parent.find(relative(asked, parent.domain), 'CNAME')?.records ?? [];
      return isDelegated(parent, asked)
        ? []
        : records.filter(({ ttl, data }) => ttl === parent.ttl && targetName(data) === target);
    });
  });
}
