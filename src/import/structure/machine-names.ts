// Calls each machine after its host: the name that its PTR gives, or else the one that best says what it is.
import { groupBy } from '../../base/collections';
import { absolute, APEX, firstLabel, type Name } from '../../dns/name';
import { targetName } from '../../dns/rdata';
import {
  addressesOfMachine,
  canNameMachine,
  zonesUsing,
  type AddressOwner,
  type FoundMachine,
} from './machines';
import { commonestSite, isJobName, slug, UniqueNames, WEB_NAME } from './naming';
import type { ZoneRRsets } from './rrsets';

/** Among more names than this, one with nothing to tell it apart is a site on a web server. */
const MOST_PLAIN_NAMES = 3;
const PLAIN_MERIT = 2;
const ALIASED_MERIT = 2;
const EVERYWHERE_MERIT = 3;
/** More than all else together. */
const POINTER_MERIT = 20;

export function nameMachines(machines: readonly FoundMachine[], zones: readonly ZoneRRsets[]): void {
  const aliases = zones.flatMap(({ source }) => source.records.filter(({ type }) => type === 'CNAME'));
  const aliased = new Set(aliases.map(({ data }) => targetName(data)));
  for (const machine of machines) {
    machine.name = bestName(machine, aliased);
    machine.homes = new Set(
      ownNames(machine).flatMap(({ zone, owner }) => (owner === machine.name ? zone : [])),
    );
  }

  const unnamed: FoundMachine[] = [];
  for (const [name, namesakes] of groupBy(machines, (machine) => machine.name)) {
    const users = groupBy(
      namesakes.flatMap((machine) => [...zonesUsing(machine)]),
      (zone) => zone,
    );
    for (const machine of namesakes) {
      const borrowers = [...zonesUsing(machine)].filter((zone) => !machine.homes.has(zone));
      const isClear = borrowers.every((zone) => users.get(zone)?.length === 1);
      machine.isPublished = isClear && machine.homes.size >= borrowers.length;
      // An unpublished machine may come to stand in a base beside any other, so its name has to be its alone.
      if (!machine.isPublished && (name === '' || namesakes.length > 1)) unnamed.push(machine);
    }
  }
  makeUpNames(unnamed, machines);
}

/** Those that have its addresses and no others. */
function ownNames({ hosts }: FoundMachine): AddressOwner[] {
  return hosts.filter(({ owner, machines }) => machines.length === 1 && canNameMachine(owner));
}

/** Empty if it has no name but those of the sites that it serves. */
function bestName(machine: FoundMachine, aliased: ReadonlySet<Name>): Name {
  const zoneCount = zonesUsing(machine).size;
  const named = ownNames(machine);
  let best = { owner: '', merit: -1, ties: 0 };
  for (const [owner, uses] of groupBy(named, (host) => host.owner)) {
    const pointers = uses.reduce((most, use) => Math.max(most, use.pointers), 0);
    const isEverywhere = uses.length === zoneCount;
    if (!isEverywhere && pointers === 0 && WEB_NAME.test(owner)) continue;
    const merit =
      labelMerit(owner) +
      pointers * POINTER_MERIT +
      (isEverywhere ? EVERYWHERE_MERIT : 0) +
      (uses.some(({ zone }) => aliased.has(absolute(owner, zone.domain))) ? ALIASED_MERIT : 0);
    if (merit > best.merit) best = { owner, merit, ties: 0 };
    if (merit === best.merit && pointers === 0 && !isJobName(owner)) best.ties++;
  }
  // To move one of many equal sites must not move the others.
  if (best.ties > MOST_PLAIN_NAMES) return '';
  const isOneOfMany = named.length > MOST_PLAIN_NAMES && machine.hosts.some(({ owner }) => owner === APEX);
  return best.merit <= PLAIN_MERIT && isOneOfMany ? '' : best.owner;
}

/** A name such as `fmt3` is surely a machine's own, `irc` may be, and `mail` or `www` is one of its jobs. */
function labelMerit(owner: Name): number {
  const [label = ''] = owner.split('.', 1);
  if (WEB_NAME.test(label) || !/^[a-z]/.test(label)) return 0;
  if (isJobName(label)) return 1;
  return /\d$/.test(label) ? 7 : PLAIN_MERIT;
}

function makeUpNames(unnamed: readonly FoundMachine[], all: readonly FoundMachine[]): void {
  const isUnnamed = new Set(unnamed);
  const named = all.filter((machine) => !isUnnamed.has(machine));
  const names = new UniqueNames(named.map(({ name }) => name));
  const hostAt = new Map(named.flatMap((host) => addressesOfMachine(host).map((address) => [address, host])));
  const isOneSite = unnamed.filter(({ name }) => name === '').length === 1;
  // Where two want one name, the one with more uses gets it.
  for (const machine of unnamed.toSorted((a, b) => b.hosts.length - a.hosts.length)) {
    machine.name = names.take(madeUpNames(machine, hostAt, isOneSite));
    machine.homes = new Set();
  }
}

function madeUpNames(
  machine: FoundMachine,
  hostAt: ReadonlyMap<string, FoundMachine>,
  isOneSite: boolean,
): string[] {
  const { name, hosts, homes } = machine;
  const confirmed = hosts.filter(({ pointers }) => pointers > 0).map(({ zone }) => zone);
  const zones = [confirmed, [...homes]].find(({ length }) => length > 0) ?? hosts.map(({ zone }) => zone);
  const site = commonestSite(zones.map(({ domain }) => domain));
  if (name !== '') return [`${site}-${slug(firstLabel(name))}`];
  if (confirmed.length > 0) return [site, `${site}-host`];
  const [host, ...others] = new Set(addressesOfMachine(machine).map((address) => hostAt.get(address)));
  if (host && others.length === 0) return [`${site}-on-${slug(firstLabel(host.name))}`];
  const [first] = ownNames(machine);
  if (first && !hosts.some(({ owner }) => owner === APEX)) return [`${slug(first.owner)}-and-others`];
  return isOneSite ? ['web', `${site}-web`] : [`${site}-web`];
}
