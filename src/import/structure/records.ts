// The records of one zone as facts, each in the shortest section that gives the very same records.
import { decode, toByteString } from '../../base/file';
import { looksPasted } from '../../base/lookalikes';
import { compareText } from '../../base/order';
import { formatDuration } from '../../dns/duration';
import { absolute, APEX, ROOT, type Name, isAbsolute } from '../../dns/name';
import {
  isSpf,
  mapNames,
  namesIn,
  rdataText,
  targetName,
  txtRdata,
  txtValue,
  type Rdata,
} from '../../dns/rdata';
import { escapeVariables } from '../../pipeline/entries/variables';
import { isAddress } from '../../pipeline/model/namespace';
import type { ImportedRecord } from '../imported';
import { commentsAbove } from './comments';
import {
  item,
  mappingOf,
  oneOrList,
  type CommentedValue,
  type Fact,
  type FactPath,
  type Spellings,
  type Topic,
  type FactValue,
} from './fact';
import { addressesOfMachine, addressesOfType, type FoundMachine } from './machines';
import { dkimValue, dmarcValue, spfValue } from './mail-policy';
import { isApexSoaOrNs, type ImportedRRset, type ZoneRRsets } from './rrsets';

const MAIL_TOPIC_OWNER =
  /(?:^|\.)(?:_domainkey|_dmarc|_mta-sts|_smtp\._tls|_(?:submissions?|imaps?|pop3s?|autodiscover)\._tcp|autoconfig|autodiscover)$/;

/** What the hosts of all zones mean for one of them. */
export interface ZoneHosts {
  /** The machines of each name. A name that is not here keeps its addresses under `records`. */
  readonly machines: ReadonlyMap<Name, readonly FoundMachine[]>;
  /** Whether the zone has the machine's own name. */
  readonly isHomeOf: (machine: FoundMachine) => boolean;
  /** The records that `reverse` gives. */
  readonly derived: ReadonlySet<ImportedRecord>;
}

/** All but the SOA, and the TTLs of the SOA and the name servers, which are settings. */
export class ZoneFacts {
  private readonly facts: Spellings[] = [];
  private readonly byAddress = new Map<string, FoundMachine>();
  private readonly serverTopics = new Map<Name, Topic>();

  constructor(
    private readonly zone: ZoneRRsets,
    private readonly hosts: ZoneHosts,
  ) {
    for (const [type, topic] of [['MX', 'mail'] as const, ['NS', 'dns'] as const]) {
      for (const { data } of zone.find(APEX, type)?.records ?? []) {
        for (const name of namesIn(data)) this.serverTopics.set(zone.target(name), topic);
      }
    }
  }

  all(): Spellings[] {
    const owners = [...this.zone.byOwner.keys()];
    const used = new Set(owners.flatMap((owner) => this.hosts.machines.get(owner) ?? []));
    for (const machine of used) this.addMachine(machine);
    for (const owner of [APEX, ...owners.filter((other) => other !== APEX)]) {
      const all = this.zone.byOwner.get(owner) ?? [];
      this.addTtls(owner, all);
      const rrsets = all.filter(({ records }) => !records.every((record) => this.hosts.derived.has(record)));
      const machines = this.hosts.machines.get(owner);
      if (machines) this.addAddresses(owner, machines);
      for (const rrset of rrsets) {
        if (rrset.type !== 'SOA' && !(machines && isAddress(rrset))) this.addRRset(rrset);
      }
    }
    return this.facts;
  }

  private add(
    path: FactPath,
    items: readonly CommentedValue[],
    topic: Topic,
    records: readonly ImportedRecord[] = [],
  ): void {
    this.facts.push([{ path, items, topic, isGenerated: areGenerated(records) }]);
  }

  private addMachine(machine: FoundMachine): void {
    const { name, isPublished } = machine;
    const isHome = this.hosts.isHomeOf(machine);
    for (const address of addressesOfMachine(machine)) this.byAddress.set(address, machine);
    const ofPointers = machine.pointed.flatMap(({ comment }) => comment ?? []);
    const comments = new Set([...(isHome ? this.addressComments(name) : []), ...ofPointers]);
    const topic = isPublished ? this.topicOf(name) : 'other';
    const items = [{ value: machineValue(machine), comments: [...comments] }];
    const isGenerated = areGenerated(isHome ? this.addressRecords(name) : []);
    this.facts.push([
      { path: ['machines', name], items, topic, isGenerated, above: commentsAbove(machine.pointed) },
    ]);
    if (isHome !== isPublished)
      this.facts.push([{ path: ['machines', name, 'publish'], items: [item(isHome)], topic, isOwn: true }]);
  }

