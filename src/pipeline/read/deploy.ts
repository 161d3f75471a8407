// What `output.deploy` and the flags of `deploy` have in common.
import { Invalid } from '../../base/errors';

const PIECE = /\s+|'[^']*'|"(?:[^"\\]|\\[^])*"|\\[^]|[^\s'"\\]+|[^]/g;

/** Splits a command as a shell would, by spaces, quotes and backslashes. Nothing in it is expanded. */
export function parseCommand(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const [piece] of `${text} `.matchAll(PIECE)) {
    if (piece.trim() !== '') {
      word = (word ?? '') + unquoted(piece);
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  // The text is not quoted in a message, in case somebody has put a secret into it.
  if (word !== undefined) throw new Invalid('the command ends in a backslash', 'remove it');
  if (!words[0] || text.includes('\0'))
    throw new Invalid('the command names no program', 'write one such as rndc -k /etc/bind/rndc.key');
  return words;
}

function unquoted(piece: string): string {
  if (piece === '"' || piece === "'")
    throw new Invalid(`the command has a ${piece} that is never closed`, 'close it');
  if (piece.startsWith("'")) return piece.slice(1, -1);
  if (piece.startsWith('"')) return piece.slice(1, -1).replace(/\\(["\\$`])/g, '$1');
  return piece.startsWith('\\') ? piece.slice(1) : piece;
}
