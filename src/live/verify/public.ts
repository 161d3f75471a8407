// A server may answer on its own machine and to nobody else, so those that resolvers are sent to are asked from here too.
import { DNS_PORT, familyOf, parseAddress } from '../../dns/address';
import { absolute, APEX, withoutFinalDot } from '../../dns/name';
import { targetName } from '../../dns/rdata';
import { reverseName } from '../../dns/reverse';
import type { ServerAddress } from '../../dns/server-address';
import { isForPrivateUse, type ProjectZones } from './parents';

/** Tells whether the project gives out an address as that of a name server, for all the world to ask. */
export function publicityIn(project: ProjectZones): (address: ServerAddress) => boolean {
  const names = new Set(
    project.publicZones.flatMap(({ domain, records }) =>
      records
        .filter(({ owner, type }) => owner === APEX && type === 'NS')
        .map(({ data }) => absolute(targetName(data), domain)),
    ),
  );
  const hosts = new Set(
    [...names].flatMap((name) => [
      withoutFinalDot(name),
      ...project.addressesOf(name).filter((address) => !isForPrivateUse(reverseName(address))),
    ]),
  );
  return ({ host, port }) =>
    port === DNS_PORT &&
    hosts.has(familyOf(host) ? parseAddress(host) : host.toLowerCase().replace(/\.$/, ''));
}
