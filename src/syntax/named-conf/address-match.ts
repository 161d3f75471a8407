// Address match lists, and the ACLs and keys that statements name.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { addressValue, formatAddress, networkStart, parseNetwork, type Network } from '../../dns/address';
import type { Shape } from './cursor';
import { ADDRESS_MATCH_LISTS, SERVER_LISTS } from './options';
import { argumentOf, bodyOf, keywordOf, wordOf, type ConfPart, type ConfStatement } from './syntax';
import { keyName, looksLikeAddress, optionalPort, parseListName, someText } from './values';

export const BUILT_IN_ACLS = ['any', 'none', 'localhost', 'localnets'];
const GEOIP_FIELDS =
  'area areacode asnum city continent country domain isp metro metrocode netspeed org postal postalcode region timezone tz';

/** The name of something that has to be declared elsewhere. */
export interface ConfReference {
  readonly kind: 'acl' | 'key';
  readonly name: string;
  readonly at: Place;
}

export const addressMatchList: Shape = (cursor) => cursor.list(element);

export const transferList: Shape = (cursor) => {
  optionalPort(cursor);
  if (cursor.skip('transport')) cursor.oneOf(['tcp', 'tls']);
  addressMatchList(cursor);
};

const element: Shape = (cursor) => {
  cursor.skip('!');
  const { next } = cursor;
  if (next?.kind === 'block') addressMatchList(cursor);
  else if (cursor.skip('key')) keyName(cursor);
  else if (cursor.skip('geoip')) {
    if (cursor.skip('db')) someText(cursor);
    cursor.oneOf(GEOIP_FIELDS.split(' '));
    someText(cursor);
  } else if (next?.kind === 'word' && looksLikeAddress(next.text)) cursor.word('a network', checkNetwork);
  else cursor.text('an address, a network, an ACL or a key', parseListName);
};

/** BIND reads 10/8 as 10.0.0.0/8, and an address as a network of one. */
export function parseConfNetwork(text: string): Network {
  return parseNetwork(
    text.replace(/^\d+(?:\.\d+){0,2}(?=\/)/, (start) => `${start}.0.0.0`.split('.', 4).join('.')),
  );
}

function checkNetwork(text: string): void {
  const network = parseConfNetwork(text);
  const start = networkStart(network);
  if (start === addressValue(network.address)) return;
  throw new Invalid(
    `${quote(text)} has bits set beyond its prefix`,
    `write ${formatAddress(start, network.family)}/${network.prefix} for the network, or the address alone`,
  );
}

/** Whether the list is `none`, as named judges it: an empty or a longer list is not. */
export function isNone(statement: ConfStatement): boolean {
  const [only, second] = bodyOf(statement);
  if (!only || second) return false;
  if (only.parts[0]?.kind === 'block') return isNone(only);
  return keywordOf(only) === 'none' || (keywordOf(only) === '!' && wordOf(only, 1)?.toLowerCase() === 'any');
}

/** Every ACL and key that these statements name, at any depth. Built-in ACLs are left out. */
export function referencesIn(statements: readonly ConfStatement[]): ConfReference[] {
  return statements.flatMap((statement) => {
    const keyword = keywordOf(statement);
    return statement.parts.flatMap((part, index) => {
      const before = wordOf(statement, index - 1)?.toLowerCase();
      if (part.kind !== 'block') return keyword === 'keys' && index === 1 ? reference('key', part) : [];
      if (before === 'except-from' || keyword === 'update-policy') return [];
      // A dnssec-policy has a `keys` block too, whose lines are longer.
      if (before === 'keys')
        return part.statements.flatMap(({ parts }) => (parts.length === 1 ? reference('key', parts[0]) : []));
      if (before === 'allow' || ADDRESS_MATCH_LISTS.has(keyword)) return part.statements.flatMap(inElement);
      if (before === 'default-primaries' || SERVER_LISTS.has(keyword)) return part.statements.flatMap(keyIn);
      return referencesIn(part.statements);
    });
  });
}

/** The types of update-policy rules whose identity is a key, and not an address or a Kerberos principal. */
const RULES_OF_KEYS = /^(?:name|subdomain|zonesub|wildcard|self(?:sub|wild)?)$/i;

/** The keys that an update-policy names: no pattern, no principal, and not the key that named makes for itself. */
export function updatersIn(statement: ConfStatement): ConfReference[] {
  return (keywordOf(statement) === 'update-policy' ? bodyOf(statement) : []).flatMap((rule) => {
    const name = argumentOf(rule);
    const isKey = RULES_OF_KEYS.test(wordOf(rule, 2) ?? '') && !/[*@/]|^local-ddns\.?$/i.test(name);
    return isKey ? { kind: 'key', name, at: rule } : [];
  });
}

function inElement(statement: ConfStatement): ConfReference[] {
  const [first, second] = statement.parts.slice(keywordOf(statement) === '!' ? 1 : 0);
  if (first?.kind === 'block') return first.statements.flatMap(inElement);
  if (!first || second) return keyIn(statement);
  const isAcl = !looksLikeAddress(first.text) && !BUILT_IN_ACLS.includes(first.text.toLowerCase());
  return isAcl ? reference('acl', first) : [];
}

function keyIn({ parts }: ConfStatement): ConfReference[] {
  const index = parts.findIndex((part) => part.kind === 'word' && part.text.toLowerCase() === 'key');
  return index < 0 ? [] : reference('key', parts[index + 1]);
}

function reference(kind: ConfReference['kind'], part: ConfPart | undefined): ConfReference[] {
  return part && part.kind !== 'block' ? [{ kind, name: part.text, at: part }] : [];
}
