// The records of one zone as facts, in the shortest section that gives the very same records.
import { compareText } from '../../base/order';
import { formatDuration } from '../../dns/duration';
import { APEX, ROOT, type Name } from '../../dns/name';
import { rdataText, mapNames, namesIn, isSpf } from '../../dns/rdata';
import { escapeVariables } from '../../pipeline/entries/variables';
import { isAddress } from '../../pipeline/model/namespace';
import type { ImportedRecord } from '../imported-zone';
import { item, mappingOf, oneOrList, type Fact, type Item, type Topic } from './fact';
import { addressesOf, type Machine } from './machine';
import type { ZoneMachines } from './machines';
import { isAuthority, type RecordSet, type ZoneSets } from './sets';
import type { Spellings } from './spelling';
import { textFacts } from './text-facts';

const MAIL_OWNER =
  /(?:^|\.)(?:_domainkey|_dmarc|_mta-sts|_smtp\._tls|_(?:submissions?|imaps?|pop3s?|autodiscover)\._tcp|autoconfig|autodiscover)$/;

/** All but the SOA, and the TTLs of the SOA and the name servers, which are settings. */
export function zoneFacts(zone: ZoneSets, machines: ZoneMachines): Spellings[] {
  return new ZoneFacts(zone, machines).all();
}

class ZoneFacts {
  private readonly facts: Spellings[] = [];
  private readonly byAddress = new Map<string, Machine>();
  private readonly serverTopics = new Map<Name, Topic>();

  constructor(
    private readonly zone: ZoneSets,
    private readonly machines: ZoneMachines,
  ) {
    for (const [type, topic] of [['MX', 'mail'] as const, ['NS', 'dns'] as const]) {
      for (const { data } of zone.find(APEX, type)?.records ?? []) {
        for (const name of namesIn(data)) this.serverTopics.set(zone.target(name), topic);
      }
    }
  }

  all(): Spellings[] {
    const owners = [...this.zone.byOwner.keys()];
    const used = new Set(owners.flatMap((owner) => this.machines.get(owner) ?? []));
    for (const machine of used) this.addMachine(machine);
    for (const owner of [APEX, ...owners.filter((other) => other !== APEX)]) {
      const sets = this.zone.byOwner.get(owner) ?? [];
      this.addTtls(owner, sets);
      const machines = this.machines.get(owner);
      if (machines) this.addAddresses(owner, machines);
      for (const set of sets) {
        if (set.type !== 'SOA' && !(machines && isAddress(set))) this.addSet(set);
      }
    }
    return this.facts;
  }

  private add(path: string[], items: readonly Item[], topic: Topic): void {
    this.facts.push([{ path, items, topic }]);
  }

  private addMachine(machine: Machine): void {
    const { name, ipv4, ipv6, ttl, isPublished } = machine;
    for (const address of [...ipv4, ...ipv6]) this.byAddress.set(address, machine);
    const value = mappingOf({
      ipv4: oneOrList(ipv4),
      ipv6: oneOrList(ipv6),
      ttl: ttl === undefined ? undefined : durationValue(ttl),
      publish: isPublished ? undefined : false,
    });
    const comments = isPublished ? this.addressComments(name) : [];
    this.add(['machines', name], [{ value, comments }], isPublished ? this.topicOf(name) : 'other');
  }

  private addAddresses(owner: Name, machines: readonly Machine[]): void {
    if (machines.some(({ name, isPublished }) => isPublished && name === owner)) return;
    const path = owner === APEX ? ['default'] : owner === '*' ? ['wildcard'] : ['names', owner];
    const value = oneOrList(machines.map(({ name }) => name).sort());
    this.add(path, [{ value, comments: this.addressComments(owner) }], this.topicOf(owner));
  }

  private addressComments(owner: Name): string[] {
    const sets = this.zone.byOwner.get(owner)?.filter(isAddress) ?? [];
    if (!sets.some(({ records }) => records.some(({ comment }) => comment))) return [];
    const comments = new Set(sets.flatMap(({ records }) => records.flatMap(({ comment }) => comment ?? [])));
    // The default template notes each address's machine, and would do so again.
    for (const { name } of this.machines.get(owner) ?? []) comments.delete(`Machine ${name}`);
    return [...comments];
  }

