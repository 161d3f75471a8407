// Every record type that BIND 9.18 knows. Reading, printing and comparing follow from its fields.
import { MAX_UINT16 } from '../integer';
import {
  host,
  ipv4,
  ipv6,
  longString,
  mailbox,
  mnemonic,
  otherName,
  propertyTag,
  seconds,
  string,
  strings,
  target,
  uint,
  uint16,
  uint32,
  uint8,
  uri,
} from './basic-kinds';
import { base64, base64OrDash, digest, hex, hexGroups, opaque } from './binary-kinds';
import { optional, repeated, type Field, type FieldKind } from './builder';
import * as dnssec from './dnssec-kinds';
import * as loc from './loc';
import { substitution } from './naptr';
import * as rare from './rare-kinds';
import { serviceParameters, serviceTarget } from './svcb';
import { oneType, shortTypeBitmap, typeBitmaps, type TypeNames } from './type-kinds';

interface Traits {
  /** check-names holds the owner to the rules for host names. */
  readonly hostOwner?: true;
  /** check-names holds the owner to the rules for mailboxes. */
  readonly mailboxOwner?: true;
  /** A name has one such record at most. */
  readonly singleton?: true;
  /** It may stand beside a CNAME. */
  readonly besideCname?: true;
  /** BIND knows it, but loads no primary zone that has it. */
  readonly obsolete?: true;
}

export interface RecordType extends Traits {
  readonly name: string;
  readonly code: number;
  readonly fields: readonly Field[];
}

function type(name: string, code: number, kinds: Record<string, FieldKind>, traits: Traits = {}): RecordType {
  const fields = Object.entries(kinds).map(([field, kind]) => ({ ...kind, name: field }));
  return { name, code, fields, ...traits };
}

const typeNames: TypeNames = { codeOf, nameOf };
const { algorithm } = dnssec;
const locator64 = hexGroups(4, 4, ':');

// The layouts that several types share.
const TEXT_FIELDS = { text: strings };
const OPAQUE_FIELDS = { data: opaque };
const DIGEST_FIELDS = {
  key_tag: uint16,
  algorithm,
  digest_type: dnssec.digestType,
  digest: digest({ 1: 20, 2: 32, 4: 48 }),
};
const KEY_FIELDS = {
  flags: dnssec.keyFlags,
  protocol: dnssec.keyProtocol,
  algorithm,
  public_key: dnssec.publicKey,
};
const ASSOCIATION_FIELDS = {
  certificate_usage: uint8,
  selector: uint8,
  matching_type: uint8,
  certificate_association_data: hex,
};
const SERVICE_FIELDS = { priority: uint16, target: serviceTarget, params: serviceParameters };
const HASHING_FIELDS = {
  hash_algorithm: dnssec.hashAlgorithm,
  flags: uint8,
  iterations: uint16,
  salt: dnssec.salt,
};
const SIGNATURE_FIELDS = {
  type_covered: oneType(typeNames),
  algorithm,
  labels: uint8,
  original_ttl: uint32,
  expiration: dnssec.time,
  inception: dnssec.time,
  key_tag: uint16,
  signer: dnssec.signer,
  signature: base64,
};

