// Finds the hosts of the imported zones. A host is one machine with all its addresses. Other names with
// just those addresses follow it, and so does a name that pools whole hosts.
import { append, groupBy } from '../../base/collections';
import { must } from '../../base/invariant';
import { addressValue } from '../../dns/address';
import { absolute, APEX, isAbsolute, isWildcard, type Name } from '../../dns/name';
import { rdataText, targetName } from '../../dns/rdata';
import { addressNamed, isReverseName } from '../../dns/reverse';
import { ADDRESS_TYPES } from '../../dns/rrset';
import type { ImportedRecord } from '../imported';
import { isAddress } from '../../pipeline/model/namespace';
import { isJobName } from './naming';
import type { ZoneRRsets } from './rrsets';
import { FEWEST_IN_SERIES } from './runs';

export interface FoundMachine {
  /** Empty until `nameMachines` has found one. */
  name: Name;
  /** The zones that have its name, with its addresses and no others. */
  homes: ReadonlySet<ZoneRRsets>;
  /** Its `publish`. A zone that uses it says so where that does not hold there. */
  isPublished: boolean;
  /** Its `ptr`, with whole names. */
  ptr: Name | Name[] | false | undefined;
  readonly ipv4: string[];
  readonly ipv6: string[];
  /** Set if all its names have one TTL, which is not that of all their zones. */
  ttl: number | undefined;
  /** Every name that has its addresses, alone or beside those of other machines. */
  readonly hosts: AddressOwner[];
  /** The PTR records that it gives, whose comments it takes. */
  readonly pointed: ImportedRecord[];
}

/** A name that has addresses. */
export interface AddressOwner {
  readonly zone: ZoneRRsets;
  readonly owner: Name;
  readonly addresses: readonly string[];
  /** How many of them lead back to it. */
  readonly pointers: number;
  machines: readonly FoundMachine[];
}

/** They have no names yet. The addresses of an owner that is in none stay under `records`. */
export function findMachines(zones: readonly ZoneRRsets[]): FoundMachine[] {
  const pointers = pointersIn(zones);
  const alike = new Map<string, AddressOwner[]>();
  const tags = new Set<AddressOwner>();
  for (const zone of zones.filter(({ domain }) => !isReverseName(domain))) {
    const owners = addressOwners(zone, pointers);
    for (const tag of secondNames(owners)) tags.add(tag);
    const numbers = numbersInSeries(owners.filter((one) => !tags.has(one)));
    for (const one of owners) append(alike, `${addressKey(one)} ${numbers.get(one) ?? ''}`, one);
  }

  const machines: FoundMachine[] = [];
  const byAddress = new Map<string, FoundMachine[]>();
  const size = (hosts: readonly AddressOwner[]): number => must(hosts[0], 'a name').addresses.length;
  const apart = [...alike.values()].flatMap((same) => hostsApart(same, tags));
  for (const hosts of apart.sort((a, b) => size(a) - size(b))) {
    const { addresses } = must(hosts[0], 'a name');
    const isHost = hosts.some((host) => host.pointers > 0);
    const parts = hosts.some(leadsBack) ? undefined : pooledMachines(addresses, byAddress);
    // A pool may have the PTR of one of its hosts.
    const pooled = !isHost || parts?.some(hasPointers) ? parts : undefined;
    if (!pooled && !isHost && hosts.length === 1 && !hosts.some(({ owner }) => canNameMachine(owner)))
      continue;
    const own = pooled ?? [newMachine(addresses)];
    for (const host of hosts) {
      host.machines = own;
      for (const machine of own) machine.hosts.push(host);
    }
    for (const machine of pooled ? [] : own) {
      machines.push(machine);
      for (const address of addresses) append(byAddress, address, machine);
    }
  }
  for (const machine of machines) machine.ttl = ownTtl(machine);
  return machines;
}

/** Names that all their addresses lead back to are hosts of their own, though they have the same ones. */
function hostsApart(
  alike: readonly AddressOwner[],
  tags: ReadonlySet<AddressOwner>,
): (readonly AddressOwner[])[] {
  const whole = alike.filter(
    (one) => leadsBack(one) && canNameMachine(one.owner) && !isJobName(one.owner) && !tags.has(one),
  );
  const further = new Set([...new Set(whole.map(({ owner }) => owner))].slice(1));
  return further.size === 0
    ? [alike]
    : [...groupBy(alike, ({ owner }) => (further.has(owner) ? owner : '')).values()];
}

/** Names of one pattern, such as asset tags, of which most share their PTR records with another name. That is no chance. */
function secondNames(owners: readonly AddressOwner[]): AddressOwner[] {
  const confirmed = owners.filter(leadsBack);
  const shared = new Set(
    [...groupBy(confirmed, addressKey).values()].filter(({ length }) => length > 1).flat(),
  );
  if (shared.size < FEWEST_IN_SERIES) return [];
  return [...groupBy(confirmed, ({ owner }) => owner.replace(/\d+/g, '0')).values()].flatMap((alike) => {
    const sharing = alike.filter((one) => shared.has(one));
    return sharing.length >= Math.max(FEWEST_IN_SERIES, alike.length / 2) ? sharing : [];
  });
}

