// The records that NSD does not take from a zone file, by version. 4.6 and 4.12 have different parsers.
import { addressBytes } from '../../dns/types/wire';
import { fieldAt, type Rdata } from '../../dns/rdata';
import { GENERIC_MARK } from '../../dns/types/binary-kinds';
import {
  keyless,
  keyWithoutAlgorithm,
  parametersOf,
  unreadTypes,
  type RefusedRecords,
} from '../common/refused-records';

const [OLD, NEW] = [['4.6'], ['4.12']];
const MAX_TTL = 2 ** 31 - 1;

/** For the digest types whose size BIND leaves open: GOST, GOST12 and SM3, as NSD has them. */
const DIGEST_BYTES: Readonly<Record<string, number>> = { 3: 32, 5: 48, 6: 48 };

const WRONG_DIGEST = {
  what: 'whose digest has another size than it expects for that digest type',
  hint: 'use the digest type 2, which is SHA-256',
  fits(data: Rdata): boolean {
    const bytes = DIGEST_BYTES[fieldAt(data, 2)];
    return bytes !== undefined && fieldAt(data, 3).length !== 2 * bytes;
  },
};

const isGeneric = ({ fields }: Rdata): boolean => fields[0] === GENERIC_MARK;

/** It keeps the zero bytes at the end of an address, and ends a length of three digits with its first. */
function isGarbledPrefix(item: string): boolean {
  const [, family, address, length = ''] = /^!?([12]):(.*)\/(\d+)$/.exec(item) ?? [];
  if (address === undefined) return false;
  return addressBytes(address, family === '1' ? 4 : 6).endsWith('\0') || /^1\d[^1]$/.test(length);
}

const services = (
  what: string,
  hint: string,
  fits: (parameters: Map<string, string>) => boolean,
): RefusedRecords => ({
  types: ['SVCB', 'HTTPS'],
  by: NEW,
  what,
  hint,
  fits: (data) => fits(parametersOf(data)),
});

// prettier-ignore
export const REFUSED_BY_NSD: readonly RefusedRecords[] = [
  unreadTypes('A6 BRID GID GPOS HHIT NSAP-PTR SINK UID UINFO UNSPEC'),
  { types: ['ATMA', 'AMTRELAY'], what: 'of an unknown format', hint: 'write it as an address', fits: isGeneric },
  { types: ['AMTRELAY'], what: 'without a relay', hint: 'remove it', fits: ({ fields }) => fields[2] === '0' },
  { types: ['TA'], ...WRONG_DIGEST },
  {
    types: ['DSYNC'], what: 'that ask for a NOTIFY of another type than CDS or CSYNC', hint: 'write one of the two',
    fits: ({ fields: [type, scheme] }) => scheme === '1' && type !== 'CDS' && type !== 'CSYNC',
  },

  unreadTypes('AMTRELAY ATMA DOA DSYNC EID HIP NIMLOC NINFO NXT RESINFO RKEY TA TALINK WALLET WKS', OLD),
  ...keyless(OLD),
  {
    types: ['CAA'], by: OLD, what: 'whose tag has capitals, or more than 15 characters',
    hint: 'write the tag in small letters', fits: (data) => !/^[a-z\d]{1,15}$/.test(fieldAt(data, 1)),
  },
  {
    types: ['CSYNC', 'NSEC', 'NSEC3', 'RRSIG', 'SIG'], by: OLD, what: 'that name the type 0', hint: 'remove TYPE0',
    fits: ({ fields }) => fields.includes('TYPE0'),
  },

  { types: ['DS', 'CDS', 'DLV'], by: NEW, ...WRONG_DIGEST },
  keyWithoutAlgorithm(NEW),
  { types: ['LOC'], by: NEW, what: 'of an unknown version', hint: 'write it as a place', fits: isGeneric },
  { types: ['DHCID'], by: NEW, what: 'without a digest', hint: 'copy the whole value again', fits: ({ bytes }) => bytes < 4 },
  {
    types: ['RRSIG', 'SIG'], by: NEW, what: `whose original TTL is above ${MAX_TTL}`, hint: 'sign the records again',
    fits: ({ fields }) => Number(fields[3]) > MAX_TTL,
  },
  {
    types: ['APL'], by: NEW, isGarbled: true, what: 'with an address that ends in a zero byte, or most lengths from 100 up',
    hint: 'give the zone another primary', fits: ({ fields }) => fields.some(isGarbledPrefix),
  },
  {
    types: ['TYPE264'], by: NEW, isGarbled: true, what: 'that are not the 8 bytes of an IPN record',
    hint: 'use a type for private use, from TYPE65280 up', fits: ({ bytes }) => bytes !== 8,
  },
  services('whose key8 (ohttp) has a value', 'write the key alone', (all) => Boolean(all.get('key8'))),
  services('with key65535', 'remove it, as that key is reserved', (all) => all.has('key65535')),
  // It takes the bytes for a list of decimal numbers, so what it does not refuse it serves as something else.
  services('whose key9 (tls-supported-groups) is given as bytes', 'remove key9', (all) => all.has('key9')),
  {
    ...services('whose mandatory lists port or no-default-alpn', 'take them off the list, as HTTPS implies both',
      (all) => /port|no-default-alpn/.test(all.get('mandatory') ?? '')),
    types: ['HTTPS'],
  },
];