  private addSet(unsorted: RecordSet): void {
    const set = { ...unsorted, records: unsorted.records.toSorted(byData) };
    const { owner, type, records } = set;
    const topic = this.topicOf(owner, type);
    const hasOwnTtl = set.ttl !== this.zone.ttl;
    if (type === 'TXT') {
      const machineAt = (address: string): Machine | undefined => this.byAddress.get(address);
      for (const fact of textFacts(set, topic, hasOwnTtl, machineAt)) this.facts.push([fact]);
      return;
    }
    const path = this.pathOf(set, hasOwnTtl);
    const spelt = (target: (name: Name) => Name): Fact => {
      const items = records.map(({ data, comment }) => {
        const text = escapeVariables(rdataText(mapNames(data, target)));
        return item(
          path[0] === 'mail' && records.length === 1 && text === `0 ${ROOT}` ? 'none' : text,
          comment,
        );
      });
      return { path, items, topic };
    };
    const short = spelt(this.zone.target);
    const canDiffer = records.some(({ data }) => mapNames(data, this.zone.target) !== data);
    this.facts.push(canDiffer ? [short, spelt(String)] : [short]);
  }

  private pathOf({ owner, type, records }: RecordSet, hasOwnTtl: boolean): string[] {
    if (owner === APEX && type === 'NS') return ['dns'];
    // `mail` holds each server once.
    if (owner === APEX && type === 'MX' && isEachOnce(records.flatMap(({ data }) => namesIn(data))))
      return ['mail'];
    return type === 'CNAME' && !hasOwnTtl ? ['aliases', owner] : ['records', owner, type, 'values'];
  }

  private addTtls(owner: Name, sets: readonly RecordSet[]): void {
    const odd = sets.filter((set) => !isAuthority(set) && set.ttl !== this.impliedTtl(set));
    const [first] = odd;
    if (first && owner !== APEX && sets.every(({ ttl }) => ttl === first.ttl)) {
      this.add(['records', owner, 'ttl'], [item(durationValue(first.ttl))], this.topicOf(owner));
      return;
    }
    for (const { type, ttl, records } of odd) {
      const topic =
        type === 'TXT' && records.some(({ data }) => isSpf(data)) ? 'mail' : this.topicOf(owner, type);
      this.add(['records', owner, type, 'ttl'], [item(durationValue(ttl))], topic);
    }
  }

  /** The TTL that a set gets where `records` gives it none. */
  private impliedTtl(set: RecordSet): number {
    const machines = isAddress(set) ? (this.machines.get(set.owner) ?? []) : [];
    const carried = machines.filter((machine) => addressesOf(machine, set.type).length > 0);
    return carried.find(({ ttl }) => ttl !== undefined)?.ttl ?? this.zone.ttl;
  }

  private topicOf(owner: Name, type = ''): Topic {
    if (owner === APEX) return type === 'NS' ? 'dns' : type === 'MX' || type === 'SPF' ? 'mail' : 'other';
    return this.serverTopics.get(owner) ?? (MAIL_OWNER.test(owner) ? 'mail' : 'other');
  }
}

export function durationValue(seconds: number): string | number {
  const text = formatDuration(seconds);
  // Nobody would recognise 647100 in 10785M.
  return /^\d{1,3}\D$/.test(text) ? text : seconds;
}

function isEachOnce(names: readonly Name[]): boolean {
  return new Set(names).size === names.length;
}

/** One order for a set in every zone, in which a priority of 5 comes before one of 10. */
function byData({ data: a }: ImportedRecord, { data: b }: ImportedRecord): number {
  const priority = ({ fields }: ImportedRecord['data']): number => Number(fields[0]) || 0;
  return priority(a) - priority(b) || compareText(rdataText(a), rdataText(b));
}
