import type { Collector } from '../../base/diagnostics/collector';
import type { ViewZones } from '../expand/project';
import type { Namespace } from '../model/namespace';
import type { ServerSettings } from '../read/server/settings';
import { deriveCatalogs } from './catalogs';
import { checkParentsExist, deriveDelegations } from './delegations';
import { deriveOuterOptions } from './outer-options';
import { deriveReverseZones } from './reverse';
import { deriveTransfers } from './transfers';

/** Adds, view by view, the zones, records and options that follow from other zones. */
export function derive(
  expanded: readonly ViewZones[],
  server: ServerSettings,
  collector: Collector,
): Namespace[] {
  const namespaces = expanded.map((zones) => {
    const namespace = deriveCatalogs(deriveDelegations(deriveReverseZones(zones, collector)));
    const view = server.views.find(({ name }) => name === namespace.view);
    return deriveOuterOptions(deriveTransfers(namespace, view), view, server);
  });
  checkParentsExist(namespaces);
  return namespaces;
}
