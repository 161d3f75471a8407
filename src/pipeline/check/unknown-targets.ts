// Targets without a final dot, which have to be names of the zone.
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { familyOf } from '../../dns/address';
import { absolute, APEX, isAbsolute, labelsOf, withoutFinalDot, type Name } from '../../dns/name';
import type { Reference } from '../model/content';
import { cutAbove, type Namespace } from '../model/namespace';
import type { Zone } from '../model/zone';

export const ADDRESS_HINT =
  'a target is a name, not an address: define a machine with that address, and name it here';

/** Whether a target without a final dot is neither defined here nor in somebody else's hands. */
export function isUnknownTarget(zone: Zone, namespace: Namespace, written: Name): boolean {
  const { content, domain } = zone;
  if (isAbsolute(written) || written === APEX || content.byOwner.has(written) || content.isInDoubt(written))
    return false;
  return (
    cutAbove(content, written)?.kind !== 'delegated' &&
    namespace.domainOf(absolute(written, domain)) === domain
  );
}

export function unknownTarget(zone: Zone, { written, at }: Reference): Problem {
  const address = addressIn(written);
  if (address) return { rule: 'unknown-target', at, message: addressMessage(address), hint: ADDRESS_HINT };
  return {
    rule: 'unknown-target',
    at,
    message: `${quote(written)} means ${absolute(written, zone.domain)}, which this zone does not define`,
    hint:
      labelsOf(written).length > 1
        ? `a whole name needs its final dot: write ${quote(`${written}.`)}`
        : 'define that name here, or write the whole name of the target with its final dot',
    guess: () => closest(written, zone.content.byOwner.keys()),
  };
}

/** The IP address that was written where a name belongs, if it is one. */
export function addressIn(written: Name): string | undefined {
  const text = withoutFinalDot(written);
  return /\d$/.test(text) && familyOf(text) ? text : undefined;
}

export function addressMessage(address: string): string {
  return `${address} is an address, but resolvers would look it up as a name`;
}
