import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';
import { toByteString } from '../base/file';

/** Printable ASCII with no quote or backslash, which is the same escaped and unescaped. */
const PLAIN = /^[ !#-[\]-~]*$/;

/** The bytes that zone-file text stands for, one to a character, with `\X` and `\DDD` undone. */
export function unescapeBytes(text: string): string {
  if (PLAIN.test(text)) return text;
  return toByteString(text).replace(/\\(\d{1,3}|[^]|$)/g, (escape, body: string) => {
    if (/^\D$/.test(body)) return body;
    if (body.length === 3 && Number(body) <= 255) return String.fromCharCode(Number(body));
    throw new Invalid(
      `${quote(text)} has a broken escape, ${escape}`,
      'write \\\\ for a backslash, or a byte as three digits from \\000 to \\255',
    );
  });
}

export function decimalEscape(byte: string): string {
  return `\\${String(byte.charCodeAt(0)).padStart(3, '0')}`;
}

/** Bytes as a quoted string of a zone file, in printable ASCII. */
export function quoteBytes(bytes: string): string {
  if (PLAIN.test(bytes)) return `"${bytes}"`;
  return `"${bytes.replace(/["\\]/g, '\\$&').replace(/[^ -~]/g, decimalEscape)}"`;
}
