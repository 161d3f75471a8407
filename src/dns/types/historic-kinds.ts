// The addresses of X25 (RFC 1183), NSAP (RFC 1706), ATMA and A6 (RFC 2874).
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { ADDRESS_BITS, networkStart, parseIpv6 } from '../address';
import { checkedString, host, uint } from './basic-kinds';
import { parseHex } from './binary-kinds';
import type { FieldKind } from './builder';
import { ADDRESS_BYTES, toHex, Wire } from './wire';

export const psdnAddress = checkedString((bytes) => {
  if (!/^\d{4,}$/.test(bytes))
    throw new Invalid(`${quote(bytes)} is not an X.121 address`, 'write four digits or more');
});

export const nsapAddress: FieldKind = {
  read(draft) {
    const text = draft.bare();
    if (!/^0x/i.test(text)) throw new Invalid(`${quote(text)} does not start with 0x`, 'write 0x, then hex');
    const digits = parseHex(text.slice(2).replaceAll('.', ''));
    draft.add(`0x${digits}`, digits.length / 2);
  },
  decode: (wire) => [`0x${toHex(wire.rest())}`],
};

export const atmAddress: FieldKind = {
  read(draft) {
    const text = draft.bare();
    const plain = text.replaceAll('.', '');
    if (!/^(?:\+\d+|[\da-f]+)$/i.test(plain) || /^\+?\.|\.\.|\.$/.test(text)) {
      throw new Invalid(`${quote(text)} is not an ATM address`, 'write hex, or + and an E.164 number');
    }
    if (plain.startsWith('+')) draft.add(plain, plain.length);
    else draft.add(parseHex(plain), plain.length / 2 + 1);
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
  read(draft) {
    const prefix = draft.numberAt(0);
    if (prefix === ADDRESS_BITS[6]) return;
    const address = parseIpv6(draft.bare());
    if (networkStart({ family: 6, address, prefix }) !== 0n) {
      throw new Invalid(
        `${quote(address)} has bits within the prefix, which would be lost`,
        `make its first ${prefix} bits zero`,
      );
    }
    draft.add(address, ADDRESS_BYTES[6] - (prefix >> 3));
  },
  decode(wire) {
    if (wire.peek(0) >= ADDRESS_BITS[6]) return [];
    const omitted = wire.peek(0) >> 3;
    return [new Wire('\0'.repeat(omitted) + wire.take(ADDRESS_BYTES[6] - omitted)).address(6)];
  },
};

export const prefixName: FieldKind = {
  optional: true,
  read(draft) {
    if (draft.numberAt(0) > 0) host.read(draft);
  },
  decode: (wire) => (wire.peek(0) > 0 ? host.decode(wire) : []),
};
