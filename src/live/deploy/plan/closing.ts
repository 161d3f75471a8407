// The end of a deploy that went well: the ledger says so, and what the server has no more use for goes.
import { removalOf } from '../../../base/machine';
import { greatestSerial } from '../../../dns/serial';
import { zoneKey } from '../../../dns/zone-id';
import { dataFilePath } from '../../../pipeline/model/file-names';
import { ledgerChange } from '../../../pipeline/render/installation';
import type { Deployed } from '../../../pipeline/render/ledger';
import type { LiveZones } from '../../../servers/common/driver';
import type { Observation } from '../observe/observation';
import { withSigningTurn } from './loads';
import type { DeployPlan } from './plan';
import { install, optional, order, type Step } from './steps';

/** `now` are the zones that were loaded, as they were last seen. */
export function closingSteps(
  seen: Observation,
  plan: DeployPlan,
  now: LiveZones,
  times: Pick<Deployed, 'configuredAt' | 'indexChangedAt'>,
): Step[] {
  const { installation, loads } = plan;
  const ledgers = Array.from(installation.ledgers, ([folder, ledger]) => {
    const serials = new Map(ledger.serials);
    for (const zone of seen.zones.values()) {
      const name = dataFilePath(zone);
      const known = [
        now.get(zoneKey(zone))?.served,
        zone.live?.served,
        serials.get(name),
        seen.ledger.serials.get(name),
      ];
      const serial = greatestSerial(known);
      if (serial !== undefined && (ledger.files.has(name) || ledger.dynamic.has(name)))
        serials.set(name, serial);
    }
    const deployed = ledger.deployed && { ...ledger.deployed, unfinished: false, frozen: [], ...times };
    return ledgerChange(folder, { ...ledger, serials, deployed });
  });
  const { allOf, signedCopyOf } = seen.server.companions;
  const leftovers = [
    ...installation.removed.filter((path) => path.endsWith('.data')).flatMap(allOf),
    ...loads.filter(({ signing }) => signing === 'stops').flatMap(({ path }) => signedCopyOf(path)),
  ];
  // Knot would go back to the whole zone in the journal, if the zone took updates again.
  const madeStatic = loads
    .filter(
      ({ zone, becomesStatic }) => becomesStatic && !seen.willBeDeclared.get(zoneKey(zone))?.movesSerial,
    )
    .map(({ zone }) => zone);
  return [
    install({ phases: [plan.dynamic.recordsAfter, ledgers] }),
    ...order('dropJournals', [...withSigningTurn(loads, 'stops'), ...madeStatic]).map(optional),
    ...(leftovers.length > 0 ? [optional(install({ phases: [leftovers.map(removalOf)] }))] : []),
  ];
}
