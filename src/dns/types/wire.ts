// Bytes are held as strings, one to a character, as everywhere in `dns/`.
import { Invalid } from '../../base/errors';
import { addressValue, formatAddress, type Family } from '../address';
import { escapeLabel, MAX_LABEL_BYTES, type Name } from '../name';

export const ADDRESS_BYTES = { 4: 4, 6: 16 } satisfies Record<Family, number>;

/** The refusal of bytes that no record of their type can hold. */
export function malformed(message: string): Invalid {
  return new Invalid(message, "correct the bytes, or write the data in the type's own form");
}

/** Reads rdata as a packet has it. */
export class Wire {
  private offset = 0;

  constructor(private readonly bytes: string) {}

  get left(): number {
    return this.bytes.length - this.offset;
  }

  /** A number at a fixed offset, for a field whose layout another one decides. */
  peek(offset: number, size = 1): number {
    return new Wire(this.bytes.slice(offset)).uint(size);
  }

  take(size: number): string {
    if (size > this.left) throw malformed('the bytes end too early');
    this.offset += size;
    return this.bytes.slice(this.offset - size, this.offset);
  }

  rest(): string {
    return this.take(this.left);
  }

  uint(size: number): number {
    return Buffer.from(this.take(size), 'latin1').readUIntBE(0, size);
  }

  /** Bytes that follow their own length. */
  counted(): string {
    return this.take(this.uint(1));
  }

  address(family: Family): string {
    return formatAddress(BigInt(`0x${toHex(this.take(ADDRESS_BYTES[family]))}`), family);
  }

  name(): Name {
    let name = '';
    for (let size = this.uint(1); size > 0; size = this.uint(1)) {
      if (size > MAX_LABEL_BYTES) throw malformed(`a label cannot have ${size} bytes`);
      name += `${escapeLabel(this.take(size))}.`;
    }
    return name || '.';
  }

  untilEnd<T>(takeOne: () => T): T[] {
    const items = [];
    while (this.left > 0) items.push(takeOne());
    return items;
  }
}

export function uint16Bytes(value: number): string {
  return String.fromCharCode(value >> 8, value & 0xff);
}

export function addressBytes(address: string, family: Family): string {
  return fromHex(
    addressValue(address)
      .toString(16)
      .padStart(2 * ADDRESS_BYTES[family], '0'),
  );
}

export function toHex(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString('hex');
}

export function fromHex(hex: string): string {
  return Buffer.from(hex, 'hex').toString('latin1');
}

/** The positions of the bits that are set, from the top bit of the first byte. */
export function bitsIn(bitmap: string): number[] {
  if (bitmap.endsWith('\0')) throw malformed('the bitmap ends in a zero byte');
  const bits = [];
  for (let bit = 0; bit < bitmap.length * 8; bit++) {
    if (bitmap.charCodeAt(bit >> 3) & (0x80 >> (bit & 7))) bits.push(bit);
  }
  return bits;
}

/** The size of the bitmap that has these bits, given in rising order. */
export function bitmapSize(bits: readonly number[]): number {
  return ((bits.at(-1) ?? -1) + 8) >> 3;
}

export function risingSet(numbers: Iterable<number>): number[] {
  return [...new Set(numbers)].sort((a, b) => a - b);
}
