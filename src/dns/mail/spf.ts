// The grammar of RFC 7208, section 12.
import { closest, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { must } from '../../base/invariant';
import { ADDRESS_BITS, familyOf, parseNetwork, type Family } from '../address';

export interface SpfTerm {
  readonly kind: 'mechanism' | 'modifier';
  /** In lower case. */
  readonly name: string;
  /** `+`, `-`, `~`, `?`, or empty. */
  readonly qualifier: string;
  /** The domain, network or value, without the prefix lengths of `a` and `mx`. It may be empty. */
  readonly argument: string;
  /** The whole term, as it was written. */
  readonly text: string;
}

/** Each mechanism, with the reader of what follows its name. */
const MECHANISMS = new Map<string, (rest: string, term: string) => string>([
  ['all', readNothing],
  ['include', readDomain],
  ['exists', readDomain],
  ['ptr', readOptionalDomain],
  ['a', readHost],
  ['mx', readHost],
  ['ip4', (rest, term) => readNetwork(rest, term, 4)],
  ['ip6', (rest, term) => readNetwork(rest, term, 6)],
]);
const KNOWN_MODIFIERS = ['redirect', 'exp'];

// The letters c, r and t are for explanations alone.
const MACRO = /%\{[slodiphv](?:[1-9]\d*)?r?[-.+,/_=]*\}|%[%_-]/gi;
/** Those for IPv4 and IPv6, either of which may end an `a` or an `mx`. */
export const PREFIX_LENGTHS = /(?:\/(\d+))?(?:\/\/(\d+))?$/;
const TOP_LABEL = /^(?!\d+$)[a-z\d](?:[a-z\d-]*[a-z\d])?$/i;

/** Gives the terms that follow `v=spf1`. */
export function parseSpf(text: string): SpfTerm[] {
  if (/[^ -~]/.test(text)) {
    throw new Invalid(
      'it has a line break, a tab or a character that is not ASCII',
      'write it on one line, with plain spaces and hyphens',
    );
  }
  const [version = '', ...words] = text.split(' ');
  if (version.toLowerCase() !== 'v=spf1') {
    throw new Invalid(
      'it does not start with v=spf1 and a space',
      'put nothing before v=spf1, not even a quote, and a space after it',
    );
  }
  const terms = words.filter((word) => word !== '').map(parseTerm);
  for (const modifier of KNOWN_MODIFIERS) {
    if (terms.filter(({ name }) => name === modifier).length > 1)
      throw new Invalid(`it has ${modifier}= twice`, 'keep one');
  }
  return terms;
}

function parseTerm(text: string): SpfTerm {
  const [, qualifier = '', word = '', rest = ''] = /^([-+~?]?)([a-z][\w.-]*)?(.*)$/i.exec(text) ?? [];
  const name = word.toLowerCase();
  const read = MECHANISMS.get(name);
  if (read) return { kind: 'mechanism', name, qualifier, argument: read(rest, text), text };
  if (name === '' || qualifier !== '' || !rest.startsWith('=')) throw notTerm(text, name);
  if (name === 'v') throw new Invalid('it has v= twice', 'keep only the first, and one ending');
  const argument = rest.slice(1);
  if (KNOWN_MODIFIERS.includes(name)) checkDomain(argument, text);
  else withoutMacros(argument, text);
  return { kind: 'modifier', name, qualifier, argument, text };
}

function notTerm(text: string, name: string): Invalid {
  const message = `${quote(text)} is not a term of SPF`;
  const family = familyOf(text.replace(/\/\d+$/, ''));
  if (family) return new Invalid(message, `write ip${family}:${text}`);
  if (KNOWN_MODIFIERS.includes(name)) return new Invalid(message, `write ${name}=DOMAIN`);
  const meant = closest(name, MECHANISMS.keys());
  const hint = meant
    ? `did you mean ${quote(meant)}?`
    : 'use a, mx, ip4:, ip6:, include:, exists:, all or redirect=, with spaces between them';
  return new Invalid(message, hint, undefined, meant);
}

function readNothing(rest: string, term: string): string {
  if (rest === '') return rest;
  throw new Invalid(`${quote(term)} has something after all`, `remove ${quote(rest)}`);
}

function afterColon(rest: string, term: string, what: string): string {
  if (rest.startsWith(':') && rest.length > 1) return rest.slice(1);
  const name = term.slice(0, term.length - rest.length);
  throw new Invalid(`${quote(term)} is incomplete`, `write ${name}:${what}, with a colon and no space`);
}

function readDomain(rest: string, term: string): string {
  const domain = afterColon(rest, term, 'DOMAIN');
  checkDomain(domain, term);
  return domain;
}

function readOptionalDomain(rest: string, term: string): string {
  return rest === '' ? rest : readDomain(rest, term);
}

function readHost(rest: string, term: string): string {
  const [lengths = '', ipv4 = '0', ipv6 = '0'] = PREFIX_LENGTHS.exec(rest) ?? [];
  const fits = (length: string, family: Family): boolean =>
    !/^0\d/.test(length) && Number(length) <= ADDRESS_BITS[family];
  if (fits(ipv4, 4) && fits(ipv6, 6))
    return readOptionalDomain(
      rest.slice(0, rest.length - lengths.length),
      term.slice(0, term.length - lengths.length),
    );
  throw new Invalid(
    `${quote(term)} has a wrong prefix length`,
    'write up to /32 for IPv4, and up to //128 for IPv6',
  );
}

function readNetwork(rest: string, term: string, family: Family): string {
  const network = afterColon(rest, term, 'ADDRESS');
  const actual = familyOf(network.replace(/\/\d+$/, ''));
  if (actual && actual !== family)
    throw new Invalid(`${quote(term)} has an IPv${actual} address`, `write ip${actual}:${network}`);
  if (/[,;]/.test(network))
    throw new Invalid(`${quote(term)} has a comma or a semicolon`, 'put only spaces between terms');
  parseNetwork(network, family);
  return network;
}

/** Leaves a bare `%` where each macro stood. */
function withoutMacros(value: string, term: string): string {
  if (!value.replace(MACRO, '').includes('%')) return value.replace(MACRO, '%');
  throw new Invalid(
    `${quote(term)} has a broken macro`,
    'write a macro as %{i} or %{d}, and a percent sign as %%',
  );
}

function checkDomain(domain: string, term: string): void {
  const labels = withoutMacros(domain, term).replace(/\.$/, '').split('.');
  const last = must(labels.at(-1), 'the last label');
  const endsWell = last.endsWith('%') || (labels.length > 1 && TOP_LABEL.test(last));
  // The grammar lets ":" and "," pass, but they come of a missing space, and no such name will exist.
  if (endsWell && labels.every((label) => /^[^:,;"]+$/.test(label))) return;
  const family = familyOf(domain);
  throw new Invalid(
    `${quote(term)} does not name a domain`,
    family ? `write ip${family}:${domain}` : 'write a whole name, such as example.com, and a space after it',
  );
}
