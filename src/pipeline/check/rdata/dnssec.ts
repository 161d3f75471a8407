// The records that name keys: CDS, CDNSKEY, NSEC3PARAM, DS and SSHFP.
import { APEX } from '../../../dns/name';
import { fieldAt, rdataText } from '../../../dns/rdata';
import type { BuiltRecord } from '../../model/record';
import type { Zone } from '../../model/zone';

const KEY_ALGORITHM_FIELD = 2;
const SHA1_HASHING = '1';

/** The records that ask a parent to change its DS RRset. `removal` asks it to drop that (RFC 8078). */
const DS_REQUESTS = [
  { type: 'CDS', algorithmField: 1, removal: '0 0 0 00' },
  { type: 'CDNSKEY', algorithmField: KEY_ALGORITHM_FIELD, removal: '0 3 0 AA==' },
];

export function checkCdsRecords(zone: Zone): void {
  const { content } = zone;
  for (const { type, algorithmField, removal } of DS_REQUESTS) {
    if (content.ofType(type).length === 0) continue;
    const requests = content.find(APEX, type);
    const signing = new Set(content.find(APEX, 'DNSKEY').map(({ data }) => data.fields[KEY_ALGORITHM_FIELD]));
    for (const request of requests) {
      const algorithm = fieldAt(request.data, algorithmField);
      if (rdataText(request.data) === removal) {
        if (requests.length === 1) continue;
        const message = `this ${type} record asks the parent to drop all keys, and another names a key`;
        zone.report({ rule: 'dnssec-records', at: request.at, message, hint: 'keep one or the other' });
      } else if (!signing.has(algorithm) && !content.isInDoubt(APEX)) {
        const message = `named refuses this ${type} record, since the zone has no DNSKEY of algorithm ${algorithm}`;
        const hint = `remove it: named publishes ${type} records itself when it signs a zone`;
        zone.report({ rule: 'dnssec-records', at: request.at, message, hint });
      }
    }
  }
}

export function checkNsec3Algorithm(zone: Zone): void {
  for (const { owner, data, at } of zone.content.ofType('NSEC3PARAM')) {
    const algorithm = fieldAt(data, 0);
    if (owner !== APEX || algorithm === SHA1_HASHING) continue;
    const message = `named knows no NSEC3 hash algorithm ${algorithm}`;
    zone.report({ rule: 'dnssec-records', at, message, hint: `write ${SHA1_HASHING}, the only one` });
  }
}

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
  for (const [type, digestType] of DIGEST_TYPES)
    checkDigestsOfType(zone, zone.content.ofType(type), digestType);
}

function checkDigestsOfType(zone: Zone, records: readonly BuiltRecord[], digestType: DigestType): void {
  if (records.length === 0) return;
  const { algorithmField, weakAlgorithms, weakDigests, keyHint, digestHint } = digestType;
  const keyOf = ({ owner, data }: BuiltRecord): string =>
    [owner, ...data.fields.slice(0, algorithmField + 1)].join(' ');
  const weakDigestOf = ({ data }: BuiltRecord): string | undefined =>
    weakDigests[fieldAt(data, algorithmField + 1)];
  // Clients pass over a weak digest where the same key has a strong one, and tools print both.
  const wellDigested = new Set(records.filter((record) => !weakDigestOf(record)).map(keyOf));
  for (const record of records) {
    const { type, data, at } = record;
    const algorithm = weakAlgorithms[fieldAt(data, algorithmField)];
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
