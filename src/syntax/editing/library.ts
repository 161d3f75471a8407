// Between the library and its caller: the errors thrown in place of `Invalid`, and files as text or bytes.
import { Invalid } from '../../base/errors';
import { describePlace, type Place, decode, toByteString, SourceFile } from '../../base/file';

/** A mistake in a zone file or a named.conf. Lines and columns count from 1. */
export class ParseError extends Error {
  override readonly name = 'ParseError';

  constructor(
    reason: string,
    /** How to mend it. */
    readonly hint: string,
    readonly file: string,
    readonly line: number,
    readonly column: number,
  ) {
    super(`${file}:${line}:${column}: ${reason}`);
  }
}

export function parseError(reason: string, hint: string, { file, start }: Place): ParseError {
  const { line, column } = file.position(start);
  return new ParseError(reason, hint, file.path, line, column);
}

/** Runs `read`, whose refusals are mistakes in a file. */
export function parsing<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Invalid && error.at ? parseError(error.message, error.hint, error.at) : error;
  }
}

/** Runs `work`, whose refusals are mistakes in what the caller asked for. */
export function requested<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Invalid)) throw error;
    const where = error.at?.file.path ? `${describePlace(error.at)}: ` : '';
    throw new RangeError(`${where}${error.message}; ${error.hint}`, { cause: error });
  }
}

export type FileContent = string | Uint8Array;
export type Encoder = (text: string) => Uint8Array;

const utf8: Encoder = (text) => Buffer.from(toByteString(text), 'latin1');
const utf16Little = (text: string): Buffer => Buffer.from(text, 'utf16le');
const utf16Big: Encoder = (text) => utf16Little(text).swap16();

export function fileOf(path: string, content: FileContent): SourceFile {
  return new SourceFile(path, typeof content === 'string' ? content : decode(content));
}

/** What turns `text` into the `content` that it was decoded from. */
export function encoderOf(content: FileContent, text: string): Encoder {
  if (typeof content === 'string' || content.length === 0 || content.length !== 2 * text.length) return utf8;
  return [utf16Little, utf16Big].find((encode) => Buffer.compare(encode(text), content) === 0) ?? utf8;
}
