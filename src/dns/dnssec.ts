// Key tags and DS digests (RFC 4034). A key is the rdata of a DNSKEY or a CDNSKEY, and a DS that of a DS or a CDS.
import { unescapeBytes } from './escapes';
import { labelsOf, type Name } from './name';
import { fieldAt, rdataText, type Rdata } from './rdata';
import { makeRdata } from './types/parse';
import { uint16Bytes } from './types/wire';

/** No signer dates a signature back by more seconds than this. */
export const MOST_BACKDATING = 90 * 60;

const ZONE_KEY = 0x100;
const REVOKED = 0x80;
const SECURE_ENTRY_POINT = 1;

/** By digest type. Validators pass over a DS of any other. */
const HASHES: Readonly<Record<string, string>> = { 1: 'sha1', 2: 'sha256', 4: 'sha384' };
const SHA256 = '2';

function keyBytes(key: Rdata): Buffer {
  const [flags = 0, protocol = 0, algorithm = 0] = key.fields.slice(0, 3).map(Number);
  return Buffer.concat([
    Buffer.from(uint16Bytes(flags) + String.fromCharCode(protocol, algorithm), 'latin1'),
    Buffer.from(key.fields.slice(3).join(''), 'base64'),
  ]);
}

/** An absolute name in the canonical form that digests and signatures cover. */
function nameBytes(name: Name): Buffer {
  const labels = labelsOf(name).map((label) => unescapeBytes(label));
  return Buffer.from(
    [...labels, ''].map((bytes) => String.fromCharCode(bytes.length) + bytes).join(''),
    'latin1',
  );
}

/** RFC 4034, appendix B. Two keys may have the same tag. */
export function keyTag(key: Rdata): number {
  const sum = keyBytes(key).reduce((total, byte, index) => total + (index % 2 ? byte : byte << 8), 0);
  return (sum + (sum >>> 16)) & 0xffff;
}

/** Whether a validator would use the key at all. */
function isZoneKey(key: Rdata): boolean {
  return (Number(fieldAt(key, 0)) & (ZONE_KEY | REVOKED)) === ZONE_KEY;
}

/** Whether its flags say that a DS is meant to name it, as those of a KSK or a CSK do. */
export function isEntryPoint(key: Rdata): boolean {
  return isZoneKey(key) && (Number(fieldAt(key, 0)) & SECURE_ENTRY_POINT) !== 0;
}

export function hasKnownDigest(ds: Rdata): boolean {
  return fieldAt(ds, 2) in HASHES;
}

/** The DS for a key of `domain`. The type of digest is 1, 2 or 4. */
export function dsOf(domain: Name, key: Rdata, digestType = SHA256): Rdata {
  const hash = HASHES[digestType];
  if (hash === undefined) throw new RangeError(`there is no digest type ${digestType}`);
  const digest = require('node:crypto').createHash(hash).update(nameBytes(domain)).update(keyBytes(key));
  return makeRdata('DS', [String(keyTag(key)), fieldAt(key, 2), digestType, digest.digest('hex')]);
}

/** Whether a validator gets from this DS to this key of `domain`. */
export function dsMatches(ds: Rdata, domain: Name, key: Rdata): boolean {
  if (!hasKnownDigest(ds) || !isZoneKey(key)) return false;
  return rdataText(dsOf(domain, key, fieldAt(ds, 2))) === rdataText(ds);
}
