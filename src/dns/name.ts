import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';
import { decimalEscape, unescapeBytes } from './escapes';

/**
 * A domain name in the one spelling that makes equal names equal strings: lower case, with all but
 * letters, digits and `-_*` and `/` escaped. It is absolute with a final dot, `@` for the apex, and
 * otherwise relative. A backslash in a label is `\092`, so `\.` is always a dot inside a label.
 */
export type Name = string;

export const APEX: Name = '@';
export const ROOT: Name = '.';
export const MAX_NAME_BYTES = 255;
export const MAX_LABEL_BYTES = 63;

const SEPARATOR = /(?<!\\)\./;
const CANONICAL_NAME = /^(?=.{1,253}$)[a-z0-9_*/-]{1,63}(?:\.[a-z0-9_*/-]{1,63})*\.?$/;

export function isAbsolute(name: Name): boolean {
  const last = name.length - 1;
  return name[last] === '.' && (last === 0 || name[last - 1] !== '\\');
}

export function absolute(name: Name, origin: Name): Name {
  if (name === APEX) return origin;
  if (isAbsolute(name)) return name;
  return origin === ROOT ? `${name}.` : `${name}.${origin}`;
}

/** The short form of a name in `origin`'s zone; a name outside it stays absolute. */
export function relative(name: Name, origin: Name): Name {
  if (!isAbsolute(name) || !isWithin(name, origin)) return name;
  if (name === origin) return APEX;
  return name.slice(0, origin === ROOT ? -1 : -origin.length - 1);
}

/** Whether `name` is `ancestor` or lies below it. Both are absolute, or both relative. */
export function isWithin(name: Name, ancestor: Name): boolean {
  if (name === ancestor || ancestor === ROOT || ancestor === APEX) return true;
  const dot = name.length - ancestor.length - 1;
  return name[dot] === '.' && name[dot - 1] !== '\\' && name.endsWith(ancestor);
}

/** The name one label up, or undefined at the root and at the apex. */
export function parentOf(name: Name): Name | undefined {
  if (name === ROOT || name === APEX) return undefined;
  let dot = name.indexOf('.');
  while (dot > 0 && name[dot - 1] === '\\') dot = name.indexOf('.', dot + 1);
  return dot < 0 ? APEX : name.slice(dot + 1) || ROOT;
}

/** A name and all above it, nearest first, up to the root or the apex. */
export function withAncestors(name: Name): Name[] {
  const names: Name[] = [];
  for (let next: Name | undefined = name; next !== undefined; next = parentOf(next)) names.push(next);
  return names;
}

/** The name of `label` (one or several) under `name`. */
export function childOf(name: Name, label: string): Name {
  return name === APEX ? label : absolute(label, name);
}

/** The labels, still escaped, without the root's empty one. */
export function labelsOf(name: Name): string[] {
  return name === ROOT || name === APEX ? [] : withoutFinalDot(name).split(SEPARATOR);
}

/** The leftmost label, still escaped. The root and the apex have the empty one. */
export function firstLabel(name: Name): string {
  return labelsOf(name)[0] ?? '';
}

export function isWildcard(name: Name): boolean {
  return name === '*' || name.startsWith('*.');
}

/** An absolute name as people write a domain. The root keeps its dot. */
export function withoutFinalDot(name: Name): string {
  return name !== ROOT && isAbsolute(name) ? name.slice(0, -1) : name;
}

/** The size in a packet. A relative name counts as if the root were its origin. */
export function wireLength(name: Name): number {
  if (name === ROOT || name === APEX) return 1;
  const plain = name.includes('\\') ? name.replace(/\\(?:\d{3}|.)/g, 'x') : name;
  return plain.length + (plain.endsWith('.') ? 1 : 2);
}

/** A label's bytes, one to a character, in the spelling of `Name`. */
export function escapeLabel(bytes: string): string {
  return bytes.replace(/[^a-z0-9_*/-]/g, (byte) => {
    if (byte >= 'A' && byte <= 'Z') return byte.toLowerCase();
    // To BIND, `\#` starts data in hex and `\[` a bit-string label.
    return byte > ' ' && byte <= '~' && !'\\#['.includes(byte) ? `\\${byte}` : decimalEscape(byte);
  });
}

/** Reads a name as a zone file has it: any byte, with `\X` and `\DDD` escapes. */
export function parseZoneFileName(text: string): Name {
  return parseNameWith(text, unescapeBytes);
}

/** The same, for a name that is absolute whether or not it has its final dot, as in a server's configuration. */
export function parseFullName(text: string): Name {
  return absolute(parseZoneFileName(text), ROOT);
}

/** Reads a name whose labels `bytesOf` turns into bytes, and holds it to the limits of the DNS. */
export function parseNameWith(text: string, bytesOf: (label: string) => string): Name {
  if (text === APEX || text === ROOT || CANONICAL_NAME.test(text)) return text;
  const labels = splitAtDots(text);
  const finalDot = labels.length > 1 && labels.at(-1) === '' ? '.' : '';
  if (finalDot) labels.pop();
  const name = labels.map((label) => checkedLabel(bytesOf(label), text)).join('.') + finalDot;
  if (wireLength(name) > MAX_NAME_BYTES) {
    throw new Invalid(
      `${quote(text)} is too long for a name: ${wireLength(name)} bytes`,
      `shorten it to ${MAX_NAME_BYTES} bytes or fewer`,
    );
  }
  return name;
}

function splitAtDots(text: string): string[] {
  const labels: string[] = [];
  let start = 0;
  for (let index = 0; index < text.length; index++) {
    if (text[index] === '\\') {
      index++;
    } else if (text[index] === '.') {
      labels.push(text.slice(start, index));
      start = index + 1;
    }
  }
  return [...labels, text.slice(start)];
}

function checkedLabel(bytes: string, text: string): string {
  if (text === '') throw new Invalid('the name is empty', 'write a name, or "@" for the domain itself');
  if (bytes === '') {
    throw new Invalid(`${quote(text)} has an empty label`, 'put one dot between labels, and none in front');
  }
  if (bytes.length > MAX_LABEL_BYTES) {
    throw new Invalid(
      `${quote(text)} has a label of ${bytes.length} bytes`,
      `shorten each part between dots to ${MAX_LABEL_BYTES} bytes or fewer`,
    );
  }
  return escapeLabel(bytes);
}
