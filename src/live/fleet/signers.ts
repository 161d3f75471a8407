// Each primary signs with the keys in its own folder, and nothing carries them to another.
import { series } from '../../base/diagnostics/wording';
import { zoneKey } from '../../dns/zone-id';
import { staysSigned } from '../../pipeline/model/options';
import { isServerTrouble } from '../../servers/common/control-program';
import { apexesOn, type Apexes } from '../chain/apexes';
import { listOfZones } from '../deploy/site';
import type { FleetPlan } from './plan';

/** For after the change, since a zone has no keys until it is served. */
export async function warningOnSigners({
  compiled,
  primaries,
  outcomes,
  request,
}: FleetPlan): Promise<string | undefined> {
  const live = [...primaries].filter(([member]) => outcomes.get(member)?.kind === 'live');
  const signed = compiled.zones.filter(({ options }) => staysSigned(options));
  if (live.length < 2 || signed.length === 0) return undefined;
  let served: Apexes[];
  try {
    served = await Promise.all(live.map(([, { site }]) => apexesOn(site, signed)));
  } catch (error) {
    if (!isServerTrouble(error)) throw error;
    return `the primaries' DNSSEC keys were not compared: ${error.message}`;
  }
  const apart = signed.filter((zone) => {
    const copies = served.flatMap((apexes) => apexes.get(zoneKey(zone)) ?? []);
    return copies.some((one) => copies.some((other) => one.lacksKeysOf(other)));
  });
  if (apart.length === 0) return undefined;
  // In the project's order, since the plans come in as they are done.
  const names = series(
    request.members.flatMap((member) => (live.some(([one]) => one === member) ? (member.name ?? []) : [])),
    'and',
  );
  return `${names} do not sign ${listOfZones(apart)} with the same keys, so validating resolvers fail once the parent has a DS; keep one primary and make the others secondaries, or give them all the same keys`;
}
