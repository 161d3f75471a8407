// The checks that depend on a server's role or its software.
import type { Report } from '../../base/diagnostics/problem';
import { APEX } from '../../dns/name';
import { declaredZones, primariesOf } from '../model/secondaries';
import type { Zone } from '../model/zone';
import type { ServedProject, ServerProfile } from '../target';

export function checkServer(project: ServedProject, profile: ServerProfile, report: Report): void {
  if (profile.role === 'secondary') {
    for (const namespace of project.namespaces)
      for (const zone of declaredZones(namespace, profile)) checkHasPrimaries(zone, profile);
  }
  profile.target.check(project, profile, report);
}

function checkHasPrimaries(zone: Zone, profile: ServerProfile): void {
  if (primariesOf(zone, profile).length > 0) return;
  // A mistake that has been reported may have taken them.
  if (zone.transfer?.isInDoubt || zone.content.isInDoubt(APEX)) return;
  zone.report({
    rule: 'missing-key',
    at: zone.transfer?.at ?? zone.definition,
    message: 'a secondary cannot fetch this zone: it has no primaries',
    hint: 'give it transfer: {primaries: ADDRESS}, or name the primary with --master',
  });
}
