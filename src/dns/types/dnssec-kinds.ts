// Keys, signatures and hashed names.
import { count, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { must } from '../../base/invariant';
import { MAX_UINT16, MAX_UINT32, MAX_UINT8, parseInteger } from '../integer';
import { labelsOf } from '../name';
import { fixedSize, mnemonic, numeric, otherName, parseMnemonic, type Mnemonics } from './basic-kinds';
import { base64, parseHex, toBase64 } from './binary-kinds';
import type { FieldKind } from './builder';
import { toHex, Wire } from './wire';

const PRIVATE_ALGORITHM_BY_NAME = 253;

// prettier-ignore
export const ALGORITHMS: Mnemonics = {
  RSASHA256: 8, RSASHA512: 10, ECDSAP256SHA256: 13, ECDSAP384SHA384: 14, ED25519: 15, ED448: 16,
  RSAMD5: 1, DH: 2, DSA: 3, RSASHA1: 5, NSEC3DSA: 6, NSEC3RSASHA1: 7, ECCGOST: 12, ECDSA256: 13, ECDSA384: 14,
  INDIRECT: 252, PRIVATEDNS: PRIVATE_ALGORITHM_BY_NAME, PRIVATEOID: 254,
};
export const algorithm = mnemonic(1, ALGORITHMS);

// prettier-ignore
export const certificateType = mnemonic(2, {
  PKIX: 1, SPKI: 2, PGP: 3, IPKIX: 4, ISPKI: 5, IPGP: 6, ACPKIX: 7, IACPKIX: 8, URI: 253, OID: 254,
});

// prettier-ignore
export const digestType = mnemonic(1, {
  'SHA-1': 1, 'SHA-256': 2, GOST: 3, 'SHA-384': 4, SHA1: 1, SHA256: 2, SHA384: 4,
});

export const keyProtocol = mnemonic(1, { NONE: 0, TLS: 1, EMAIL: 2, DNSSEC: 3, IPSEC: 4, ALL: 255 });

const NO_KEY = 0xc000;

// prettier-ignore
const KEY_FLAGS: Mnemonics = {
  ZONE: 0x100, KSK: 1, USER: 0, HOST: 0x200, NTYP3: 0x300, NOCONF: 0x4000, NOAUTH: 0x8000, NOKEY: NO_KEY,
  EXTEND: 0x1000,
  ...Object.fromEntries([2, 4, 5, 8, 9, 10, 11].map((bit) => [`FLAG${bit}`, 0x8000 >> bit])),
  ...Object.fromEntries(Array.from({ length: 16 }, (_, value) => [`SIG${value}`, value])),
};

/** Decimal, hex, or names joined by `|`. */
export const keyFlags = numeric(2, (text) => {
  if (/^\d+$/.test(text)) return parseInteger(text, MAX_UINT16);
  if (/^(?:0x|\d)[\da-f]+$/i.test(text)) return parseInteger(String(parseInt(text, 16)), MAX_UINT16);
  if (/(?:^|\|)\d/.test(text)) throw new Invalid(`${quote(text)} is not a set of flags`, 'write one number');
  return text.split('|').reduce((flags, flag) => flags | parseMnemonic(flag, KEY_FLAGS, MAX_UINT16), 0);
});

/** Follows the flags, the protocol and the algorithm. */
export const publicKey: FieldKind = {
  read: base64.read,
  decode(wire) {
    const key = wire.rest();
    // Such a key starts with the name of its algorithm, and is malformed without it.
    if (key && wire.peek(3) === PRIVATE_ALGORITHM_BY_NAME) new Wire(key).name();
    return key ? [toBase64(key)] : [];
  },
};

/** The key of a KEY record, whose flags can say that there is none. */
export const flaggedKey: FieldKind = {
  optional: true,
  read(builder) {
    if ((builder.numberAt(0) & NO_KEY) !== NO_KEY) publicKey.read(builder);
  },
  decode: publicKey.decode,
};

function formatTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace(/\D/g, '').slice(0, 14);
}

export function parseTime(text: string): number {
  const [, minute = '', second] = /^(\d{12})([0-5]\d|60)$/.exec(text) ?? [];
  const start = Date.parse(minute.replace(/(....)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5Z')) / 1000;
  const time = start + Number(second);
  // Date reads 30 February as a day in March.
  if (time >= 0 && time <= MAX_UINT32 && formatTime(start).startsWith(minute)) return time;
  throw new Invalid(`${quote(text)} is not a time from 1970 to 2106`, 'write it in UTC, as YYYYMMDDHHMMSS');
}

function timeKind(parse: (text: string) => number): FieldKind {
  const decode = (wire: Wire): string => formatTime(wire.uint(4));
  return fixedSize(4, (text) => formatTime(parse(text)), decode);
}

export const calendarTime = timeKind(parseTime);
/** A calendar time, or seconds since 1970. */
export const time = timeKind((text) =>
  text.length <= 10 ? parseInteger(text, MAX_UINT32) : parseTime(text),
);

/** The signer of an RRSIG, which lies at or above the name whose labels the third field counts. */
export const signer: FieldKind = {
  read(builder) {
    otherName.read(builder);
    const labels = builder.numberAt(2);
    if (labelsOf(must(builder.fields.at(-1), 'the signer')).length <= labels) return;
    throw new Invalid(
      `it is longer than the signed name, of ${count(labels, 'label')}`,
      'correct the signer, or the number of labels',
    );
  },
  decode: otherName.decode,
};

const SHA1 = { code: 1, bytes: 20 };
const MAX_HASH_BYTES = 39;
const BASE32_HEX = 32;

export const hashAlgorithm = mnemonic(1, { 'SHA-1': SHA1.code });

export const salt: FieldKind = {
  read(builder) {
    const text = builder.bare();
    const digits = text === '-' ? '' : parseHex(text);
    if (digits.length > 2 * MAX_UINT8) {
      throw new Invalid(`it has ${digits.length / 2} bytes`, `use ${MAX_UINT8} or fewer, or - for no salt`);
    }
    builder.add(digits || '-', digits.length / 2 + 1);
  },
  decode: (wire) => [toHex(wire.counted()) || '-'],
};

/** The next owner of an NSEC3 record, in the base32 of RFC 4648 whose digits are 0 to v. */
export const hashedName: FieldKind = {
  read(builder) {
    const text = builder.bare().toLowerCase();
    const size = Math.floor((text.length * 5) / 8);
    const spareBits = (text.length * 5) % 8;
    if (!/^[\da-v]+$/.test(text) || spareBits >= 5 || parseInt(text.slice(-1), BASE32_HEX) % 2 ** spareBits) {
      throw new Invalid(`${quote(text)} is not base32hex`, 'copy the whole hash again, without padding');
    }
    if (builder.numberAt(0) === SHA1.code ? size !== SHA1.bytes : size > MAX_HASH_BYTES) {
      throw new Invalid(
        `the hash has ${count(size, 'byte')}`,
        `SHA-1 gives ${SHA1.bytes} bytes (32 digits), and no hash has more than ${MAX_HASH_BYTES}`,
      );
    }
    builder.add(text, size + 1);
  },
  decode(wire) {
    const hash = wire.counted();
    const digits = Math.ceil((hash.length * 8) / 5);
    const value = BigInt(`0x0${toHex(hash)}`) << BigInt(digits * 5 - hash.length * 8);
    return [value.toString(BASE32_HEX).padStart(digits, '0')];
  },
};
