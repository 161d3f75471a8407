// Finds out by ordinary questions what a server has of a zone. It sees no set that it does not ask for.
import { absolute, APEX, isWithin, withAncestors, type Name } from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import { rdataKey, rrsetKey, RRsets, type DnsRecord, type RRset, type RRsetId } from '../../dns/rrset';
import type { Question, Reply } from '../../host/dig-replies';
import type { SideZone } from '../../inspect/diff/side';
import { isAddress } from '../../pipeline/model/namespace';
import { recordsIn } from './records';

/** Servers differ in what they answer when asked for these. */
const NOT_ASKED = new Set(['RRSIG', 'NSEC3']);

const ADDRESS_TYPES = ['A', 'AAAA'];
const USUAL_AT_APEX = [...ADDRESS_TYPES, 'MX', 'TXT', 'CAA'];

export interface Survey {
  /** A set that no question can show is here as it is wanted. */
  readonly records: readonly DnsRecord[];
  /** How many such sets there are. */
  readonly unseen: number;
}

export class Questionnaire {
  private readonly sets: ReadonlyMap<string, RRset>;
  private readonly asked: readonly RRsetId[];

  constructor(
    private readonly zone: SideZone,
    isToBeSigned: boolean,
  ) {
    this.sets = new RRsets(zone.records).byKey;
    const signing = isToBeSigned ? [{ owner: APEX, type: 'DNSKEY' }] : [];
    const all = [...this.sets.values(), ...this.likelyLeftovers(), ...signing];
    this.asked = [...new Map(all.map((set) => [rrsetKey(set), set])).values()].filter((set) =>
      this.isVisible(set),
    );
  }

  get questions(): Question[] {
    return this.asked.map(({ owner, type }) => ({ name: absolute(owner, this.zone.domain), type }));
  }

  /** `replies` are in the order of `questions`. */
  read(replies: readonly Reply[]): Survey {
    const seen = new Set<string>();
    const found = new Map<string, DnsRecord>();
    for (const [index, set] of this.asked.entries()) {
      const reply = replies[index];
      const shown = reply && (this.isCut(set) ? this.ofDelegation(set, reply) : this.ofSet(set, reply));
      for (const key of shown?.sets ?? []) seen.add(key);
      for (const record of shown?.records ?? []) found.set(rdataKey(record), record);
    }
    const assumed = this.zone.records.filter((record) => !seen.has(rrsetKey(record)));
    return { records: [...found.values(), ...assumed], unseen: new Set(assumed.map(rrsetKey)).size };
  }

  /** Sets that do harm if they outlive their removal from the project, at names that no wildcard answers for. */
  private likelyLeftovers(): RRsetId[] {
    const hosts = new Set(this.zone.records.filter(isAddress).map(({ owner }) => owner)).add('*');
    return [
      ...USUAL_AT_APEX.map((type) => ({ owner: APEX, type })),
      ...[...hosts].flatMap((owner) => ADDRESS_TYPES.map((type) => ({ owner, type }))),
    ];
  }

  /** A delegation hides all at and below it but its NS and DS sets, and a DNAME all below it. */
  private isVisible({ owner, type }: RRsetId): boolean {
    const has = (name: Name, other: string): boolean => this.sets.has(rrsetKey({ owner: name, type: other }));
    const isDelegated = (name: Name): boolean => name !== APEX && has(name, 'NS');
    const above = withAncestors(owner).slice(1);
    if (NOT_ASKED.has(type) || above.some((name) => isDelegated(name) || has(name, 'DNAME'))) return false;
    return !isDelegated(owner) || type === 'NS' || type === 'DS';
  }

  private isCut({ owner, type }: RRsetId): boolean {
    return type === 'NS' && owner !== APEX;
  }

  private ofSet(set: RRsetId, reply: Reply): Shown {
    const sets = [rrsetKey(set)];
    // What comes from a cache says nothing of the zone; a referral shows what hides the set.
    if (!reply.isAuthoritative) return { sets, records: this.referralIn(reply, set.owner) };
    const answer = recordsIn(reply.answer, this.zone.domain);
    const redirections = answer.filter(
      ({ owner, type }) => type === 'DNAME' && owner !== set.owner && isWithin(set.owner, owner),
    );
    if (redirections.length > 0) return { sets, records: redirections };
    return { sets, records: answer.filter(({ owner }) => owner === set.owner) };
  }

  private ofDelegation(set: RRsetId, reply: Reply): Shown | undefined {
    if (reply.isAuthoritative) {
      const shown = this.ofSet(set, reply);
      // A server that has the child zone too answers from that, and never shows the delegation.
      return shown.records.some(({ type }) => type === 'NS') ? undefined : shown;
    }
    const referral = this.referralIn(reply, set.owner);
    const servers = new Set(referral.flatMap(({ data }) => namesIn(data)));
    const glued = new Set([...servers].filter((name) => !name.endsWith('.') && isWithin(name, set.owner)));
    const glue = recordsIn(reply.additional, this.zone.domain).filter(
      (record) => isAddress(record) && glued.has(record.owner),
    );
    const glueSets = [...glued].flatMap((owner) => ADDRESS_TYPES.map((type) => rrsetKey({ owner, type })));
    return { sets: [rrsetKey(set), ...glueSets], records: [...referral, ...glue] };
  }

  private referralIn({ authority }: Reply, name: Name): DnsRecord[] {
    return recordsIn(authority, this.zone.domain).filter(
      ({ owner, type }) => type === 'NS' && owner !== APEX && isWithin(name, owner),
    );
  }
}

/** What one reply says. */
interface Shown {
  /** The sets that it settles, by `rrsetKey`, whether or not the server has them. */
  readonly sets: readonly string[];
  readonly records: readonly DnsRecord[];
}
