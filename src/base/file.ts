import { isUtf8 } from 'node:buffer';
import { must } from './invariant';

/** A stretch of a file, in UTF-16 offsets. Lines and columns are worked out only to be shown. */
export interface Place {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
  /** Set on what `generate` made: the key or value of the block that it was made from, and in which pass. */
  readonly template?: Place | undefined;
  readonly pass?: Pass | undefined;
}

/** One combination of the values under a block's `for`. */
export interface Pass {
  readonly block: string;
  readonly bindings: readonly Binding[];
  /** Shared by all the passes: for each entry or field of the block, those in which an empty cell left it out. */
  readonly leftOut: Map<Place, Pass[]>;
}

/** The value that one variable has in a pass: a row, or else text. */
export interface Binding {
  readonly variable: Place & { readonly text: string };
  readonly text: string;
  readonly row?: Place | undefined;
  /** Of a row, its number in the file. */
  readonly index: number;
  /** How many values the variable goes through. */
  readonly count: number;
}

export class SourceFile {
  private lineStarts: number[] | undefined;

  /** `path` is the name that people are shown. */
  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  place(start: number, end = start): Place {
    return { file: this, start, end };
  }

  /** Both count from 1. */
  position(offset: number): { readonly line: number; readonly column: number } {
    const starts = this.starts();
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (must(starts[middle], 'the start of a line') <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: Math.max(offset - must(starts[low], 'the start of a line'), 0) + 1 };
  }

  /** The text of a line, without its ending. */
  line(number: number): string {
    const starts = this.starts();
    const start = must(starts[number - 1], 'the start of a line');
    let end = starts[number] ?? this.text.length;
    // No regular expression: it would scan a long line again for each mistake on it.
    for (const ending of '\n\r') if (end > start && this.text[end - 1] === ending) end--;
    return this.text.slice(start, end);
  }

  private starts(): number[] {
    if (!this.lineStarts) {
      this.lineStarts = [this.text.startsWith('\ufeff') ? 1 : 0];
      for (const ending of this.text.matchAll(/\r\n?|\n/g)) {
        this.lineStarts.push(ending.index + ending[0].length);
      }
    }
    return this.lineStarts;
  }
}

export function describePlace(place: Place): string {
  return `${place.file.path}:${place.file.position(place.start).line}`;
}

// A byte that is not UTF-8 is kept in text as the lone surrogate U+DC00 + byte, so that a zone
// file in any encoding is read without loss, and a stricter reader can point at the byte.
const STRAY_BASE = 0xdc00;
const STRAY_BYTE = /[\udc80-\udcff]/u;

/** The text of a file. UTF-16 is recognised; a byte-order mark stays, as U+FEFF. */
export function decode(content: Uint8Array): string {
  const bytes = Buffer.isBuffer(content) ? content : Buffer.from(content);
  const order = utf16Order(bytes);
  if (order) return (order === 'big' ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  return isUtf8(bytes) ? bytes.toString('utf8') : decodeKeepingStrays(bytes);
}

function utf16Order(bytes: Buffer): 'little' | 'big' | undefined {
  if (bytes.length < 2 || bytes.length % 2 !== 0) return undefined;
  const { 0: first, 1: second, 2: third, 3: fourth } = bytes;
  if ((first === 0xff && second === 0xfe) || (first && third && second === 0 && fourth === 0))
    return 'little';
  if ((first === 0xfe && second === 0xff) || (second && fourth && first === 0 && third === 0)) return 'big';
  return undefined;
}

function decodeKeepingStrays(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\xc2-\xf4][\x80-\xbf]{1,3}|[\x80-\xff]/g, (run) => {
    const sequence = Buffer.from(run, 'latin1');
    let length = sequence.length;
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