  private addAddresses(owner: Name, machines: readonly FoundMachine[]): void {
    if (machines.some((machine) => machine.name === owner && this.hosts.isHomeOf(machine))) return;
    const path: FactPath = owner === APEX ? ['default'] : owner === '*' ? ['wildcard'] : ['names', owner];
    const value = oneOrList(machines.map(({ name }) => name).sort());
    const items = [{ value, comments: this.addressComments(owner) }];
    this.add(path, items, this.topicOf(owner), this.addressRecords(owner));
  }

  private addressRecords(owner: Name): ImportedRecord[] {
    return (this.zone.byOwner.get(owner) ?? []).filter(isAddress).flatMap(({ records }) => records);
  }

  private addressComments(owner: Name): string[] {
    const comments = new Set(this.addressRecords(owner).flatMap(({ comment }) => comment ?? []));
    // The default template notes each address's machine, and would do so again.
    for (const { name } of this.hosts.machines.get(owner) ?? []) comments.delete(`Machine ${name}`);
    return [...comments];
  }

  private addRRset(unsorted: ImportedRRset): void {
    const rrset = { ...unsorted, records: unsorted.records.toSorted(byRdata) };
    const { owner, type, records } = rrset;
    const topic = this.topicOf(owner, type);
    const hasOwnTtl = rrset.ttl !== this.zone.ttl;
    if (type === 'TXT') {
      const machineAt = (address: string): FoundMachine | undefined => this.byAddress.get(address);
      for (const fact of textFacts(rrset, topic, hasOwnTtl, machineAt))
        this.facts.push([{ ...fact, isGenerated: areGenerated(records) }]);
      return;
    }
    const path = this.pathOf(rrset, hasOwnTtl);
    const spelt = (target: (name: Name) => Name): Fact => {
      const items = records.map(({ data, comment }) => {
        const text = escapeVariables(rdataText(mapNames(data, target)));
        return item(
          path[0] === 'mail' && records.length === 1 && text === `0 ${ROOT}` ? 'none' : text,
          comment,
        );
      });
      return { path, items, topic, isGenerated: areGenerated(records) };
    };
    const short = spelt(this.zone.target);
    const canDiffer = records.some(({ data }) => mapNames(data, this.zone.target) !== data);
    this.facts.push(canDiffer ? [short, spelt(String)] : [short]);
  }

  private pathOf({ owner, type, records }: ImportedRRset, hasOwnTtl: boolean): FactPath {
    if (owner === APEX && type === 'NS') return ['dns'];
    // `mail` holds each server once.
    const targets = (): Set<Name> => new Set(records.map(({ data }) => targetName(data)));
    if (owner === APEX && type === 'MX' && targets().size === records.length) return ['mail'];
    return type === 'CNAME' && !hasOwnTtl ? ['aliases', owner] : ['records', owner, type, 'values'];
  }

  private addTtls(owner: Name, rrsets: readonly ImportedRRset[]): void {
    const differing = rrsets.filter((rrset) => !isApexSoaOrNs(rrset) && rrset.ttl !== this.impliedTtl(rrset));
    const [first] = differing;
    if (first && owner !== APEX && rrsets.every(({ ttl }) => ttl === first.ttl)) {
      this.add(
        ['records', owner, 'ttl'],
        [item(durationValue(first.ttl))],
        this.topicOf(owner),
        first.records,
      );
      return;
    }
    for (const { type, ttl, records } of differing) {
      const topic =
        type === 'TXT' && records.some(({ data }) => isSpf(data)) ? 'mail' : this.topicOf(owner, type);
      this.add(['records', owner, type, 'ttl'], [item(durationValue(ttl))], topic);
    }
  }

  /** The TTL that an RRset gets where `records` gives it none. */
  private impliedTtl(rrset: ImportedRRset): number {
    const machines = isAddress(rrset) ? (this.hosts.machines.get(rrset.owner) ?? []) : [];
    const carried = machines.filter((machine) => addressesOfType(machine, rrset.type).length > 0);
    return carried.find(({ ttl }) => ttl !== undefined)?.ttl ?? this.zone.ttl;
  }

  private topicOf(owner: Name, type = ''): Topic {
    if (owner === APEX) return type === 'NS' ? 'dns' : type === 'MX' || type === 'SPF' ? 'mail' : 'other';
    return this.serverTopics.get(owner) ?? (MAIL_TOPIC_OWNER.test(owner) ? 'mail' : 'other');
  }
}

