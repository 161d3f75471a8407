import type { Collector } from '../../base/diagnostics/collector';
import { labelsOf, type Name } from '../../dns/name';
import type { ViewZones } from '../expand/project';
import type { Namespace } from '../model/namespace';
import { enclosureOf, optionsInForce } from '../model/options';
import { madeRecord } from '../model/record';
import type { ServerSettings } from '../read/server/settings';
import { Additions } from './additions';
import { checkParentsExist, deriveDelegations } from './delegations';
import { deriveReverseZones } from './reverse';

/** Adds, view by view, the zones, records and options that follow from other zones. */
export function derive(
  expanded: readonly ViewZones[],
  server: ServerSettings,
  collector: Collector,
): Namespace[] {
  const namespaces = expanded.map((zones) => {
    const namespace = deriveCatalogs(deriveDelegations(deriveReverseZones(zones, collector)));
    return withEnclosure(namespace, server);
  });
  checkParentsExist(namespaces);
  return namespaces;
}

/** A zone takes the key of its view, and the options that it does not set from there and from the top-level `named`. */
function withEnclosure(namespace: Namespace, { views, named }: ServerSettings): Namespace {
  const view = views.find(({ name }) => name === namespace.view);
  if (!view && !named) return namespace;
  const enclosure = enclosureOf(named?.statements ?? [], view?.statements);
  return namespace.withZones(
    namespace.zones.map((zone) => ({
      ...zone,
      viewKey: view?.key,
      options: {
        ...zone.options,
        ...optionsInForce(zone.options.statements.values(), enclosure, zone.options.updates),
      },
    })),
  );
}

/** Lists each member in its catalog zone (RFC 9432). */
function deriveCatalogs(namespace: Namespace): Namespace {
  const additions = new Additions();
  for (const { domain, catalog: membership } of namespace.zones) {
    const catalog = membership && namespace.zoneOf(membership.domain);
    if (!catalog?.isCatalog || !membership) continue;
    const owner = `${memberId(domain)}.zones.${catalog.domain}`;
    const origin = { section: 'catalog', at: membership.at, rank: 0 } as const;
    additions.add(catalog, madeRecord(owner, 'PTR', domain, catalog.content.defaultTtl, origin));
  }
  return additions.applyTo(namespace);
}

/** The SHA-1 of the name as a packet has it. It must never change: a secondary drops a member whose ID does. */
function memberId(domain: Name): string {
  const wire = labelsOf(domain).map((label) => String.fromCharCode(label.length) + label);
  // Loaded here, since it is slow to load and few projects need it.
  return require('node:crypto')
    .createHash('sha1')
    .update(`${wire.join('')}\0`, 'latin1')
    .digest('hex');
}
