// Finds out by ordinary questions what a server has of a zone. It sees no RRset that it does not ask for.
import { groupBy } from '../../base/collections';
import { SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import {
  absolute,
  APEX,
  isAbsolute,
  isWithin,
  parseZoneFileName,
  withAncestors,
  type Name,
} from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import {
  ADDRESS_TYPES,
  inZone,
  rdataKey,
  rrsetKey,
  RRsets,
  type DnsRecord,
  type RRset,
  type RRsetId,
} from '../../dns/rrset';
import { SIGNATURES, SIGNING_STATE } from '../../dns/types/table';
import type { SideZone } from '../../inspect/diff/side';
import { isAddress } from '../../pipeline/model/namespace';
import type { Question, Reply } from '../../servers/common/dig';
import { readZoneFile } from '../../syntax/zone-file/reader';
import { unsignedRRsets } from './signatures';

/** Servers differ in what they answer when asked for these. */
const NOT_ASKED = new Set(['RRSIG', 'NSEC3']);

const USUAL_AT_APEX = [...ADDRESS_TYPES, 'MX', 'TXT', 'CAA'];

/** What a server has of a zone, as far as it showed it. */
export interface ZoneContent {
  readonly records: readonly DnsRecord[];
  /** The number of RRsets that no question can show. */
  readonly unseen: number;
  /** The questions whose answers could not be read. */
  readonly malformed: readonly Question[];
  /** Of a zone that is to be signed: the RRsets that came without a signature. */
  readonly unsigned: readonly RRsetId[];
}

export class ZoneQueries {
  readonly questions: readonly Question[];
  private readonly rrsets: ReadonlyMap<string, RRset>;
  private readonly asked: readonly RRsetId[];

  constructor(
    readonly zone: SideZone,
    private readonly isToBeSigned: boolean,
  ) {
    this.rrsets = new RRsets(zone.records).byKey;
    const signing = isToBeSigned ? [{ owner: APEX, type: 'DNSKEY' }] : [];
    const all = [
      ...this.rrsets.values(),
      ...this.likelyLeftovers(),
      ...(zone.deployed ?? []).flat(),
      ...signing,
    ];
    this.asked = [...new Map(all.map((rrset) => [rrsetKey(rrset), rrset])).values()].filter((rrset) =>
      this.isVisible(rrset),
    );
    this.questions = this.asked.map(({ owner, type }) => ({
      name: absolute(owner, zone.domain),
      type,
      withSignatures: isToBeSigned,
    }));
  }

  /** `replies` are in the order of `questions`. An RRset that none of them shows is taken from the project. */
  read(replies: readonly Reply[]): ZoneContent {
    const seen = new Set<string>();
    const unreadable = new Set<string>();
    const found = new Map<string, DnsRecord>();
    for (const [index, rrset] of this.asked.entries()) {
      const reply = replies[index];
      if (reply?.isMalformed) unreadable.add(rrsetKey(rrset));
      if (!reply || reply.isMalformed) continue;
      const shown = this.isDelegation(rrset) ? this.ofDelegation(rrset, reply) : this.ofRRset(rrset, reply);
      for (const key of shown?.rrsets ?? []) seen.add(key);
      for (const record of shown?.records ?? []) found.set(rdataKey(record), record);
    }
    const assumed = this.zone.records.filter((record) => !seen.has(rrsetKey(record)));
    return {
      records: [...found.values(), ...assumed],
      unsigned: this.isToBeSigned ? unsignedRRsets([...found.values()]) : [],
      unseen: new Set(assumed.map(rrsetKey).filter((key) => !unreadable.has(key))).size,
      malformed: this.questions.filter((_, index) => replies[index]?.isMalformed),
    };
  }

  /** RRsets that do harm if they outlive their removal from the project, at names that no wildcard answers for. */
  private likelyLeftovers(): RRsetId[] {
    const hosts = new Set(this.zone.records.filter(isAddress).map(({ owner }) => owner)).add('*');
    return [
      ...USUAL_AT_APEX.map((type) => ({ owner: APEX, type })),
      ...[...hosts].flatMap((owner) => ADDRESS_TYPES.map((type) => ({ owner, type }))),
    ];
  }

  /** A delegation hides all at and below it but its NS and DS RRsets, and a DNAME all below it. */
  private isVisible({ owner, type }: RRsetId): boolean {
    const has = (name: Name, other: string): boolean =>
      this.rrsets.has(rrsetKey({ owner: name, type: other }));
    const isDelegated = (name: Name): boolean => name !== APEX && has(name, 'NS');
    const above = withAncestors(owner).slice(1);
    if (NOT_ASKED.has(type) || above.some((name) => isDelegated(name) || has(name, 'DNAME'))) return false;
    return !isDelegated(owner) || type === 'NS' || type === 'DS';
  }

  private isDelegation({ owner, type }: RRsetId): boolean {
    return type === 'NS' && owner !== APEX;
  }

  private ofRRset(rrset: RRsetId, reply: Reply): ReplyContent {
    const rrsets = [rrsetKey(rrset)];
    // What comes from a cache says nothing of the zone; a referral shows what hides the RRset.
    if (!reply.isAuthoritative) return { rrsets, records: this.referralIn(reply, rrset.owner) };
    const answer = recordsInReply(reply.answer, this.zone.domain);
    const redirections = answer.filter(
      ({ owner, type }) => type === 'DNAME' && owner !== rrset.owner && isWithin(rrset.owner, owner),
    );
    if (redirections.length > 0) return { rrsets, records: redirections };
    return { rrsets, records: answer.filter(({ owner }) => owner === rrset.owner) };
  }

  private ofDelegation(rrset: RRsetId, reply: Reply): ReplyContent | undefined {
    if (reply.isAuthoritative) {
      const shown = this.ofRRset(rrset, reply);
      // A server that has the child zone too answers from that, and never shows the delegation.
      return shown.records.some(({ type }) => type === 'NS') ? undefined : shown;
    }
    const referral = this.referralIn(reply, rrset.owner);
    const servers = new Set(referral.flatMap(({ data }) => namesIn(data)));
    const glued = new Set([...servers].filter((name) => !name.endsWith('.') && isWithin(name, rrset.owner)));
    const glue = recordsInReply(reply.additional, this.zone.domain).filter(
      (record) => isAddress(record) && glued.has(record.owner),
    );
    const glueRRsets = [...glued].flatMap((owner) => ADDRESS_TYPES.map((type) => rrsetKey({ owner, type })));
    return { rrsets: [rrsetKey(rrset), ...glueRRsets], records: [...referral, ...glue] };
  }

  private referralIn({ authority }: Reply, name: Name): DnsRecord[] {
    return recordsInReply(authority, this.zone.domain).filter(
      ({ owner, type }) => type === 'NS' && owner !== APEX && isWithin(name, owner),
    );
  }
}

/** What one reply says. */
interface ReplyContent {
  /** The RRsets that it answers for, by `rrsetKey`, whether or not the server has them. */
  readonly rrsets: readonly string[];
  readonly records: readonly DnsRecord[];
}

// The lines that dig prints, as the records of a zone.

/** Each RRset that `domain` has signed, with its signatures, from the first reply that has it. */
export function signedLinesIn(replies: readonly Reply[], domain: Name): string[] {
  const found = new Map<string, string[]>();
  for (const section of replies.flatMap(({ answer, authority }) => [answer, authority])) {
    const lines = section.map((line) => {
      const [owner = '', , , type, covered, , , , , , , signer = ''] = line.split(/\s+/);
      const isOwnSignature = type === 'RRSIG' && parseZoneFileName(signer) === domain;
      return {
        line,
        isOwnSignature,
        key: `${owner.toLowerCase()} ${(type === 'RRSIG' ? covered : type) ?? ''}`,
      };
    });
    for (const [key, rrset] of groupBy(lines, ({ key }) => key)) {
      if (!found.has(key) && rrset.some(({ isOwnSignature }) => isOwnSignature))
        found.set(
          key,
          rrset.map(({ line }) => line),
        );
    }
  }
  return [...found.values()].flat();
}

/** Those that lie in the domain, with relative names. */
export function recordsInReply(lines: readonly string[], domain: Name): DnsRecord[] {
  return parseLines(lines, domain)
    .map((record) => inZone(record, domain))
    .filter(({ owner }) => !isAbsolute(owner));
}

/** With absolute names. */
export function parseLines(lines: readonly string[], origin: Name): DnsRecord[] {
  if (lines.length === 0) return [];
  const file = new SourceFile('answer', `${lines.join('\n')}\n`);
  const records = [...readZoneFile(file, { origin, report: () => undefined })];
  if (records.length === lines.length) return records;
  return lines.length === 1 ? lines.map(asPrinted) : lines.flatMap((line) => parseLines([line], origin));
}

/** A server may hold a record that nozone would refuse, and that is a difference like any other. */
function asPrinted(line: string): DnsRecord {
  const [owner, ttl, , type, ...fields] = line.split(/\s+/);
  return {
    owner: parseZoneFileName(must(owner, 'the owner in a line of dig')),
    ttl: Number(ttl),
    type: must(type, 'the type in a line of dig'),
    data: { fields, names: [], bytes: 0 },
  };
}

/** Leaves out what a signer added. A record of such a type that is `wanted` is compared like any other. */
export function withoutSignerRecords(
  records: readonly DnsRecord[],
  wanted: readonly DnsRecord[],
  isSigned: boolean,
): DnsRecord[] {
  const isSignerRecord = ({ owner, type }: DnsRecord): boolean =>
    SIGNATURES.has(type) || (isSigned && owner === APEX && SIGNING_STATE.has(type));
  const ours = new Map(wanted.filter(isSignerRecord).map((record) => [rdataKey(record), record]));
  // The signer decides the TTL of an RRset that it adds to.
  return records.flatMap((record) => (isSignerRecord(record) ? (ours.get(rdataKey(record)) ?? []) : record));
}