/** The types that NSD 4.6 and Knot 3.2 both know as well. */
// prettier-ignore
const COMMON_TYPES = [
  type('A', 1, { address: ipv4 }, { hostOwner: true }),
  type('NS', 2, { nsdname: host }),
  type('CNAME', 5, { cname: target }, { singleton: true }),
  type('SOA', 6, {
    mname: host, rname: mailbox, serial: uint32,
    refresh: seconds, retry: seconds, expire: seconds, minimum: seconds,
  }, { singleton: true }),
  type('PTR', 12, { ptrdname: target }),
  type('HINFO', 13, { cpu: string, os: string }),
  type('MINFO', 14, { rmailbx: mailbox, emailbx: mailbox }),
  type('MX', 15, { preference: uint16, exchange: host }, { hostOwner: true }),
  type('TXT', 16, TEXT_FIELDS),
  type('RP', 17, { mbox_dname: mailbox, txt_dname: target }),
  type('AFSDB', 18, { subtype: uint16, hostname: host }),
  type('RT', 21, { preference: uint16, intermediate_host: host }),
  type('KEY', 25, { ...KEY_FIELDS, public_key: dnssec.flaggedKey }, { besideCname: true }),
  type('AAAA', 28, { address: ipv6 }, { hostOwner: true }),
  type('LOC', 29, {
    latitude: loc.latitude, longitude: loc.longitude, altitude: loc.altitude,
    size: loc.size, horiz_pre: loc.horizontalPrecision, vert_pre: loc.verticalPrecision,
  }),
  type('SRV', 33, { priority: uint16, weight: uint16, port: uint16, target: host }),
  type('NAPTR', 35, {
    order: uint16, preference: uint16, flags: string, services: string,
    regexp: substitution, replacement: target,
  }),
  type('KX', 36, { preference: uint16, exchanger: target }),
  type('CERT', 37, { type: dnssec.certificateType, key_tag: uint16, algorithm, certificate: base64 }),
  type('DNAME', 39, { target }, { singleton: true }),
  type('APL', 42, { prefixes: rare.prefixes }),
  type('DS', 43, DIGEST_FIELDS),
  type('SSHFP', 44, { algorithm: uint8, fingerprint_type: uint8, fingerprint: digest({ 1: 20, 2: 32 }, 0) }),
  type('IPSECKEY', 45, {
    precedence: uint8, gateway_type: rare.gatewayType, algorithm: uint8,
    gateway: rare.gateway(1), public_key: base64,
  }),
  type('RRSIG', 46, SIGNATURE_FIELDS, { besideCname: true }),
  type('NSEC', 47, { next_domain_name: otherName, types: typeBitmaps(typeNames) }, { besideCname: true }),
  type('DNSKEY', 48, KEY_FIELDS),
  type('DHCID', 49, { data: base64 }),
  type('NSEC3', 50, {
    ...HASHING_FIELDS, next_hashed_owner_name: dnssec.hashedName, types: optional(typeBitmaps(typeNames)),
  }),
  type('NSEC3PARAM', 51, HASHING_FIELDS),
  type('TLSA', 52, ASSOCIATION_FIELDS),
  type('SMIMEA', 53, ASSOCIATION_FIELDS),
  type('CDS', 59, DIGEST_FIELDS),
  type('CDNSKEY', 60, KEY_FIELDS),
  type('OPENPGPKEY', 61, { public_key: base64 }),
  type('CSYNC', 62, { serial: uint32, flags: uint16, types: optional(typeBitmaps(typeNames)) }),
  type('ZONEMD', 63, { serial: uint32, scheme: uint8, hash_algorithm: uint8, digest: digest({ 1: 48, 2: 64 }, 12) }),
  type('SVCB', 64, SERVICE_FIELDS),
  type('HTTPS', 65, SERVICE_FIELDS),
  type('SPF', 99, TEXT_FIELDS),
  type('NID', 104, { preference: uint16, node_id: locator64 }),
  type('L32', 105, { preference: uint16, locator32: ipv4 }),
  type('L64', 106, { preference: uint16, locator64 }),
  type('LP', 107, { preference: uint16, fqdn: target }),
  type('EUI48', 108, { address: hexGroups(6, 2, '-') }),
  type('EUI64', 109, { address: hexGroups(8, 2, '-') }),
  type('URI', 256, { priority: uint16, weight: uint16, target: uri }),
  type('CAA', 257, { flags: uint8, tag: propertyTag, value: longString }),
];

