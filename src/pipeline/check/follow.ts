// Where the target of a record leads, for the checks that follow it.
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { familyOf } from '../../dns/address';
import {
  absolute,
  childOf,
  relative,
  type Name,
  APEX,
  isAbsolute,
  labelsOf,
  withoutFinalDot,
} from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import type { Reference } from '../model/content';
import { type Lookup, type Namespace, cutAbove } from '../model/namespace';
import { unplaced, type BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';

/** More DNAMEs in a row than any resolver follows. */
const MOST_REDIRECTIONS = 16;

/** The absolute name that an NS, CNAME or DNAME record points at. */
export function absoluteTarget({ data }: BuiltRecord, { domain }: Zone): Name {
  return absolute(rdataText(data), domain);
}

/** Where a lookup ends once DNAMEs are obeyed. It is still `redirected` only if they never end. */
export function followDnames(start: Lookup, namespace: Namespace): Lookup {
  let found = start;
  for (let step = 0; step < MOST_REDIRECTIONS && found.kind === 'redirected'; step++) {
    const { zone, owner, records } = found;
    const [dname] = records;
    if (!dname) break;
    const prefix = relative(absolute(owner, zone.domain), absolute(dname.owner, zone.domain));
    found = namespace.lookup(childOf(absoluteTarget(dname, zone), prefix));
  }
  return found;
}

export const ADDRESS_HINT =
  'a target is a name, not an address: define a machine with that address, and name it here';

/** Whether a target without a final dot is neither defined in this zone nor delegated from it. */
export function isUnknownTarget(zone: Zone, namespace: Namespace, written: Name): boolean {
  const { content, domain } = zone;
  if (isAbsolute(written) || written === APEX || content.byOwner.has(written) || content.isInDoubt(written))
    return false;
  return (
    cutAbove(content, written)?.kind !== 'delegated' &&
    namespace.domainOf(absolute(written, domain)) === domain
  );
}

export function unknownTarget(zone: Zone, { record, written: placed, at }: Reference): Problem {
  // A subdomain wrote the name without its own at the end.
  const written = unplaced(record).written.fields[record.written.fields.indexOf(placed)] ?? placed;
  const subdomain = placed.slice(written.length);
  const reachable = (): Name[] =>
    [...zone.content.byOwner.keys()].flatMap((owner) =>
      owner.endsWith(subdomain) ? owner.slice(0, owner.length - subdomain.length) : [],
    );
  const address = addressIn(written);
  if (address) return { rule: 'unknown-target', at, message: addressMessage(address), hint: ADDRESS_HINT };
  const meant = labelsOf(written).length > 1 ? `${written}.` : undefined;
  return {
    rule: 'unknown-target',
    at,
    message: `${quote(written)} means ${absolute(placed, zone.domain)}, which this zone does not define`,
    hint: meant
      ? `a whole name needs its final dot: write ${quote(meant)}`
      : 'define that name here, or write the whole name of the target with its final dot',
    meant,
    guess: () => closest(written, reachable()),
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
