// RFC 1035, 3.4.2. BIND asks the machine for these names; a fixed list reads alike everywhere.
import { MAX_UINT16 } from '../integer';
import { mnemonic, parseMnemonic, type Mnemonics } from './basic-kinds';
import { optional } from './builder';
import { bitmapSize, bitsIn, risingSet } from './wire';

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
  read(draft) {
    const ports = risingSet(Array.from(draft.rest(), (text) => parseMnemonic(text, SERVICES, MAX_UINT16)));
    draft.addAll(ports.map(String), bitmapSize(ports));
  },
  decode: (wire) => bitsIn(wire.rest()).map(String),
});
