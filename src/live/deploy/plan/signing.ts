// Where a deploy starts, stops or changes the signing of a zone.
import { join } from 'node:path';
import { zoneKey, zoneName, type ZoneId } from '../../../dns/zone-id';
import { INDEX_FILE } from '../../../pipeline/model/file-names';
import type { Zone } from '../../../pipeline/model/zone';
import { ServerFailure } from '../../../servers/common/control-program';
import type { LiveZone } from '../../../servers/common/driver';
import type { Observation, ObservedZone } from '../observe/observation';
import { untouchedSinceDeploy } from '../observe/stored';
import type { Wanted } from '../wanted';

function isSignedOtherwise(seen: Observation, { declared, willBeDeclared, live }: ObservedZone): boolean {
  if (!willBeDeclared) return false;
  if (declared && declared.signing !== willBeDeclared.signing) return true;
  // After a takeover, a killed deploy or a restored folder, the files do not say how the server was set up.
  const isInDoubt = seen.ledger.deployed && !untouchedSinceDeploy(seen)(join(seen.folders.conf, INDEX_FILE));
  const isUnsure = !declared || (live !== undefined && isInDoubt === true);
  return isUnsure && (live?.isSigned ?? false) !== (willBeDeclared.signing !== '');
}

/** A signer that is set up anew starts again from the serial of the file. */
export function keepsSigner({ declared, willBeDeclared }: ObservedZone): boolean {
  return !declared || declared.signing === willBeDeclared?.signing;
}

/** named sets a zone up anew when its signing starts or stops, or moves between inline and in place. */
export function signingTurn(seen: Observation, zone: ObservedZone): 'starts' | 'stops' | undefined {
  const { live, willBeDeclared } = zone;
  const changesSigner = live?.signsInPlace
    ? willBeDeclared?.isSignedInline
    : live?.isSignedInline && willBeDeclared?.signsInPlace;
  if (changesSigner && willBeDeclared?.isSigned) return 'starts';
  if (!isSignedOtherwise(seen, zone)) return undefined;
  if (willBeDeclared?.signing === '') return 'stops';
  return willBeDeclared?.isSigned && !live?.isSigned ? 'starts' : undefined;
}

/** Whatever a deploy took out of such a zone, named would put its keys back. */
export function checkCanUnsign(zone: ZoneId, live: LiveZone | undefined): void {
  if (!live?.isSigned || !live.signsInPlace) return;
  throw new ServerFailure(
    `named signs ${zoneName(zone)} in place, and would go on without its signing options`,
    'deploy it with inline-signing: yes first, and then without the signing options',
  );
}

/** The zones that are served signed, and may get other keys or none. So may one that takes such a zone over into a view. */
export function signingAtRisk(seen: Observation, wanted: Wanted): Zone[] {
  return wanted.zones.filter((one) => {
    const [zone, viewless] = [seen.zones.get(zoneKey(one)), seen.zones.get(one.domain)];
    if (!zone) return false;
    if (zone.live) return zone.live.isSigned && isSignedOtherwise(seen, zone);
    return viewless?.live?.isSigned === true && !viewless.inFolder && !zone.willBeDeclared?.signing;
  });
}
