// Addresses that always stand together make one machine, so each address is written once.
import type { Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { append } from '../../pipeline/model/content';
import { isAddress } from '../../pipeline/model/namespace';
import { addressesOf, type Host, type Machine } from './machine';
import { canName, nameMachines } from './machine-names';
import type { ZoneSets } from './sets';

/** The machines of each name of a zone. A name that is not here keeps its addresses under `records`. */
export type ZoneMachines = ReadonlyMap<Name, readonly Machine[]>;

export function findMachines(zones: readonly ZoneSets[]): Map<ZoneSets, ZoneMachines> {
  const machines = groupAddresses(zones).filter(isWorthAName);
  for (const machine of machines) machine.ttl = ownTtl(machine);
  nameMachines(machines, zones);
  const found = new Map(zones.map((zone) => [zone, new Map<Name, readonly Machine[]>()]));
  for (const { hosts } of machines) {
    for (const host of hosts) found.get(host.zone)?.set(host.owner, host.machines);
  }
  return found;
}

function groupAddresses(zones: readonly ZoneSets[]): Machine[] {
  const hostsByAddress = new Map<string, Host[]>();
  let id = 0;
  for (const zone of zones) {
    for (const [owner, sets] of zone.byOwner) {
      const host: Host = { id: id++, zone, owner, machines: [] };
      for (const { records } of sets.filter(isAddress)) {
        for (const { data } of records) append(hostsByAddress, rdataText(data), host);
      }
    }
  }
  const machines = new Map<string, Machine>();
  for (const [address, hosts] of hostsByAddress) {
    const key = hosts.map((host) => host.id).join();
    let machine = machines.get(key);
    if (!machine) {
      machine = { name: '', isPublished: false, ipv4: [], ipv6: [], ttl: undefined, hosts };
      machines.set(key, machine);
      for (const host of hosts) host.machines.push(machine);
    }
    (address.includes(':') ? machine.ipv6 : machine.ipv4).push(address);
  }
  return [...machines.values()];
}

/** Addresses that only an apex or a wildcard has would need a name made up for a single use. */
function isWorthAName({ hosts }: Machine): boolean {
  return hosts.length > 1 || hosts.some(({ owner, machines }) => machines.length > 1 || canName(owner));
}

function ownTtl(machine: Machine): number | undefined {
  const types = ['A', 'AAAA'].filter((type) => addressesOf(machine, type).length > 0);
  const ttls = machine.hosts.flatMap(({ zone, owner }) => types.map((type) => zone.find(owner, type)?.ttl));
  const [ttl] = ttls;
  const isUniform = ttls.every((other) => other === ttl);
  return isUniform && machine.hosts.some(({ zone }) => zone.ttl !== ttl) ? ttl : undefined;
}
