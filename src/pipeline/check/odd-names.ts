// Nearly every name is a short host name in ASCII, which the rules about spelling need not look at.
import { isHostName } from '../../dns/host-names';
import { mayBeInternational } from '../../dns/idna';
import { APEX, MAX_NAME_BYTES, type Name } from '../../dns/name';
import { perContent, type Reference } from '../model/content';
import type { Zone } from '../model/zone';

/** Two such names are short enough together. */
const SHORT = (MAX_NAME_BYTES - 3) / 2;

interface Names {
  readonly owners: readonly Name[];
  readonly references: readonly Reference[];
}

function isOdd(name: Name): boolean {
  return name !== APEX && (name.length > SHORT || !isHostName(name) || mayBeInternational(name));
}

/** In the order of the zone file. */
export const oddNamesOf = perContent(({ byOwner, references }): Names => ({
  owners: [...byOwner.keys()].filter(isOdd),
  references: references.filter(({ name }) => isOdd(name)),
}));

/** The names that may be too long, or no host names, once the domain is added. */
export function suspectNames({ domain, content }: Zone): Names {
  return domain.length <= SHORT && isHostName(domain)
    ? oddNamesOf(content)
    : { owners: [...content.byOwner.keys()], references: content.references };
}
