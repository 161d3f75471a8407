// A machine is called after the name that best says what it is.
import { absolute, APEX, isAbsolute, isWildcard, labelsOf, type Name } from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import type { Host, Machine } from './machine';
import { siteLabel, UniqueNames, word } from './naming';
import { commonest, type ZoneSets } from './sets';

const WEB_NAME = /^(?:www\d*|ftp|m)$/;
const SERVICE_NAME = /^(?:d?ns|mx|mail|smtp|imap|pop|webmail|autoconfig|autodiscover)[\d-]*$/;
/** What it says for a name that a record of this type points at it. */
const TARGET_MERITS = new Map([
  ['PTR', 8],
  ['CNAME', 2],
]);
/** Among more names than this, one with nothing to tell it apart is a site on a web server. */
const MOST_PLAIN_NAMES = 3;
const PLAIN_MERIT = 2;

interface Candidate {
  readonly owner: Name;
  readonly isPublishable: boolean;
  readonly merit: number;
}

export function canName(owner: Name): boolean {
  return owner !== APEX && !isWildcard(owner) && !isAbsolute(owner);
}

export function nameMachines(machines: readonly Machine[], zones: readonly ZoneSets[]): void {
  const targets = targetMerits(zones);
  const published = new Set<Name>();
  const unpublished: Machine[] = [];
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
  for (const machine of unpublished) machine.name = names.take(wishesOf(machine, isOneSite));
}

function wishesOf(machine: Machine, isOneSite: boolean): string[] {
  const { name, hosts, ipv4, ipv6 } = machine;
  const site = commonest(hosts.map(({ zone }) => siteLabel(zone.domain))) ?? '';
  // The IPv6 address of a machine is a machine of its own, where some of its names have only the IPv4 one.
  const partner = hosts[0]?.machines.find((other) => other !== machine && other.name !== '');
  const isHalf =
    partner?.[ipv4.length === 0 ? 'ipv6' : 'ipv4'].length === 0 && ipv4.length * ipv6.length === 0;
  const suffix = isHalf ? (ipv4.length === 0 ? '-v6' : '-v4') : '';
  if (name === '') {
    if (isHalf && !WEB_NAME.test(partner.name)) return [`${labelsOf(partner.name)[0] ?? ''}${suffix}`];
    return isOneSite ? [`web${suffix}`, `${site}-web${suffix}`] : [`${site}-web${suffix}`];
  }
  const label = word(labelsOf(name)[0] ?? '');
  return [label, `${label}${suffix}`, `${site}-${label}${suffix}`];
}

function targetMerits(zones: readonly ZoneSets[]): Map<Name, number> {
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

function bestName(hosts: readonly Host[], targets: ReadonlyMap<Name, number>): Candidate | undefined {
  const zoneCount = new Set(hosts.map(({ zone }) => zone)).size;
  const named = hosts.filter(({ owner }) => canName(owner));
  const soleUses = new Map<Name, number>();
  for (const { owner, machines } of named) {
    if (machines.length === 1) soleUses.set(owner, (soleUses.get(owner) ?? 0) + 1);
  }
  let best: Candidate | undefined;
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
