import { decode, toByteString, SourceFile } from '../../base/file';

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

/** Asks for each path once, so that an edit is judged against the files as they were first read. */
export function remembering<T>(read: (path: string) => T | undefined): (path: string) => T | undefined {
  const known = new Map<string, T | undefined>();
  return (path) => {
    const found = known.get(path) ?? read(path);
    known.set(path, found);
    return found;
  };
}
