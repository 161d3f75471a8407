// Finds the machines of the imported zones. Addresses that always stand together make one machine, so
// that each address is written once. It is called after the owner that best says what it is.
import { append } from '../../base/collections';
import { absolute, APEX, firstLabel, isAbsolute, isWildcard, type Name } from '../../dns/name';
import { namesIn, rdataText } from '../../dns/rdata';
import { isAddress } from '../../pipeline/model/namespace';
import { commonestSite, slug, UniqueNames } from './naming';
import type { ZoneRRsets } from './rrsets';

/** The machines of each name of a zone. A name that is not here keeps its addresses under `records`. */
export type ZoneMachines = ReadonlyMap<Name, readonly FoundMachine[]>;

export function findMachines(zones: readonly ZoneRRsets[]): Map<ZoneRRsets, ZoneMachines> {
  const machines = groupAddresses(zones).filter(deservesMachine);
  for (const machine of machines) machine.ttl = ownTtl(machine);
  nameMachines(machines, zones);
  const found = new Map(zones.map((zone) => [zone, new Map<Name, readonly FoundMachine[]>()]));
  for (const { hosts } of machines) {
    for (const host of hosts) found.get(host.zone)?.set(host.owner, host.machines);
  }
  return found;
}

function groupAddresses(zones: readonly ZoneRRsets[]): FoundMachine[] {
  const hostsByAddress = new Map<string, AddressOwner[]>();
  let id = 0;
  for (const zone of zones) {
    for (const [owner, rrsets] of zone.byOwner) {
      const host: AddressOwner = { id: id++, zone, owner, machines: [] };
      for (const { records } of rrsets.filter(isAddress)) {
        for (const { data } of records) append(hostsByAddress, rdataText(data), host);
      }
    }
  }
  const machines = new Map<string, FoundMachine>();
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
function deservesMachine({ hosts }: FoundMachine): boolean {
  return (
    hosts.length > 1 || hosts.some(({ owner, machines }) => machines.length > 1 || canNameMachine(owner))
  );
}

function ownTtl(machine: FoundMachine): number | undefined {
  const types = ['A', 'AAAA'].filter((type) => addressesOfType(machine, type).length > 0);
  const ttls = machine.hosts.flatMap(({ zone, owner }) => types.map((type) => zone.find(owner, type)?.ttl));
  const [ttl] = ttls;
  const isUniform = ttls.every((other) => other === ttl);
  return isUniform && machine.hosts.some(({ zone }) => zone.ttl !== ttl) ? ttl : undefined;
}

export interface FoundMachine {
  /** Empty until `nameMachines` has found one. */
  name: Name;
  /** Whether every zone that uses it has its name, with its addresses and no others. */
  isPublished: boolean;
  readonly ipv4: string[];
  readonly ipv6: string[];
  /** Set if all its names have one TTL, which is not that of all their zones. */
  ttl: number | undefined;
  readonly hosts: readonly AddressOwner[];
}

/** A name that has addresses. */
export interface AddressOwner {
  readonly id: number;
  readonly zone: ZoneRRsets;
  readonly owner: Name;
  readonly machines: FoundMachine[];
}

export function addressesOfType(machine: FoundMachine, type: string): string[] {
  return type === 'A' ? machine.ipv4 : machine.ipv6;
}

const WEB_NAME = /^(?:www\d*|ftp|m)$/;
const SERVICE_NAME = /^(?:d?ns|mx|mail|smtp|imap|pop|webmail|autoconfig|autodiscover)[\d-]*$/;
/** How much it counts for a name that a record of this type points at it. */
const TARGET_MERITS = new Map([
  ['PTR', 8],
  ['CNAME', 2],
]);
/** Among more names than this, one with nothing to tell it apart is a site on a web server. */
const MOST_PLAIN_NAMES = 3;
const PLAIN_MERIT = 2;

function canNameMachine(owner: Name): boolean {
  return owner !== APEX && !isWildcard(owner) && !isAbsolute(owner);
}

function nameMachines(machines: readonly FoundMachine[], zones: readonly ZoneRRsets[]): void {
  const targets = targetMerits(zones);
  const published = new Set<Name>();
  const unpublished: FoundMachine[] = [];
  for (const machine of machines) {
    const best = bestName(machine.hosts, targets);
    machine.name = best?.owner ?? '';
    machine.isPublished = best?.isPublishable ?? false;
    if (machine.isPublished) published.add(machine.name);
    else unpublished.push(machine);
  }
  const names = new UniqueNames(published);
  const isOneSite = unpublished.filter(({ name }) => name === '').length === 1;
  // Where two want one name, the one with more uses gets it.
  unpublished.sort((a, b) => b.hosts.length - a.hosts.length);
  for (const machine of unpublished) machine.name = names.take(candidateNames(machine, isOneSite));
}

function candidateNames(machine: FoundMachine, isOneSite: boolean): string[] {
  const { name, hosts, ipv4, ipv6 } = machine;
  const site = commonestSite(hosts.map(({ zone }) => zone.domain));
  // The IPv6 address of a machine is a machine of its own, where some of its names have only the IPv4 one.
  const partner = hosts[0]?.machines.find((other) => other !== machine && other.name !== '');
  const isOneFamilyOfPair =
    partner?.[ipv4.length === 0 ? 'ipv6' : 'ipv4'].length === 0 && ipv4.length * ipv6.length === 0;
  const suffix = isOneFamilyOfPair ? (ipv4.length === 0 ? '-v6' : '-v4') : '';
  if (name === '') {
    if (isOneFamilyOfPair && !WEB_NAME.test(partner.name)) return [`${firstLabel(partner.name)}${suffix}`];
    return isOneSite ? [`web${suffix}`, `${site}-web${suffix}`] : [`${site}-web${suffix}`];
  }
  const label = slug(firstLabel(name));
  return [label, `${label}${suffix}`, `${site}-${label}${suffix}`];
}

function targetMerits(zones: readonly ZoneRRsets[]): Map<Name, number> {
  const merits = new Map<Name, number>();
  for (const { source } of zones) {
    for (const { type, data } of source.records) {
      const merit = TARGET_MERITS.get(type);
      if (merit === undefined) continue;
      for (const name of namesIn(data)) merits.set(name, Math.max(merit, merits.get(name) ?? 0));
    }
  }
  return merits;
}

function bestName(
  hosts: readonly AddressOwner[],
  targets: ReadonlyMap<Name, number>,
): { owner: Name; isPublishable: boolean; merit: number } | undefined {
  const zoneCount = new Set(hosts.map(({ zone }) => zone)).size;
  const named = hosts.filter(({ owner }) => canNameMachine(owner));
  const soleUses = new Map<Name, number>();
  for (const { owner, machines } of named) {
    if (machines.length === 1) soleUses.set(owner, (soleUses.get(owner) ?? 0) + 1);
  }
  let best: ReturnType<typeof bestName>;
  for (const { owner, zone } of named) {
    const isPublishable = soleUses.get(owner) === zoneCount;
    if (!isPublishable && WEB_NAME.test(owner)) continue;
    const merit =
      labelMerit(owner) + (isPublishable ? 3 : 0) + (targets.get(absolute(owner, zone.domain)) ?? 0);
    if (!best || merit > best.merit) best = { owner, isPublishable, merit };
  }
  const isOneOfMany = named.length > MOST_PLAIN_NAMES && hosts.some(({ owner }) => owner === APEX);
  return best && best.merit <= PLAIN_MERIT && isOneOfMany ? undefined : best;
}

/** A name such as `fmt3` is surely a machine's own, `irc` may be, and `mail` or `www` is one of its jobs. */
function labelMerit(owner: Name): number {
  const [label = ''] = owner.split('.', 1);
  if (WEB_NAME.test(label) || !/^[a-z]/.test(label)) return 0;
  if (SERVICE_NAME.test(label)) return 1;
  return /\d$/.test(label) ? 7 : PLAIN_MERIT;
}
