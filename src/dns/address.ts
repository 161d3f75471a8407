import { isIPv4, isIPv6, SocketAddress } from 'node:net';
import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';

export type Family = 4 | 6;

export const ADDRESS_BITS = { 4: 32, 6: 128 } satisfies Record<Family, number>;

export const DNS_PORT = 53;

export interface Network {
  readonly family: Family;
  readonly address: string;
  readonly prefix: number;
}

export function familyOf(text: string): Family | undefined {
  if (isIPv4(text)) return 4;
  return isIPv6(text) && !text.includes('%') ? 6 : undefined;
}

export function parseIpv4(text: string): string {
  if (isIPv4(text)) return text;
  throw new Invalid(`${quote(text)} is not an IPv4 address`, addressHint(text, 4));
}

// Up to six groups, none of them zero or padded, round one "::". Most addresses are typed so.
const CANONICAL_IPV6 = /^(?!(?:[^:]*:){7})(?:[1-9a-f][\da-f]{0,3}:)+(?::[1-9a-f][\da-f]{0,3})+$/;

/** Gives the address as RFC 5952 and BIND spell it. */
export function parseIpv6(text: string): string {
  if (CANONICAL_IPV6.test(text)) return text;
  if (familyOf(text) === 6) return new SocketAddress({ address: text, family: 'ipv6' }).address;
  throw new Invalid(`${quote(text)} is not an IPv6 address`, addressHint(text, 6));
}

export function parseAddress(text: string): string {
  return text.includes(':') ? parseIpv6(text) : parseIpv4(text);
}

function addressHint(text: string, wanted: Family): string {
  const family = familyOf(text);
  if (family) return `it is an IPv${family} address: put it under ipv${family}, or in ${RECORD_FOR[family]}`;
  if (/[/%]/.test(text)) return 'write the address alone, without a prefix length or an interface';
  if (/[\s,]/.test(text)) return 'write one address; several go in a list, as [one, two]';
  if (wanted === 6) return 'write eight groups of hex digits, or fewer with one "::", as in 2001:db8::1';
  if (/(?:^|\.)0\d/.test(text)) return 'leave out the leading zero, which some programs read as octal';
  return 'write four numbers from 0 to 255, as in 192.0.2.1';
}

const RECORD_FOR = { 4: 'an A record', 6: 'an AAAA record' };

/** The number that a valid address stands for. */
export function addressValue(address: string): bigint {
  if (!address.includes(':')) {
    return address.split('.').reduce((value, part) => (value << 8n) | BigInt(part), 0n);
  }
  const hex = address.replace(/\d+\.[\d.]+$/, (tail) =>
    addressValue(tail).toString(16).padStart(8, '0').replace(/^..../, '$&:'),
  );
  const [head = [], tail = []] = hex.split('::').map((half) => (half ? half.split(':') : []));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups.reduce((value, group) => (value << 16n) | BigInt(`0x${group}`), 0n);
}

export function formatAddress(value: bigint, family: Family): string {
  if (family === 4) return [24n, 16n, 8n, 0n].map((shift) => (value >> shift) & 255n).join('.');
  return parseIpv6(
    value
      .toString(16)
      .padStart(32, '0')
      .replace(/.{4}(?!$)/g, '$&:'),
  );
}

/** Reads `ADDRESS/PREFIX`, or an address as a network of one. */
export function parseNetwork(text: string, wanted?: Family): Network {
  const [written = '', length, ...rest] = text.split('/');
  const family = wanted ?? (written.includes(':') ? 6 : 4);
  const address = family === 4 ? parseIpv4(written) : parseIpv6(written);
  const bits = ADDRESS_BITS[family];
  const prefix = length === undefined ? bits : Number(length);
  if (rest.length > 0 || !/^(?:0|[1-9]\d*)$/.test(length ?? '0') || prefix > bits) {
    throw new Invalid(
      `${quote(text)} has a wrong prefix length`,
      `write a number from 0 to ${bits} after the "/"`,
    );
  }
  return { family, address, prefix };
}

/** The first address of a network. */
export function networkStart({ family, address, prefix }: Network): bigint {
  const hostBits = BigInt(ADDRESS_BITS[family] - prefix);
  return (addressValue(address) >> hostBits) << hostBits;
}

export function inNetwork(address: string, network: Network): boolean {
  return (
    familyOf(address) === network.family && networkStart({ ...network, address }) === networkStart(network)
  );
}
