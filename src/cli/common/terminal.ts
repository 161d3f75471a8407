import { styleText } from 'node:util';
import { must } from '../../base/invariant';

export type Style = 'bold' | 'dim' | 'red' | 'yellow' | 'cyan' | 'green';
export type Paint = (style: Style, text: string) => string;

/** Controls, and characters that are unseen or that reorder the line. */
const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/** Users' text made safe to print: it can neither steer a terminal nor pose as a line of its own. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) =>
    character === '\n' ? '\\n' : `\\u{${must(character.codePointAt(0), 'a code point').toString(16)}}`,
  );
}

/** Like `printable`, but a character stays one character, so that a mark can stand under it. */
export function printableInPlace(text: string): string {
  return text.replace(UNSAFE, (character) => (character === '\t' ? ' ' : '\ufffd'.repeat(character.length)));
}

export function painterFor(stream: NodeJS.WriteStream): Paint {
  return stream.isTTY && stream.hasColors()
    ? (style, text) => styleText(style, text, { validateStream: false })
    : (_, text) => text;
}
