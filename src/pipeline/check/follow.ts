import { absolute, childOf, relative, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import type { Lookup, Namespace } from '../model/namespace';
import type { ZoneRecord } from '../model/record';
import type { Zone } from '../model/zone';

/** More DNAMEs in a row than any resolver follows. */
const MOST_REDIRECTIONS = 16;

/** The absolute name that an NS, CNAME or DNAME record points at. */
export function targetOf({ data }: ZoneRecord, { domain }: Zone): Name {
  return absolute(rdataText(data), domain);
}

/** Where a lookup ends once DNAMEs are obeyed. It is still `redirected` only if they never end. */
export function pastDnames(start: Lookup, namespace: Namespace): Lookup {
  let found = start;
  for (let step = 0; step < MOST_REDIRECTIONS && found.kind === 'redirected'; step++) {
    const { zone, owner, records } = found;
    const [dname] = records;
    if (!dname) break;
    const prefix = relative(absolute(owner, zone.domain), absolute(dname.owner, zone.domain));
    found = namespace.lookup(childOf(targetOf(dname, zone), prefix));
  }
  return found;
}
