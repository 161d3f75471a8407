// Whether a secondary would get each zone, and serve it as the primary does.
import { optionsInForce, signingOf } from '../../model/options';
import type { Zone } from '../../model/zone';
import type { Layout } from '../layout';
import type { Served } from '../served';
import { checkMembers } from './member-checks';
import { declaredZones, primariesOf } from './secondary';
import { checkViewsFetched } from './view-checks';

export function checkSecondary(project: Served, layout: Layout): void {
  for (const namespace of project.namespaces) {
    for (const zone of declaredZones(namespace, layout)) checkHasPrimaries(zone, layout);
    for (const zone of namespace.zones) checkIsNotSigned(zone);
    checkMembers(namespace, project.server, layout);
  }
  checkViewsFetched(project, layout);
}

function checkHasPrimaries(zone: Zone, layout: Layout): void {
  if (primariesOf(zone, layout).length > 0) return;
  zone.report({
    rule: 'missing-key',
    at: zone.transfer?.at ?? zone.definition,
    message: 'a secondary cannot fetch this zone: it has no primaries',
    hint: 'give it transfer: {primaries: ADDRESS}, or name the primary with --master',
  });
}

/** A secondary's statement leaves out the zone's own signing options, and so those round it would count. */
function checkIsNotSigned({ options, report }: Zone): void {
  const { policy, at } = signingOf(optionsInForce([], options)) ?? {};
  if (!at || policy === undefined) return;
  report({
    rule: 'server-option',
    at,
    message: 'named refuses a secondary zone under a dnssec-policy that is set for all zones',
    hint: 'remove it, and give dnssec to the zones that are to be signed',
  });
}
