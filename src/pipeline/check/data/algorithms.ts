import type { ZoneRecord } from '../../model/record';
import type { Zone } from '../../model/zone';

/** A type whose fields name a key, then its algorithm, then a type of digest, then the digest. */
interface DigestType {
  readonly algorithmField: number;
  readonly weakAlgorithms: Readonly<Record<string, string>>;
  readonly weakDigests: Readonly<Record<string, string>>;
  readonly keyHint: string;
  readonly digestHint: string;
}

/** What RFC 8624 tells signers not to use. */
const DELEGATION_SIGNER: DigestType = {
  algorithmField: 1,
  weakAlgorithms: { 1: 'RSAMD5', 3: 'DSA', 5: 'RSASHA1', 6: 'NSEC3DSA', 7: 'NSEC3RSASHA1', 12: 'ECCGOST' },
  weakDigests: { 1: 'SHA-1', 3: 'GOST' },
  keyHint: 'roll the zone over to algorithm 13 (ECDSAP256SHA256), and only then replace this record',
  digestHint: 'publish digest type 2 (SHA-256), which `dnssec-dsfromkey -2` prints',
};

const HOST_KEY: DigestType = {
  algorithmField: 0,
  weakAlgorithms: { 2: 'DSA' },
  weakDigests: { 1: 'SHA-1' },
  keyHint: 'remove it, and publish an Ed25519 host key (algorithm 4)',
  digestHint: 'publish fingerprint type 2 (SHA-256), which `ssh-keygen -r` prints',
};

const DIGEST_TYPES = Object.entries({ DS: DELEGATION_SIGNER, CDS: DELEGATION_SIGNER, SSHFP: HOST_KEY });

export function checkDigests(zone: Zone): void {
  for (const [type, digestType] of DIGEST_TYPES) checkType(zone, zone.content.ofType(type), digestType);
}

function checkType(zone: Zone, records: readonly ZoneRecord[], digestType: DigestType): void {
  const { algorithmField, weakAlgorithms, weakDigests, keyHint, digestHint } = digestType;
  const keyOf = ({ owner, data }: ZoneRecord): string =>
    [owner, ...data.fields.slice(0, algorithmField + 1)].join(' ');
  const weakDigestOf = ({ data }: ZoneRecord): string | undefined =>
    weakDigests[data.fields[algorithmField + 1] ?? ''];
  // Clients pass over a weak digest where the same key has a strong one, and tools print both.
  const wellDigested = new Set(records.filter((record) => !weakDigestOf(record)).map(keyOf));
  for (const record of records) {
    const { type, data, at } = record;
    const algorithm = weakAlgorithms[data.fields[algorithmField] ?? ''];
    const digest = weakDigestOf(record);
    if (digest && wellDigested.has(keyOf(record))) continue;
    if (algorithm) {
      const message = `this ${type} record is for a key of ${algorithm}, which is no longer trusted`;
      zone.report({ rule: 'weak-algorithm', at, message, hint: keyHint });
    } else if (digest) {
      const message = `this key has no ${type} digest but ${digest}, which is no longer trusted`;
      zone.report({ rule: 'weak-algorithm', at, message, hint: digestHint });
    }
  }
}
