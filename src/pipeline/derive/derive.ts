import type { Collector } from '../../base/diagnostics/collector';
import type { ViewZones } from '../expand/project';
import type { Namespace } from '../model/namespace';
import { enclosureOf, optionsInForce } from '../model/options';
import type { ServerSettings } from '../read/server/settings';
import { deriveCatalogs } from './catalogs';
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
      options: { ...zone.options, ...optionsInForce(zone.options.statements.values(), enclosure) },
    })),
  );
}
