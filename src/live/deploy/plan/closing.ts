// The end of a deploy that went well: the ledger says so, and what the server has no more use for goes.
import { removalOf } from '../../../base/machine';
import { greatestSerial } from '../../../dns/serial';
import { zoneKey, type ZoneId } from '../../../dns/zone-id';
import { dataFilePath } from '../../../pipeline/model/file-names';
import { ledgerChange } from '../../../pipeline/render/installation';
import type { Deployed } from '../../../pipeline/render/ledger';
import type { LiveZones } from '../../../servers/common/driver';
import type { Observation } from '../observe/observation';
import { recordPathOf } from './deployed';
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
  const { installation, loads, superseded } = plan;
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
    const deployed = ledger.deployed && { ...ledger.deployed, unfinished: false, ...times };
    return ledgerChange(folder, { ...ledger, serials, deployed });
  });
  const { allOf, signedCopyOf } = seen.server.companions;
  const leftovers = [
    ...installation.removed.filter((path) => path.endsWith('.data')).flatMap(allOf),
    ...loads.filter(({ signing }) => signing === 'stops').flatMap(({ path }) => signedCopyOf(path)),
    ...superseded.flatMap((path) => [...allOf(path), recordPathOf({ path })]),
  ];
  // A journal that outlasted its file would stop a later deploy.
  const phases = [leftovers, superseded].map((paths) => paths.map(removalOf));
  return [
    // These go first, so that the deploy after a killed one drops them.
    ...order('dropJournals', withSpentJournals(seen, plan)).map(optional),
    install({ phases: [plan.dynamic.recordsAfter, ledgers] }),
    ...(leftovers.length > 0 ? [optional(install({ phases }))] : []),
  ];
}

/**
 * The static zones whose journal may hold the whole zone. Knot would go back to that, or fail to add to it, if one was
 * signed or took updates again. A folder that was lost or restored does not tell which zones did so before.
 */
function withSpentJournals({ zones }: Observation, { loads, removed }: DeployPlan): ZoneId[] {
  const leaving = new Set(removed);
  const madeStatic = new Set(loads.filter((load) => load.becomesStatic).map(({ zone }) => zoneKey(zone)));
  const doubtful = [...zones.values()].filter(
    (zone) =>
      zone.live &&
      !leaving.has(zone) &&
      zone.willBeDeclared?.isDynamic === false &&
      !zone.willBeDeclared.movesSerial &&
      (madeStatic.has(zoneKey(zone)) || !zone.isIntact),
  );
  return [
    ...new Map(
      [...withSigningTurn(loads, 'stops'), ...doubtful].map((zone) => [zoneKey(zone), zone]),
    ).values(),
  ];
}
