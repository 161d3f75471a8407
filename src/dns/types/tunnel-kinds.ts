// The fields of IPSECKEY (RFC 4025), AMTRELAY (RFC 8777), HIP (RFC 8005) and APL (RFC 3123).
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { ADDRESS_BITS, parseIpv4, parseIpv6, type Family } from '../address';
import { MAX_UINT8, parseInteger } from '../integer';
import { ipv4, ipv6, target, uint, uint8 } from './basic-kinds';
import { parseBase64, parseHex, toBase64 } from './binary-kinds';
import { type FieldKind, optional } from './builder';
import { toHex, ADDRESS_BYTES, addressBytes, malformed, Wire } from './wire';

const noGateway: FieldKind = {
  read(builder) {
    const text = builder.bare();
    if (text === '.') {
      builder.add(text, 0);
      return;
    }
    throw new Invalid(
      `type 0 says that there is none, but here is ${quote(text)}`,
      'write a dot, or set the type to 1 for IPv4, 2 for IPv6 or 3 for a name',
    );
  },
  decode: () => ['.'],
};

const GATEWAYS = [noGateway, ipv4, ipv6, target];
const DISCOVERY_BIT = 0x80;

export const gatewayType = uint(1, GATEWAYS.length - 1);

/** In both types, its own type is the second byte; `typeField` is where that stands in the text. */
export function gateway(typeField: number): FieldKind {
  return {
    read: (builder) => GATEWAYS[builder.numberAt(typeField)]?.read(builder),
    decode: (wire) => GATEWAYS[wire.peek(1) & ~DISCOVERY_BIT]?.decode(wire) ?? [],
  };
}

/** The top bit of the byte that it shares with `relayType`. */
export const discoveryOptional: FieldKind = {
  read: uint(0, 1).read,
  decode: (wire) => [wire.peek(1) & DISCOVERY_BIT ? '1' : '0'],
};

export const relayType: FieldKind = {
  read: gatewayType.read,
  decode(wire) {
    const type = wire.uint(1) & ~DISCOVERY_BIT;
    return type < GATEWAYS.length ? [String(type)] : undefined;
  },
};

/** In a packet it stands between the sizes of the next two fields. */
export const hipAlgorithm: FieldKind = {
  read: uint8.read,
  decode: (wire) => [String(wire.take(4).charCodeAt(1))],
};

export const hostIdentityTag: FieldKind = {
  read(builder) {
    const digits = parseHex(builder.bare());
    const size = digits.length / 2;
    if (size > MAX_UINT8) throw new Invalid(`it has ${size} bytes`, `use ${MAX_UINT8} or fewer`);
    builder.add(digits, size + 1);
  },
  decode: (wire) => [toHex(wire.take(wire.peek(0)))],
};

export const hostIdentity: FieldKind = {
  read(builder) {
    const text = builder.bare();
    if (!text) throw new Invalid('it is empty', 'write the key in base64');
    builder.add(text, parseBase64(text).length + 2);
  },
  decode: (wire) => [toBase64(wire.take(wire.peek(2, 2)))],
};

const FAMILIES: Readonly<Record<number, Family>> = { 1: 4, 2: 6 };
const NEGATED = 0x80;
const PREFIX_HEADER_BYTES = 4;

function decodePrefix(wire: Wire): string | undefined {
  const familyCode = wire.uint(2);
  const prefix = wire.uint(1);
  const signedSize = wire.uint(1);
  const bytes = wire.take(signedSize & ~NEGATED);
  if (bytes.endsWith('\0')) throw malformed('an address ends in a zero byte');
  const family = FAMILIES[familyCode];
  if (!family) return undefined;
  if (bytes.length > ADDRESS_BYTES[family] || prefix > ADDRESS_BITS[family]) {
    throw malformed(`a prefix is too long for IPv${family}`);
  }
  const address = new Wire(bytes.padEnd(ADDRESS_BYTES[family], '\0')).address(family);
  return `${signedSize & NEGATED ? '!' : ''}${familyCode}:${address}/${prefix}`;
}

export const prefixes = optional({
  read(builder) {
    for (const text of builder.rest()) {
      const [, sign = '', familyCode, written = '', length = ''] =
        /^(!?)0*([12]):([^/]*)\/(.*)$/.exec(text) ?? [];
      const family = FAMILIES[Number(familyCode)];
      if (!family) {
        throw new Invalid(
          `${quote(text)} is not an address prefix`,
          'write 1:192.0.2.0/24 for IPv4 or 2:2001:db8::/32 for IPv6, with ! in front to exclude it',
        );
      }
      const address = family === 4 ? parseIpv4(written) : parseIpv6(written);
      const prefix = parseInteger(length, ADDRESS_BITS[family]);
      const size = addressBytes(address, family).replace(/\0+$/, '').length;
      builder.add(`${sign}${Number(familyCode)}:${address}/${prefix}`, PREFIX_HEADER_BYTES + size);
    }
  },
  decode(wire) {
    const items = wire.untilEnd(() => decodePrefix(wire));
    return items.every((item) => item !== undefined) ? items : undefined;
  },
});
