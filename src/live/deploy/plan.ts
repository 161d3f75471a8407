// The plan of `diff`, put right by what only the running server can tell.
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import type { Server } from '../../host/dig';
import type { Plan, Risk, ZoneChange } from '../../inspect/diff/plan';
import type { Side } from '../../inspect/diff/side';
import { compareServedZones } from '../verify/compare-server';
import type { Survey } from './survey';

/**
 * The folder's zones. One that is served though its file is not there, as when nozone takes it over,
 * stands as the server shows it.
 */
export function oldSide({ side, liveZones, unmanaged }: Survey, project: Side, address: Server): Side {
  const known = new Map(side.map((zone) => [zoneKey(zone), zone]));
  const withoutFile = project.filter((zone) => !known.get(zoneKey(zone))?.records.length);
  for (const zone of withoutFile) known.delete(zoneKey(zone));
  const isShown = ({ domain, view }: ZoneId): boolean =>
    (view === undefined ? liveZones : unmanaged).has(domain);
  const asked = [...new Map(withoutFile.filter(isShown).map((zone) => [zone.domain, zone])).values()];
  const served = compareServedZones(address, asked).flatMap((finding) =>
    finding.kind === 'served'
      ? { domain: finding.zone.domain, records: finding.records, statements: undefined }
      : [],
  );
  return [...known.values(), ...served];
}

/** The records of a dynamic zone are left alone unless it is `seeded`. Whether signing changes is settled later. */
export function asDeployed({ zones }: Plan, isSeeded: (zone: ZoneId) => boolean): ZoneChange[] {
  return zones.flatMap((zone) => {
    if (zone.kind !== 'changed') return zone;
    if (zone.rrsets.length + zone.settings.length === 0) return [];
    if (!zone.isDynamic || isSeeded(zone))
      return {
        ...zone,
        isDynamic: false,
        risks: zone.risks.filter(({ kind }) => kind !== 'signing-changed'),
      };
    return zone.settings.length > 0 ? { ...zone, rrsets: [], risks: [] } : [];
  });
}

/** `resigned` are served signed, and their signing changes. That may be in a policy, outside their own settings. */
export function withSigningRisks(changes: readonly ZoneChange[], resigned: readonly ZoneId[]): ZoneChange[] {
  const byKey = new Map(changes.map((change) => [zoneKey(change), change]));
  const risk: Risk = { kind: 'signing-changed' };
  for (const { domain, view } of resigned) {
    const key = zoneKey({ domain, view });
    const change = byKey.get(key) ?? { ...UNCHANGED_ZONE, domain, view };
    byKey.set(key, { ...change, risks: [...change.risks, risk] });
  }
  return [...byKey.values()];
}

const UNCHANGED_ZONE: Omit<ZoneChange, keyof ZoneId> = {
  kind: 'changed',
  cause: undefined,
  rrsets: [],
  settings: [],
  risks: [],
  isDynamic: false,
};
