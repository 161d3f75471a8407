// The keys at the apex of a zone, and whether a DS RRset leads a validator to them. No signature is checked here.
import { dsMatches, hasKnownDigest, keyTag } from './dnssec';
import { APEX, type Name } from './name';
import { fieldAt, rdataText, type Rdata } from './rdata';
import type { DnsRecord } from './rrset';
import { parseTime } from './types/dnssec-kinds';

const RRSIG = { covered: 0, algorithm: 1, inception: 5, keyTag: 6 };
const KEY_ALGORITHM = 2;
const DIGEST_TYPE = 2;

/** Those that every validator looks at. Some go by the strongest type of digest alone (RFC 4509, section 3). */
export function heededAmong(rrset: readonly Rdata[]): Rdata[] {
  const typeOf = (ds: Rdata): number => Number(fieldAt(ds, DIGEST_TYPE));
  const strongest = Math.max(...rrset.filter(hasKnownDigest).map(typeOf));
  return rrset.filter((ds) => typeOf(ds) === strongest);
}

export class Apex {
  readonly records: readonly DnsRecord[];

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

  signaturesOver(type: string): Rdata[] {
    return this.rdata('RRSIG').filter((one) => fieldAt(one, RRSIG.covered) === type);
  }

  /** The keys that sign the DNSKEY RRset. A DS leads nowhere by any other. */
  get signingKeys(): Rdata[] {
    const signatures = this.signaturesOver('DNSKEY');
    return this.rdata('DNSKEY').filter((key) => signatures.some((one) => isMadeBy(one, key)));
  }

  isSignedBy(key: Rdata): boolean {
    return this.signingKeys.some((one) => rdataText(one) === rdataText(key));
  }

  /** Whether a resolver that has cached these keys refuses what another copy of the zone has signed. */
  lacksKeysOf(other: Apex): boolean {
    const [keys, signatures] = [this.rdata('DNSKEY'), other.signaturesOver('SOA')];
    if (keys.length === 0 || signatures.length === 0) return false;
    return !signatures.some((one) => keys.some((key) => isMadeBy(one, key)));
  }

  /** Whether a DS names one of its keys. */
  has(ds: Rdata): boolean {
    return this.rdata('DNSKEY').some((key) => dsMatches(ds, this.domain, key));
  }

  /** The keys by which a DS RRset leads into the zone. One is enough (RFC 4035, section 5.2). */
  entriesFrom(rrset: readonly Rdata[]): Rdata[] {
    const heeded = heededAmong(rrset);
    return this.signingKeys.filter((key) => heeded.some((ds) => dsMatches(ds, this.domain, key)));
  }

  /** Its records, less the signatures over the DNSKEY RRset that other keys than these have made. */
  asSignedBy(keys: readonly Rdata[]): DnsRecord[] {
    const others = this.signaturesOver('DNSKEY').filter((one) => !keys.some((key) => isMadeBy(one, key)));
    return this.records.filter(({ data }) => !others.includes(data));
  }

  /** When the first signature over an RRset became valid, in seconds. */
  inceptionOf(type: string): number | undefined {
    const [first] = this.signaturesOver(type)
      .map((one) => fieldAt(one, RRSIG.inception))
      .sort();
    return first === undefined ? undefined : parseTime(first);
  }
}

function isMadeBy(signature: Rdata, key: Rdata): boolean {
  return (
    fieldAt(signature, RRSIG.algorithm) === fieldAt(key, KEY_ALGORITHM) &&
    Number(fieldAt(signature, RRSIG.keyTag)) === keyTag(key)
  );
}
