// The fields of IPSECKEY (RFC 4025), AMTRELAY (RFC 8777) and HIP (RFC 8005) that depend on one another.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { MAX_UINT8 } from '../integer';
import { ipv4, ipv6, target, uint, uint8 } from './basic-kinds';
import { parseBase64, parseHex, toBase64 } from './binary-kinds';
import type { FieldKind } from './builder';
import { toHex } from './wire';

const noGateway: FieldKind = {
  read(draft) {
    const text = draft.bare();
    if (text === '.') {
      draft.add(text, 0);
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
    read: (draft) => GATEWAYS[draft.numberAt(typeField)]?.read(draft),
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
  read(draft) {
    const digits = parseHex(draft.bare());
    const size = digits.length / 2;
    if (size > MAX_UINT8) throw new Invalid(`it has ${size} bytes`, `use ${MAX_UINT8} or fewer`);
    draft.add(digits, size + 1);
  },
  decode: (wire) => [toHex(wire.take(wire.peek(0)))],
};

export const hostIdentity: FieldKind = {
  read(draft) {
    const text = draft.bare();
    if (!text) throw new Invalid('it is empty', 'write the key in base64');
    draft.add(text, parseBase64(text).length + 2);
  },
  decode: (wire) => [toBase64(wire.take(wire.peek(2, 2)))],
};
