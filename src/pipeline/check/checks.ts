// The check stage. A new rule is one more function in one of these lists.
import type { Report } from '../../base/diagnostics/problem';
import type { Progress } from '../../base/source';
import { APEX } from '../../dns/name';
import { batchesOf } from '../batch';
import type { Namespace } from '../model/namespace';
import { declaredZones, primariesOf } from '../model/secondaries';
import type { Zone } from '../model/zone';
import type { ServedProject, ServerProfile } from '../target';
import { checkAliasChains, checkCnames } from './aliases';
import { checkChain } from './chain';
import { checkGlue, checkHiddenData, checkParent, checkSignedDelegations } from './delegations';
import { checkNameServers, checkOutsideServers, checkSecondServer } from './name-servers';
import { checkHostNames, checkInternationalLabels, checkNameLengths } from './names';
import { checkStaleAddresses, checkTtlsApply } from './overrides';
import { checkAssociations, checkCaa } from './rdata/certificates';
import { checkDkim } from './rdata/dkim';
import { checkDmarc, checkDmarcReports } from './rdata/dmarc';
import { checkCdsRecords, checkDigests, checkNsec3Algorithm } from './rdata/dnssec';
import { checkMailbox, checkSoaTimers } from './rdata/soa';
import { checkSpf, checkSpfType } from './rdata/spf';
import { checkLineBreaks, checkQuotes } from './rdata/txt';
import { checkNullMx, checkPlacement, checkSingletons } from './rrsets';
import type { Check } from './rule';
import { checkSizes } from './sizes';
import { checkTargets } from './targets';
import { checkPartialWildcards, checkWildcards } from './wildcards';
import { checkOptionsAgree, checkRecordsFitOptions } from './zone-options';

/** Faults that keep named from loading a zone as it is written. */
const LOAD_CHECKS: readonly Check[] = [
  checkCnames,
  checkPlacement,
  checkSingletons,
  checkNameServers,
  checkNameLengths,
  checkHostNames,
  checkSizes,
  checkOptionsAgree,
  checkRecordsFitOptions,
  checkCdsRecords,
  checkNsec3Algorithm,
];

/** Likely mistakes in a zone that named would load. */
const MISTAKE_CHECKS: readonly Check[] = [
  checkTargets,
  checkOutsideServers,
  checkSecondServer,
  checkNullMx,
  checkGlue,
  checkHiddenData,
  checkSignedDelegations,
  checkParent,
  checkChain,
  checkWildcards,
  checkPartialWildcards,
  checkStaleAddresses,
  checkTtlsApply,
  checkLineBreaks,
  checkQuotes,
  checkSpf,
  checkSpfType,
  checkDmarc,
  checkDmarcReports,
  checkDkim,
  checkInternationalLabels,
  checkCaa,
  checkAssociations,
  checkDigests,
  checkSoaTimers,
  checkMailbox,
];

export function checkLoads(zone: Zone, namespace: Namespace): void {
  for (const check of LOAD_CHECKS) check(zone, namespace);
}

export function checkProject(namespace: Namespace, progress: Progress): void {
  for (const batch of batchesOf(namespace.zones, 'Checking domains', progress)) {
    for (const check of [...LOAD_CHECKS, ...MISTAKE_CHECKS]) for (const zone of batch) check(zone, namespace);
  }
  checkAliasChains(namespace);
}

/** The checks that depend on a server's role or its software. */
export function checkServer(project: ServedProject, profile: ServerProfile, report: Report): void {
  for (const namespace of profile.role === 'secondary' ? project.namespaces : []) {
    for (const zone of declaredZones(namespace, profile)) {
      // A mistake that has been reported may have taken them.
      const isInDoubt = zone.transfer?.isInDoubt === true || zone.content.isInDoubt(APEX);
      if (isInDoubt || primariesOf(zone, profile).length > 0) continue;
      zone.report({
        rule: 'missing-key',
        at: zone.transfer?.at ?? zone.definition,
        message: 'a secondary cannot fetch this zone: it has no primaries',
        hint: 'give it transfer: {primaries: ADDRESS}, or name the primary with --master',
      });
    }
  }
  profile.target.check(project, profile, report);
}