// prettier-ignore
const RARE_TYPES = [
  type('MD', 3, { madname: target }, { obsolete: true }),
  type('MF', 4, { madname: target }, { obsolete: true }),
  type('MB', 7, { madname: target }, { mailboxOwner: true }),
  type('MG', 8, { mgmname: otherName }, { mailboxOwner: true }),
  type('MR', 9, { newname: otherName }),
  type('NULL', 10, OPAQUE_FIELDS),
  type('WKS', 11, { address: ipv4, protocol: rare.ipProtocol, services: rare.services }, { hostOwner: true }),
  type('X25', 19, { psdn_address: rare.psdnAddress }),
  type('ISDN', 20, { isdn_address: string, sa: optional(string) }),
  type('NSAP', 22, { address: rare.nsapAddress }),
  type('NSAP-PTR', 23, { owner: target }),
  type('SIG', 24, {
    ...SIGNATURE_FIELDS, expiration: dnssec.calendarTime, inception: dnssec.calendarTime, signer: otherName,
  }, { besideCname: true }),
  type('PX', 26, { preference: uint16, map822: otherName, mapx400: otherName }),
  type('GPOS', 27, { longitude: string, latitude: string, altitude: string }),
  type('NXT', 30, { next_domain_name: otherName, types: shortTypeBitmap(typeNames) }),
  type('EID', 31, { identifier: hex }),
  type('NIMLOC', 32, { locator: hex }),
  type('ATMA', 34, { address: rare.atmAddress }),
  type('A6', 38, {
    prefix_length: rare.prefixLength, address_suffix: rare.addressSuffix,
    prefix_name: rare.prefixName,
  }, { hostOwner: true }),
  type('SINK', 40, { meaning: uint8, coding: uint8, subcoding: uint8, data: optional(base64) }),
  type('HIP', 55, {
    pk_algorithm: rare.hipAlgorithm, hit: rare.hostIdentityTag, public_key: rare.hostIdentity,
    rendezvous_servers: optional(repeated(target)),
  }),
  type('NINFO', 56, TEXT_FIELDS),
  type('RKEY', 57, { ...KEY_FIELDS, flags: uint(2, 0) }),
  type('TALINK', 58, { previous: otherName, next: otherName }),
  type('DSYNC', 66, { rrtype: oneType(typeNames), scheme: mnemonic(1, { NOTIFY: 1 }), port: uint16, target: host }),
  type('HHIT', 67, { data: base64 }),
  type('BRID', 68, { data: base64 }),
  type('UINFO', 100, OPAQUE_FIELDS),
  type('UID', 101, OPAQUE_FIELDS),
  type('GID', 102, OPAQUE_FIELDS),
  type('UNSPEC', 103, OPAQUE_FIELDS),
  type('AVC', 258, TEXT_FIELDS),
  type('DOA', 259, { enterprise: uint32, type: uint32, location: uint8, media_type: string, data: base64OrDash }),
  type('AMTRELAY', 260, {
    precedence: uint8, discovery_optional: rare.discoveryOptional, type: rare.relayType,
    relay: rare.gateway(2),
  }),
  type('RESINFO', 261, TEXT_FIELDS, { singleton: true }),
  type('WALLET', 262, TEXT_FIELDS),
  type('TA', 32768, DIGEST_FIELDS),
  type('DLV', 32769, DIGEST_FIELDS),
];

const TYPES = [...COMMON_TYPES, ...RARE_TYPES];
const BY_NAME = new Map(TYPES.map((known) => [known.name, known]));

/** Types of queries and of messages, which a bitmap can name but no zone can hold. */
const META_CODES = new Map(
  Object.entries({ OPT: 41, TKEY: 249, TSIG: 250, IXFR: 251, AXFR: 252, MAILB: 253, MAILA: 254, ANY: 255 }),
);

function isMeta(code: number): boolean {
  return code === 0 || code === META_CODES.get('OPT') || (code >= 128 && code <= 255);
}

function codeOf(text: string): number | undefined {
  const name = text.toUpperCase();
  if (!/^TYPE\d{1,5}$/.test(name)) return BY_NAME.get(name)?.code ?? META_CODES.get(name);
  const code = Number(name.slice('TYPE'.length));
  return code <= MAX_UINT16 ? code : undefined;
}

/** Inside rdata a rare type goes by its number, so that every server can read the record. */
function nameOf(code: number): string {
  return COMMON_TYPES.find((known) => known.code === code)?.name ?? `TYPE${code}`;
}

export const TYPE_NAMES: readonly string[] = [...BY_NAME.keys()];

/** The type that a mnemonic or `TYPEnnn` names, in any case, if it can stand in a zone. */
export function typeNamed(text: string): RecordType | undefined {
  const named = BY_NAME.get(text) ?? BY_NAME.get(text.toUpperCase());
  if (named) return named;
  const code = codeOf(text);
  if (code === undefined || isMeta(code)) return undefined;
  return TYPES.find((known) => known.code === code) ?? type(`TYPE${code}`, code, OPAQUE_FIELDS);
}

/** The types that a signer adds at any name. */
export const SIGNATURES: ReadonlySet<string> = new Set(['RRSIG', 'NSEC', 'NSEC3']);
/** At the apex of a signed zone. 65534 is where named keeps the state of its signing. */
export const SIGNING_STATE: ReadonlySet<string> = new Set([
  'DNSKEY',
  'CDS',
  'CDNSKEY',
  'NSEC3PARAM',
  'ZONEMD',
  'TYPE65534',
]);
