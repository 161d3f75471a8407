// The keys that a server has at the apex of a zone.
import { dsMatches, keyTag } from '../../dns/dnssec';
import { APEX, type Name } from '../../dns/name';
import { fieldAt, rdataText, type Rdata } from '../../dns/rdata';
import type { DnsRecord } from '../../dns/rrset';
import { parseTime } from '../../dns/types/dnssec-kinds';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { askOn, servedSerial, type Question, type Reply } from '../../servers/common/dig';
import type { DeploySite } from '../deploy/site';
import { recordsInReply } from '../verify/queries';

/** A server that has the parent too answers for the DS from that. */
const TYPES = ['SOA', 'NS', 'DNSKEY', 'CDS', 'CDNSKEY', 'DS'];
const RRSIG = { covered: 0, algorithm: 1, inception: 5, keyTag: 6 };

export class Apex {
  private readonly records: readonly DnsRecord[];

  /** `records` have relative names. */
  constructor(
    readonly domain: Name,
    records: readonly DnsRecord[],
  ) {
    this.records = records.filter(({ owner }) => owner === APEX);
  }

  rdata(type: string): Rdata[] {
    return this.records.filter((record) => record.type === type).map(({ data }) => data);
  }

  /** The keys that sign the DNSKEY RRset. A DS leads nowhere by any other. */
  get signingKeys(): Rdata[] {
    const signatures = this.signaturesOver('DNSKEY');
    return this.rdata('DNSKEY').filter((key) =>
      signatures.some(
        (one) =>
          fieldAt(one, RRSIG.algorithm) === fieldAt(key, 2) &&
          Number(fieldAt(one, RRSIG.keyTag)) === keyTag(key),
      ),
    );
  }

  isSignedBy(key: Rdata): boolean {
    return this.signingKeys.some((one) => rdataText(one) === rdataText(key));
  }

  /** Whether a DS names one of the keys that it serves. */
  has(ds: Rdata): boolean {
    return this.rdata('DNSKEY').some((key) => dsMatches(ds, this.domain, key));
  }

  /** When the first signature over an RRset became valid, in seconds. */
  inceptionOf(type: string): number | undefined {
    const [first] = this.signaturesOver(type)
      .map((one) => fieldAt(one, RRSIG.inception))
      .sort();
    return first === undefined ? undefined : parseTime(first);
  }

  private signaturesOver(type: string): Rdata[] {
    return this.rdata('RRSIG').filter((one) => fieldAt(one, RRSIG.covered) === type);
  }
}

/** By `zoneKey`. A zone that the server does not serve is left out. */
export type Apexes = ReadonlyMap<string, Apex>;

export function apexQuestions(zones: readonly ZoneId[]): Question[] {
  return zones.flatMap(({ domain }) => TYPES.map((type) => ({ name: domain, type, withSignatures: true })));
}

/** `replies` are those to `apexQuestions`. */
export function apexesIn(zones: readonly ZoneId[], replies: readonly Reply[]): Map<string, Apex> {
  const apexes = new Map<string, Apex>();
  for (const [index, zone] of zones.entries()) {
    const own = replies.slice(index * TYPES.length, (index + 1) * TYPES.length);
    if (!own[0] || servedSerial(own[0], zone.domain) === undefined) continue;
    const lines = own.flatMap(({ answer }) => answer);
    apexes.set(zoneKey(zone), new Apex(zone.domain, recordsInReply(lines, zone.domain)));
  }
  return apexes;
}

/** Asks on the server's own machine. What no question shows, as in a view, is taken from the whole zone. */
export async function apexesOn(
  { machine, address, server }: DeploySite,
  zones: readonly ZoneId[],
): Promise<Apexes> {
  const shown = zones.filter((zone) => !server.isHidden?.(zone));
  const apexes = apexesIn(shown, await askOn(machine, address, apexQuestions(shown)));
  const withheld = zones.filter((zone) => !apexes.has(zoneKey(zone)));
  if (withheld.length === 0) return apexes;
  const contents = await server.readZones(withheld);
  for (const zone of withheld) {
    const lines = contents.get(zoneKey(zone));
    if (lines) apexes.set(zoneKey(zone), new Apex(zone.domain, recordsInReply(lines, zone.domain)));
  }
  return apexes;
}
