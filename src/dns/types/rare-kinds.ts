// The fields of rare types: X25 (RFC 1183), NSAP (RFC 1706), ATMA, A6 (RFC 2874), WKS (RFC 1035),
// IPSECKEY (RFC 4025), AMTRELAY (RFC 8777), HIP (RFC 8005) and APL (RFC 3123).
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { ADDRESS_BITS, networkStart, parseIpv6, parseIpv4, type Family } from '../address';
import { MAX_UINT16, MAX_UINT8, parseInteger } from '../integer';
import {
  checkedString,
  host,
  uint,
  mnemonic,
  parseMnemonic,
  type Mnemonics,
  ipv4,
  ipv6,
  target,
  uint8,
} from './basic-kinds';
import { parseHex, parseBase64, toBase64 } from './binary-kinds';
import { type FieldKind, optional } from './builder';
import { ADDRESS_BYTES, toHex, Wire, bitmapSize, bitsIn, risingSet, addressBytes, malformed } from './wire';

export const psdnAddress = checkedString((bytes) => {
  if (!/^\d{4,}$/.test(bytes))
    throw new Invalid(`${quote(bytes)} is not an X.121 address`, 'write four digits or more');
});

export const nsapAddress: FieldKind = {
  read(builder) {
    const text = builder.bare();
    if (!/^0x/i.test(text)) throw new Invalid(`${quote(text)} does not start with 0x`, 'write 0x, then hex');
    const digits = parseHex(text.slice(2).replaceAll('.', ''));
    builder.add(`0x${digits}`, digits.length / 2);
  },
  decode: (wire) => [`0x${toHex(wire.rest())}`],
};

export const atmAddress: FieldKind = {
  read(builder) {
    const text = builder.bare();
    const plain = text.replaceAll('.', '');
    if (!/^(?:\+\d+|[\da-f]+)$/i.test(plain) || /^\+?\.|\.\.|\.$/.test(text)) {
      throw new Invalid(`${quote(text)} is not an ATM address`, 'write hex, or + and an E.164 number');
    }
    if (plain.startsWith('+')) builder.add(plain, plain.length);
    else builder.add(parseHex(plain), plain.length / 2 + 1);
  },
  decode(wire) {
    const format = wire.uint(1);
    const address = wire.take(1) + wire.rest();
    if (format === 0) return [toHex(address)];
    // A dot is allowed in the text, but is no digit.
    return format === 1 ? [`+${address.replaceAll('.', '?')}`] : undefined;
  },
};

export const prefixLength = uint(1, ADDRESS_BITS[6]);

export const addressSuffix: FieldKind = {
  optional: true,
  read(builder) {
    const prefix = builder.numberAt(0);
    if (prefix === ADDRESS_BITS[6]) return;
    const address = parseIpv6(builder.bare());
    if (networkStart({ family: 6, address, prefix }) !== 0n) {
      throw new Invalid(
        `${quote(address)} has bits within the prefix, which would be lost`,
        `make its first ${prefix} bits zero`,
      );
    }
    builder.add(address, ADDRESS_BYTES[6] - (prefix >> 3));
  },
  decode(wire) {
    if (wire.peek(0) >= ADDRESS_BITS[6]) return [];
    const omitted = wire.peek(0) >> 3;
    return [new Wire('\0'.repeat(omitted) + wire.take(ADDRESS_BYTES[6] - omitted)).address(6)];
  },
};

export const prefixName: FieldKind = {
  optional: true,
  read(builder) {
    if (builder.numberAt(0) > 0) host.read(builder);
  },
  decode: (wire) => (wire.peek(0) > 0 ? host.decode(wire) : []),
};

// BIND asks the machine for these names; a fixed list reads alike everywhere.
// prettier-ignore
const SERVICES: Mnemonics = {
  FTP: 21, SSH: 22, TELNET: 23, SMTP: 25, DOMAIN: 53, HTTP: 80, HTTPS: 443,
  TCPMUX: 1, ECHO: 7, DISCARD: 9, SYSTAT: 11, DAYTIME: 13, NETSTAT: 15, QOTD: 17, CHARGEN: 19, 'FTP-DATA': 20,
  MAIL: 25, TIME: 37, WHOIS: 43, BOOTPS: 67, BOOTPC: 68, TFTP: 69, GOPHER: 70, FINGER: 79, WWW: 80,
  KERBEROS: 88, POP3: 110, SUNRPC: 111, AUTH: 113, NNTP: 119, NTP: 123, IMAP: 143, SNMP: 161, BGP: 179,
  LDAP: 389, EXEC: 512, LOGIN: 513, SHELL: 514, SYSLOG: 514, PRINTER: 515, TALK: 517, ROUTE: 520, UUCP: 540,
  SUBMISSION: 587, LDAPS: 636, IMAPS: 993, POP3S: 995,
};

export const ipProtocol = mnemonic(1, { TCP: 6, UDP: 17, ICMP: 1, SCTP: 132 });

export const services = optional({
  read(builder) {
    const ports = risingSet(Array.from(builder.rest(), (text) => parseMnemonic(text, SERVICES, MAX_UINT16)));
    builder.addAll(ports.map(String), bitmapSize(ports));
  },
  decode: (wire) => bitsIn(wire.rest()).map(String),
});

const noGateway: FieldKind = {
  read(builder) {
    const text = builder.bare();
    if (text !== '.') {
      throw new Invalid(
        `type 0 says that there is none, but here is ${quote(text)}`,
        'write a dot, or set the type to 1 for IPv4, 2 for IPv6 or 3 for a name',
      );
    }
    builder.add(text, 0);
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
