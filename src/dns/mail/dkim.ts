// The key records of RFC 6376, section 3.6.1, and RFC 8463.
import { count, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { DER_TAGS, derSequence, type DerElement } from '../der';
import { tagItems, parseTagList } from './tag-list';

export type DkimKey =
  { readonly type: 'revoked' | 'ed25519' } | { readonly type: 'rsa'; readonly bits: number };

const ED25519_BYTES = 32;
/** How the algorithm of a SubjectPublicKeyInfo starts, in hex. */
const RSA_ALGORITHM = '06092a864886f70d010101';
const ED25519_ALGORITHM = '06032b6570';
const PASTE_AGAIN = 'paste the whole public key again, without quotes or its BEGIN and END lines';

/** Unknown tags are passed over, as receivers must. */
export function parseDkim(text: string): DkimKey {
  const tags = parseTagList(text);
  const [firstTag] = tags.keys();
  if (tags.has('v') && (firstTag !== 'v' || tags.get('v') !== 'DKIM1'))
    throw new Invalid('it does not start with v=DKIM1', 'put "v=DKIM1;" first');
  const type = tags.get('k') ?? 'rsa';
  if (!/^(?:rsa|ed25519)$/i.test(type))
    throw new Invalid(`${quote(type)} is not a type of key`, 'write k=rsa or k=ed25519, and a semicolon');
  const key = tags.get('p')?.replace(/\s/g, '');
  if (key === undefined) throw new Invalid('it has no key', 'add p= and the public key; p= alone revokes it');
  if (key === '') return { type: 'revoked' };
  if (!tagItems(tags.get('h')?.toLowerCase() ?? 'sha256', ':').includes('sha256'))
    throw new Invalid(
      'h= does not allow sha256, the only hash still in use',
      'write h=sha256, or leave it out',
    );
  if (!/^[a-z\d+/]+={0,2}$/i.test(key)) throw new Invalid('its key is not base64', PASTE_AGAIN);
  const bytes = Buffer.from(key, 'base64');
  return type.toLowerCase() === 'rsa' ? readRsaKey(bytes) : readEd25519Key(bytes);
}

const PUBLIC_HALF =
  'name the file with the public half, which `openssl pkey -in KEY -pubout` prints, and keep this one out of the repository';

/**
 * The key in a file of PEM, of bare base64, or of the record that opendkim-genkey writes, and the type
 * that the file says it has. No message quotes the file, which may hold a secret.
 */
export function parseKeyFile(text: string, name: string): { key: string; type: string | undefined } {
  // A bare Ed25519 secret looks like a public key, so only the name of its file tells.
  if (/PRIVATE[\s-]+KEY/i.test(text) || name.endsWith('.private'))
    throw new Invalid('this file holds a private key, which must never be published', PUBLIC_HALF);
  const blocks = [...text.matchAll(/-----BEGIN [A-Z ]*PUBLIC KEY-----([^-]*)-----END/g)].map(
    ([, body]) => body,
  );
  const strings = Array.from(text.matchAll(/"([^"]*)"|;.*/g), ([, string = '']) => string).join('');
  const record = (strings || text).replaceAll('\\;', ';');
  const valuesOf = (tag: string): (string | undefined)[] =>
    Array.from(record.matchAll(new RegExp(`(?:^|;)\\s*${tag}\\s*=([^;]*)`, 'g')), ([, value]) =>
      value?.trim(),
    );
  const tagged = blocks.length > 0 ? [] : valuesOf('p');
  const keys = [...blocks, ...tagged];
  if (keys.length > 1) throw new Invalid('this file holds several keys', 'give each key a file of its own');
  const key = (keys[0] ?? text).replace(/\s/g, '');
  // Only a record can say that a key is revoked. An empty file is an accident.
  if (!/^[a-z\d+/]+={0,2}$/i.test(key) && !(key === '' && tagged.length > 0)) {
    throw new Invalid(
      key === '' ? 'this file is empty' : 'this file holds no whole public key',
      'it may be PEM, bare base64, or the record that opendkim-genkey writes',
    );
  }
  const bytes = Buffer.from(key, 'base64');
  if (isPrivateKey(bytes))
    throw new Invalid('this file holds a private key, which must never be published', PUBLIC_HALF);
  // RFC 8463 publishes an Ed25519 key without the wrapping that PEM has.
  const bare = unwrap(bytes, ED25519_ALGORITHM);
  if (bare) return { key: bare.toString('base64'), type: 'ed25519' };
  return { key, type: tagged.length > 0 ? valuesOf('k')[0]?.toLowerCase() : undefined };
}

function readEd25519Key(bytes: Buffer): DkimKey {
  if (bytes.length === ED25519_BYTES) return { type: 'ed25519' };
  refusePrivateKey(bytes);
  if (rsaModulus(bytes)) throw new Invalid('its key is an RSA key, not Ed25519', 'make its type rsa');
  const bare = unwrap(bytes, ED25519_ALGORITHM);
  throw new Invalid(
    `its key has ${count(bytes.length, 'byte')}, and an Ed25519 key has ${ED25519_BYTES}`,
    bare ? `DKIM takes the key without its ASN.1 wrapping: ${bare.toString('base64')}` : PASTE_AGAIN,
  );
}

function readRsaKey(bytes: Buffer): DkimKey {
  const modulus = rsaModulus(bytes);
  if (modulus) return { type: 'rsa', bits: BigInt(`0x0${modulus.toString('hex')}`).toString(2).length };
  refusePrivateKey(bytes);
  if (bytes.length === ED25519_BYTES || unwrap(bytes, ED25519_ALGORITHM))
    throw new Invalid('its key looks like an Ed25519 key, not RSA', 'make its type ed25519');
  throw new Invalid('its key is not a whole RSA public key', PASTE_AGAIN);
}

/** RFC 6376 asks for a bare RSAPublicKey, and its example has the wrapping that all signers print. */
function rsaModulus(bytes: Buffer): Buffer | undefined {
  const members = derSequence(unwrap(bytes, RSA_ALGORITHM) ?? bytes) ?? [];
  return areOf(members, DER_TAGS.integer, DER_TAGS.integer) ? members[0]?.body : undefined;
}

/** The key inside a SubjectPublicKeyInfo of this algorithm. */
function unwrap(bytes: Buffer, algorithm: string): Buffer | undefined {
  const members = derSequence(bytes) ?? [];
  const [identifier, key] = members;
  if (!areOf(members, DER_TAGS.sequence, DER_TAGS.bitString)) return undefined;
  // A bit string starts with the number of its unused bits.
  return identifier?.body.toString('hex').startsWith(algorithm) ? key?.body.subarray(1) : undefined;
}

/** Private keys, in PKCS #1 and #8 alike, start with a version of one byte. */
function isPrivateKey(bytes: Buffer): boolean {
  const [first] = derSequence(bytes) ?? [];
  return first?.tag === DER_TAGS.integer && first.body.length === 1;
}

function refusePrivateKey(bytes: Buffer): void {
  if (!isPrivateKey(bytes)) return;
  throw new Invalid('its key is a private key', 'make a new pair, and publish only the public half');
}

function areOf(members: readonly DerElement[], ...tags: number[]): boolean {
  return members.length === tags.length && members.every(({ tag }, index) => tag === tags[index]);
}
