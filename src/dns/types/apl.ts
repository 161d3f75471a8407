// RFC 3123: a list of address prefixes.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { ADDRESS_BITS, parseIpv4, parseIpv6, type Family } from '../address';
import { parseInteger } from '../integer';
import { optional } from './builder';
import { ADDRESS_BYTES, addressBytes, malformed, Wire } from './wire';

const FAMILIES: Readonly<Record<number, Family>> = { 1: 4, 2: 6 };
const NEGATED = 0x80;
const HEADER_BYTES = 4;

function decodeItem(wire: Wire): string | undefined {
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
  read(draft) {
    for (const text of draft.rest()) {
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
      draft.add(`${sign}${Number(familyCode)}:${address}/${prefix}`, HEADER_BYTES + size);
    }
  },
  decode(wire) {
    const items = wire.untilEnd(() => decodeItem(wire));
    return items.every((item) => item !== undefined) ? items : undefined;
  },
});
