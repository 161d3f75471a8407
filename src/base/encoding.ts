import { isUtf8 } from 'node:buffer';

// A byte that is not UTF-8 is kept in text as the lone surrogate U+DC00 + byte, so that a zone
// file in any encoding is read without loss, and a stricter reader can point at the byte.
const STRAY_BASE = 0xdc00;
const STRAY_BYTE = /[\udc80-\udcff]/u;
const LONGEST_SEQUENCE = 4;

/** The text of a file. UTF-16 is recognised; a byte-order mark stays, as U+FEFF. */
export function decode(content: Uint8Array): string {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  const order = utf16Order(bytes);
  if (order) return (order === 'big' ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  return isUtf8(bytes) ? bytes.toString('utf8') : decodeKeepingStrays(bytes);
}

function utf16Order(bytes: Buffer): 'little' | 'big' | undefined {
  if (bytes.length < 2 || bytes.length % 2 !== 0) return undefined;
  const [first, second, third, fourth] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && third && second === 0 && fourth === 0))
    return 'little';
  if ((first === 0xfe && second === 0xff) || (second && fourth && first === 0 && third === 0)) return 'big';
  return undefined;
}

function decodeKeepingStrays(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\xc2-\xf4][\x80-\xbf]{1,3}|[\x80-\xff]/g, (run) => {
    const sequence = Buffer.from(run, 'latin1');
    let length = Math.min(sequence.length, LONGEST_SEQUENCE);
    while (length > 0 && !isUtf8(sequence.subarray(0, length))) length--;
    const strays = [...sequence.subarray(length)].map((byte) => STRAY_BASE + byte);
    return sequence.toString('utf8', 0, length) + String.fromCharCode(...strays);
  });
}

/** Where decoded text has its first byte that was not UTF-8, or -1. */
export function firstStrayByte(text: string): number {
  return text.search(STRAY_BYTE);
}

/** The bytes that text stands for, one to a character: UTF-8, with stray bytes as they were read. */
export function toByteString(text: string): string {
  return text.replace(/[^\0-\x7f]/gu, (character) =>
    STRAY_BYTE.test(character)
      ? String.fromCharCode(character.charCodeAt(0) - STRAY_BASE)
      : Buffer.from(character).toString('latin1'),
  );
}