function addressKey({ addresses }: AddressOwner): string {
  return addresses.toSorted().join();
}

function leadsBack({ addresses, pointers }: AddressOwner): boolean {
  return pointers === addresses.length;
}

function hasPointers({ hosts }: FoundMachine): boolean {
  return hosts.some(({ pointers }) => pointers > 0);
}

/** Each as its address and its target. */
function pointersIn(zones: readonly ZoneRRsets[]): Set<string> {
  const records = zones.flatMap(({ domain, source }) => (isReverseName(domain) ? source.records : []));
  const pointers = records.filter(({ type }) => type === 'PTR');
  return new Set(pointers.map(({ owner, data }) => `${addressNamed(owner) ?? ''} ${targetName(data)}`));
}

function addressOwners(zone: ZoneRRsets, pointers: ReadonlySet<string>): AddressOwner[] {
  return [...zone.byOwner].flatMap(([owner, rrsets]) => {
    const addresses = rrsets
      .filter(isAddress)
      .flatMap(({ records }) => records.map(({ data }) => rdataText(data)));
    if (addresses.length === 0) return [];
    const name = absolute(owner, zone.domain);
    const back = addresses.filter((address) => pointers.has(`${address} ${name}`));
    return { zone, owner, addresses, pointers: back.length, machines: [] };
  });
}

const LAST_NUMBER = /^(.*\D|)(\d{1,9})(\D*)$/;

/** The names whose addresses go up with their numbers. Another name at such an address is there by chance. */
function numbersInSeries(owners: readonly AddressOwner[]): Map<AddressOwner, number> {
  const numbered = (owners.length < FEWEST_IN_SERIES ? [] : owners).flatMap((host) => {
    const [, before, digits, after] = LAST_NUMBER.exec(host.owner) ?? [];
    if (digits === undefined) return [];
    const start = addressValue(must(host.addresses.toSorted()[0], 'an address')) - BigInt(digits);
    return { host, number: Number(digits), series: [before, after, start].join(' ') };
  });
  const runs = [...groupBy(numbered, ({ series }) => series).values()];
  const members = runs.filter((run) => run.length >= FEWEST_IN_SERIES).flat();
  return new Map(members.map(({ host, number }) => [host, number]));
}

/** It keeps the search short where very many machines have one address. */
const MOST_TRIED = 8;

/** Machines that have just these addresses, and none twice. The two families of one host are no pool. */
function pooledMachines(
  addresses: readonly string[],
  byAddress: ReadonlyMap<string, readonly FoundMachine[]>,
): FoundMachine[] | undefined {
  const left = new Set(addresses);
  const parts: FoundMachine[] = [];
  for (const address of left) {
    const fitting = (byAddress.get(address) ?? [])
      .slice(0, MOST_TRIED)
      .filter((machine) => addressesOfMachine(machine).every((one) => left.has(one)));
    const part = fitting.findLast(hasPointers) ?? fitting.at(-1);
    if (!part) return undefined;
    parts.push(part);
    for (const one of addressesOfMachine(part)) left.delete(one);
  }
  const isPool = (type: string): boolean =>
    parts.filter((part) => addressesOfType(part, type).length > 0).length > 1;
  return isPool('A') || isPool('AAAA') ? parts : undefined;
}

function newMachine(addresses: readonly string[]): FoundMachine {
  return {
    name: '',
    homes: new Set(),
    isPublished: false,
    ptr: undefined,
    ipv4: addresses.filter((address) => !address.includes(':')),
    ipv6: addresses.filter((address) => address.includes(':')),
    ttl: undefined,
    hosts: [],
    pointed: [],
  };
}

function ownTtl(machine: FoundMachine): number | undefined {
  const types = ADDRESS_TYPES.filter((type) => addressesOfType(machine, type).length > 0);
  const ttls = machine.hosts.flatMap(({ zone, owner }) => types.map((type) => zone.find(owner, type)?.ttl));
  const [ttl] = ttls;
  const isUniform = ttls.every((other) => other === ttl);
  return isUniform && machine.hosts.some(({ zone }) => zone.ttl !== ttl) ? ttl : undefined;
}

export function addressesOfMachine({ ipv4, ipv6 }: FoundMachine): string[] {
  return [...ipv4, ...ipv6];
}

export function addressesOfType(machine: FoundMachine, type: string): string[] {
  return type === 'A' ? machine.ipv4 : machine.ipv6;
}

export function zonesUsing({ hosts }: FoundMachine): Set<ZoneRRsets> {
  return new Set(hosts.map(({ zone }) => zone));
}

export function canNameMachine(owner: Name): boolean {
  return owner !== APEX && !isWildcard(owner) && !isAbsolute(owner);
}
