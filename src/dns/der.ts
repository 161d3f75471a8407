// As much of DER as tells a whole key or certificate from a damaged one.
// node:crypto could tell too, but costs a render 10 ms to load and most of a millisecond for each key.

export const DER_TAGS = { integer: 0x02, bitString: 0x03, sequence: 0x30 };

export interface DerElement {
  readonly tag: number;
  readonly body: Buffer;
}

/** A first byte from here up counts the bytes of the length, which follow it. */
const LONG_LENGTH = 0x80;

/** The members of the one sequence that the bytes are, or undefined if they are anything else. */
export function derSequence(bytes: Buffer): DerElement[] | undefined {
  const [only, ...others] = derElements(bytes) ?? [];
  return only?.tag === DER_TAGS.sequence && others.length === 0 ? derElements(only.body) : undefined;
}

function derElements(bytes: Buffer): DerElement[] | undefined {
  const elements: DerElement[] = [];
  for (let offset = 0; offset < bytes.length;) {
    const [tag, first] = [bytes[offset], bytes[offset + 1]];
    if (tag === undefined || first === undefined) return undefined;
    const start = offset + 2 + Math.max(first - LONG_LENGTH, 0);
    const length =
      first < LONG_LENGTH
        ? first
        : bytes.subarray(offset + 2, start).reduce((sum, byte) => sum * 256 + byte, 0);
    offset = start + length;
    if (offset > bytes.length) return undefined;
    elements.push({ tag, body: bytes.subarray(start, offset) });
  }
  return elements;
}
