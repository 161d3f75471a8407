import type { Progress } from '../../base/source';
import type { Namespace } from '../model/namespace';
import type { Zone } from '../model/zone';
import { checkAliasChains } from './alias-chains';
import { checkCnames } from './aliases';
import { DATA_CHECKS } from './data/checks';
import { checkGlue, checkHiddenData, checkSignedDelegations } from './delegations';
import { checkDemands } from './demands';
import { checkNameServers, checkOutsideServers, checkSecondServer } from './name-servers';
import { checkHostNames, checkNameLengths } from './names';
import { checkNullMx } from './null-mx';
import { checkOptionsAgree } from './option-conflicts';
import { checkParent } from './parents';
import { checkPlacement, checkSingletons } from './placement';
import type { Check } from './rule';
import { checkHashing, checkKeyRequests } from './signing';
import { checkSizes } from './sizes';
import { checkStaleAddresses } from './stale-addresses';
import { checkTargets } from './targets';
import { checkTtlsApply } from './ttls';
import { checkPartialWildcards, checkWildcards } from './wildcards';

/** What keeps named from loading a zone as it is written. */
const LOAD_CHECKS: readonly Check[] = [
  checkCnames,
  checkPlacement,
  checkSingletons,
  checkNameServers,
  checkNameLengths,
  checkHostNames,
  checkSizes,
  checkOptionsAgree,
  checkDemands,
  checkKeyRequests,
  checkHashing,
];

/** What loads, and is not what was meant. */
const SENSE_CHECKS: readonly Check[] = [
  checkTargets,
  checkOutsideServers,
  checkSecondServer,
  checkNullMx,
  checkGlue,
  checkHiddenData,
  checkSignedDelegations,
  checkParent,
  checkWildcards,
  checkPartialWildcards,
  checkStaleAddresses,
  checkTtlsApply,
  ...DATA_CHECKS,
];

export function checkLoads(zone: Zone, namespace: Namespace): void {
  for (const check of LOAD_CHECKS) check(zone, namespace);
}

export function checkProject(namespace: Namespace, progress: Progress): void {
  for (const [index, zone] of namespace.zones.entries()) {
    progress('Checking domains', index, namespace.zones.length);
    checkLoads(zone, namespace);
    for (const check of SENSE_CHECKS) check(zone, namespace);
  }
  checkAliasChains(namespace);
}