/** Its addresses alone, where it has nothing else to say. */
function machineValue(machine: FoundMachine): FactValue {
  const { ipv4, ipv6, ttl, ptr, isPublished } = machine;
  if (isPublished && ttl === undefined && ptr === undefined) return oneOrList(addressesOfMachine(machine));
  return mappingOf({
    ipv4: oneOrList(ipv4),
    ipv6: oneOrList(ipv6),
    ttl: ttl === undefined ? undefined : durationValue(ttl),
    ptr: pointerValue(machine),
    publish: isPublished ? undefined : false,
  });
}

/** A machine that only its own zone uses can leave the domain out. */
function pointerValue({ name, homes: [home], hosts, ptr }: FoundMachine): FactValue | undefined {
  const only = hosts.every(({ zone }) => zone === home) ? home : undefined;
  if (Array.isArray(ptr)) return ptr.map((target) => escapeVariables(only?.target(target) ?? target));
  if (typeof ptr !== 'string') return ptr;
  return only && ptr === absolute(name, only.domain) ? true : escapeVariables(ptr);
}

function areGenerated(records: readonly ImportedRecord[]): boolean {
  return records.length > 0 && records.every(({ generated }) => generated);
}

export function durationValue(seconds: number): string | number {
  const text = formatDuration(seconds);
  // Nobody would recognise 647100 in 10785M.
  return /^\d{1,3}\D$/.test(text) ? text : seconds;
}

/** One order for an RRset in every zone, in which a priority of 5 comes before one of 10. */
function byRdata({ data: a }: ImportedRecord, { data: b }: ImportedRecord): number {
  const priority = ({ fields }: ImportedRecord['data']): number => Number(fields[0]) || 0;
  return priority(a) - priority(b) || compareText(rdataText(a), rdataText(b));
}

const DKIM_OWNER = /^((?:(?!_domainkey\.)[\w-]+\.)+)_domainkey$/;

/** SPF is a fact apart from the other values, since in inheritance neither replaces the other. */
function textFacts(
  { owner, records }: ImportedRRset,
  topic: Topic,
  hasOwnTtl: boolean,
  machineAt: (address: string) => FoundMachine | undefined,
): Fact[] {
  const factOf = (some: readonly ImportedRecord[], about: Topic): Fact[] => {
    const [first] = some;
    if (!first) return [];
    const texts = some.map(({ data }) => literalText(data));
    const [only] = texts;
    const short =
      only !== undefined && some.length === 1 ? mailPolicyFact(owner, only, machineAt) : undefined;
    if (short) return [{ path: short.path, items: [item(short.value, first.comment)], topic: 'mail' }];
    const items = some.map(({ data, comment }, index) => {
      const text = texts[index];
      const value = escapeVariables(text ?? rdataText(data));
      return item(text === undefined ? mappingOf({ raw: value }) : value, comment);
    });
    const isPlain = !hasOwnTtl && !texts.includes(undefined);
    return [{ path: isPlain ? ['txt', owner] : ['records', owner, 'TXT', 'values'], items, topic: about }];
  };
  const spf = records.filter(({ data }) => isSpf(data));
  const others = records.filter(({ data }) => !isSpf(data));
  return [...factOf(spf, 'mail'), ...factOf(others, topic)];
}

function mailPolicyFact(
  owner: string,
  text: string,
  machineAt: (address: string) => FoundMachine | undefined,
): { path: FactPath; value: FactValue } | undefined {
  const at = (path: FactPath, value: FactValue | undefined): ReturnType<typeof mailPolicyFact> =>
    value === undefined ? undefined : { path, value };
  if (owner === APEX) return at(['spf'], spfValue(text, machineAt));
  if (owner === '_dmarc') return at(['dmarc'], dmarcValue(text));
  const selector = isAbsolute(owner) ? undefined : DKIM_OWNER.exec(owner)?.[1]?.slice(0, -1);
  return selector === undefined ? undefined : at(['dkim', selector], dkimValue(text));
}

/** Undefined unless it is visible UTF-8, and is split into strings just as nozone would split it. */
function literalText(data: Rdata): string | undefined {
  const text = decode(Buffer.from(txtValue(data), 'latin1'));
  const isSame = rdataText(txtRdata(toByteString(text))) === rdataText(data);
  const isVisible = !/[\p{C}\p{Zl}\p{Zp}]/u.test(text) && !looksPasted(text);
  return isSame && isVisible ? text : undefined;
}
