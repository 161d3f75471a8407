// The forms that the values of options take.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { DNS_PORT, familyOf, parseAddress, type Family } from '../../dns/address';
import { parseDuration } from '../../dns/duration';
import { MAX_UINT16, MAX_UINT32, parseInteger } from '../../dns/integer';
import { parseZoneFileName } from '../../dns/name';
import type { Cursor, Shape } from './cursor';

const MAX_SIGNATURE_DAYS = 3660;
const MAX_JOURNAL_BYTES = 2 ** 31 - 1;
const ISO_DURATION =
  /^P(?=.)(?:(\d+)W|(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?)?)$/i;
const ISO_UNITS = [604_800, 31_536_000, 2_678_400, 86_400, 3600, 60, 1];

export function wordAmong(...words: string[]): Shape {
  return (cursor) => cursor.oneOf(words);
}

export function flagOr(...words: string[]): Shape {
  return (cursor) => cursor.skip('true', 'false', '1', '0') || cursor.oneOf(['yes', 'no', ...words]);
}

export function isNo(text: string | undefined): boolean {
  return /^(?:no|false|0)$/i.test(text ?? '');
}

export function isYes(text: string | undefined): boolean {
  return /^(?:yes|true|1)$/i.test(text ?? '');
}

export function integer(least = 0, most = MAX_UINT32): (cursor: Cursor) => number {
  return (cursor) => cursor.word('a number', (text) => parseInteger(text, most, least));
}

/** Seconds, BIND's units, or ISO 8601. */
export function parseConfDuration(text: string): number {
  const amounts = ISO_DURATION.exec(text);
  if (!amounts) return parseDuration(text);
  return parseDuration(
    String(ISO_UNITS.reduce((sum, unit, index) => sum + unit * Number(amounts[index + 1] ?? 0), 0)),
  );
}

export const duration: Shape = (cursor) =>
  cursor.skip('unlimited') || cursor.word('a duration', parseConfDuration);

export const journalSize: Shape = (cursor) => {
  if (cursor.skip('default', 'unlimited')) return;
  cursor.word('a size', (text) => {
    const [, amount, unit = ''] = /^(\d+)([kmg]?)$/.exec(text.toLowerCase()) ?? [];
    if (Number(amount) * 1024 ** ['', 'k', 'm', 'g'].indexOf(unit) <= MAX_JOURNAL_BYTES) return;
    throw new Invalid(
      `${quote(text)} is not a size below 2G`,
      'write bytes, or a number with K, M or G; or default, or unlimited',
    );
  });
};

export const ratio: Shape = (cursor) => {
  if (cursor.skip('unlimited')) return;
  cursor.word('a percentage', (text) => {
    if (!/^[1-9]\d{0,8}%$/.test(text))
      throw new Invalid(`${quote(text)} is not a percentage above 0`, 'write it as 50%, or unlimited');
  });
};

export const someText: Shape = (cursor) => {
  cursor.text('a name', (text) => {
    if (text === '') throw new Invalid('this value is empty', 'give it a value, or remove the option');
  });
};

export const keyName: Shape = (cursor) => cursor.text('the name of a key', parseZoneFileName);

export const signatureDays = integer(0, MAX_SIGNATURE_DAYS);

/** Days, and how long before their end named signs again: in days, or in hours for a week or less. */
export const signatureValidity: Shape = (cursor) => {
  const days = integer(1, MAX_SIGNATURE_DAYS)(cursor);
  if (cursor.next) integer(0, days > 7 ? days : days * 24)(cursor);
};

const portNumber = integer(0, MAX_UINT16 - 1);

export function optionalPort(cursor: Cursor): number | undefined {
  return cursor.skip('port') ? portNumber(cursor) : undefined;
}

/** named refuses the port that it listens on, which is 53 unless its options have a `port`. */
export function sourceAddress(family: Family, refusesDnsPort = true): Shape {
  return (cursor) => {
    const wanted = `an IPv${family} address`;
    cursor.word(wanted, (text) => {
      if (text !== '*' && familyOf(text) !== family)
        throw new Invalid(`${quote(text)} is not ${wanted}`, `write ${wanted} of the server, or "*"`);
    });
    const at = cursor.next;
    if (!cursor.skip('port') || cursor.skip('*')) return;
    if (portNumber(cursor) === DNS_PORT && refusesDnsPort)
      throw new Invalid('named does not send from the port that it listens on', 'leave out the port', at);
  };
}

export function looksLikeAddress(text: string): boolean {
  return /^[\d.]+(?:\/|$)|:/.test(text);
}

const addressAndPort: Shape = (cursor) => [cursor.word('an address', parseAddress), optionalPort(cursor)];

export function forwarders(takesTls: boolean): Shape {
  const tls: Shape = (cursor) => takesTls && cursor.skip('tls') && someText(cursor);
  return (cursor) => [
    optionalPort(cursor),
    tls(cursor),
    cursor.list((item) => [addressAndPort(item), tls(item)]),
  ];
}

/** Addresses, or the names of lists of them that the server defines. */
export function servers(takesSource: boolean): Shape {
  return (cursor) => {
    optionalPort(cursor);
    if (takesSource && cursor.skip('source')) sourceAddress(4, false)(cursor);
    if (takesSource && cursor.skip('source-v6')) sourceAddress(6, false)(cursor);
    cursor.list(server);
  };
}

const server: Shape = (cursor) => {
  if (cursor.next?.kind === 'word' && looksLikeAddress(cursor.next.text)) addressAndPort(cursor);
  else cursor.text('an address', parseListName);
  if (cursor.skip('key')) keyName(cursor);
  if (cursor.skip('tls')) someText(cursor);
};

export function parseListName(text: string): string {
  if (/^[^,/]+$/.test(text) && !looksLikeAddress(text)) return text;
  throw new Invalid(
    `${quote(text)} is neither an address nor the name of a list`,
    'write an address without inner quotes; several go in a list, as [one, two]',
  );
}

/** A zone or a view that names no class is of the class IN. */
export function isInternet(className = 'IN'): boolean {
  return /^(?:IN|CLASS1)$/i.test(className);
}
