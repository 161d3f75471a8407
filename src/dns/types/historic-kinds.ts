// The fields of X25 (RFC 1183), NSAP (RFC 1706), ATMA, A6 (RFC 2874) and WKS (RFC 1035).
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { ADDRESS_BITS, networkStart, parseIpv6 } from '../address';
import { MAX_UINT16 } from '../integer';
import { checkedString, host, uint, mnemonic, parseMnemonic, type Mnemonics } from './basic-kinds';
import { parseHex } from './binary-kinds';
import { type FieldKind, optional } from './builder';
import { ADDRESS_BYTES, toHex, Wire, bitmapSize, bitsIn, risingSet } from './wire';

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
