import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';
import { familyOf } from './address';
import { decimalEscape, unescapeBytes } from './escapes';
import { absolute, APEX, escapeLabel, isAbsolute, labelsOf, parseNameWith, ROOT, type Name } from './name';

const NON_ASCII = /[^\0-\x7f]/;
const DOMAIN_LABEL = /^[a-z0-9_-]+(?:\/[a-z0-9_-]+)*$/;
const MAILBOX_LOCAL_PART = /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*$/;

/**
 * Reads a name as a person types it. Non-ASCII labels become A-labels, and a character that is
 * more likely a slip than part of a name has to be escaped as in a zone file.
 */
export function parseName(text: string): Name {
  return parseNameWith(text, (label) => {
    const ascii = NON_ASCII.test(label) ? toALabel(label, text) : label;
    const odd = /[^\w*/-]/.exec(ascii.replace(/\\[^]?/g, ''))?.[0];
    if (odd === undefined) return unescapeBytes(ascii);
    throw new Invalid(`${quote(text)} is not a name: it has ${describeCharacter(odd)}`, hintFor(odd, text));
  });
}

function toALabel(label: string, text: string): string {
  // Loaded here, since its tables are large and few projects need them.
  const ascii = require('tr46').toASCII(label, { checkBidi: true, checkJoiners: true });
  const unseen = /[\p{Z}\p{Cc}\p{Pi}\p{Pf}\p{Pd}]/u.exec(label.replaceAll('-', ''))?.[0];
  if (unseen === undefined && ascii !== null && /^[\w*/-]+$/.test(ascii)) return ascii;
  throw new Invalid(
    unseen === undefined
      ? `${quote(text)} is not a valid international name`
      : `${quote(text)} is not a name: it has ${describeCharacter(unseen)}`,
    'retype it with letters, digits, plain hyphens and plain dots',
  );
}

function describeCharacter(character: string): string {
  if (character === ' ') return 'a space';
  if (/[!-~]/.test(character)) return quote(character);
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return `the character U+${code}`;
}

function hintFor(odd: string, text: string): string {
  if (familyOf(text))
    return 'this takes a name, not an address: define a machine with that address, and name it here';
  if (/^\w+:\/\//.test(text)) return 'write the host name alone: the DNS knows no scheme or path';
  if (odd === ',' || odd === ' ') return 'write one name; several go in a list, as [one, two]';
  return `use letters, digits, hyphens and underscores; if that byte is meant, write ${decimalEscape(odd)}`;
}

/** Reads a name that is absolute whether or not it has its final dot. */
export function parseAbsoluteName(text: string): Name {
  if (text === APEX) throw new Invalid('"@" cannot stand for a domain here', 'write the whole domain name');
  return parseName(absolute(parseName(text), ROOT));
}

/** Reads the name of a zone. It also names files, so it takes no escapes. */
export function parseDomain(text: string): Name {
  const domain = parseAbsoluteName(text);
  if (labelsOf(domain).every((label) => DOMAIN_LABEL.test(label))) return domain;
  throw new Invalid(
    `${quote(text)} is not a domain`,
    'use letters, digits, hyphens and underscores, as in example.com',
  );
}

/** Reads `local`, `local@domain` or a finished `local.domain.`, and gives the name that an SOA holds. */
export function parseMailbox(text: string): Name {
  const at = text.lastIndexOf('@');
  if (at < 0 && isAbsolute(text)) return parseName(text);
  const local = at < 0 ? text : text.slice(0, at);
  if (!MAILBOX_LOCAL_PART.test(local) || text.endsWith('@')) {
    throw new Invalid(
      `${quote(text)} is not a mailbox`,
      'write a local part, such as hostmaster, or a whole address, such as hostmaster@example.com',
    );
  }
  const label = escapeLabel(local);
  return parseName(at < 0 ? label : absolute(label, parseAbsoluteName(text.slice(at + 1))));
}
