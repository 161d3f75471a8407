// The values that a variable of `for` goes through. They are counted here, and made only when asked for.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { must } from '../../base/invariant';
import {
  ADDRESS_BITS,
  addressValue,
  familyOf,
  formatAddress,
  networkStart,
  parseAddress,
  parseNetwork,
} from '../../dns/address';
import { requiredItemsOf } from '../../syntax/tree';
import type { Cell } from '../entries/rows';
import { isWholeNumber } from '../entries/sums';

/** Values in a row: a range, a network, or one word. */
export interface Run {
  readonly count: number;
  /** The length of its longest value. */
  readonly width: number;
  readonly textAt: (index: number) => string;
}

export function wordRun(word: string): Run {
  return { count: 1, width: word.length, textAt: () => word };
}

export function parseRun(text: string, takesWords: boolean): Run {
  const [first = '', last, ...rest] = text.split('..').map((end) => end.trim());
  if (last !== undefined && rest.length === 0 && /^[-\d]|:/.test(first) && !/\s/.test(first + last))
    return /[.:]/.test(first) ? addressRange(first, last) : numberRange(first, last);
  if (/^[\da-f]*[.:][\da-f.:]*\/\d+$/i.test(text)) return networkRun(text);
  if (takesWords && !/^\w+\.{2,}\w+$/.test(text)) return wordRun(text);
  const [, from, to] = /^([\d.]+?|[\da-f:]+?)\s*(?:-|–|…|\.{3})\s*([\da-f.:]+)(?:\/\d+)?$/i.exec(text) ?? [];
  throw new Invalid(
    `${quote(text)} is not a range, a network or machines`,
    from && to
      ? `write a range with two dots, as ${from}..${to}`
      : 'write numbers as 1..40, addresses as 192.0.2.0/26, words as [one, two], and rows as {file: hosts.csv}',
  );
}

function numberRange(first: string, last: string): Run {
  const written = quote(`${first}..${last}`);
  if (!isWholeNumber(first) || !isWholeNumber(last))
    throw new Invalid(`${written} is not a range of whole numbers`, 'write its two ends, as in 1..40');
  const [from, to] = [BigInt(first), BigInt(last)];
  if (/^0./.test(first) || /^0./.test(last)) {
    const hint = `write ${from}..${to}, and pad the variable where it is used, as in \${n:${first.length}}`;
    throw new Invalid(`${written} has leading zeros`, hint);
  }
  return runOf(from, to, String);
}

function addressRange(first: string, last: string): Run {
  const family = familyOf(parseAddress(first));
  if (family && family === familyOf(last))
    return runOf(addressValue(first), addressValue(last), (value) => formatAddress(value, family));
  throw new Invalid(
    `this range starts at ${first}, and ${quote(last)} is not an address of that family`,
    'write both ends whole, as in 192.0.2.100..192.0.2.199',
  );
}

function networkRun(text: string): Run {
  const network = parseNetwork(text);
  const { family, address, prefix } = network;
  const start = networkStart(network);
  if (start !== addressValue(address)) {
    const hint = `write ${formatAddress(start, family)}/${prefix}, or a range from this address to the last`;
    throw new Invalid(`${quote(text)} does not start at the first address of its network`, hint);
  }
  const size = 1n << BigInt(ADDRESS_BITS[family] - prefix);
  return runOf(start, start + size - 1n, (value) => formatAddress(value, family));
}

function runOf(from: bigint, to: bigint, format: (value: bigint) => string): Run {
  if (from > to) throw new Invalid('this range descends', `write ${format(to)}..${format(from)}`);
  return {
    count: Number(to - from + 1n),
    width: format(to).length,
    textAt: (index) => format(from + BigInt(index)),
  };
}

/** An address as one label. */
export function dashed(text: string): string {
  const address = withoutPrefixLength(text);
  const family = familyOf(address);
  if (family === 4) return address.replaceAll('.', '-');
  if (!family) throw new Invalid(`${quote(text)} is not an address`, '.dashed is only for addresses');
  return addressValue(address)
    .toString(16)
    .padStart(32, '0')
    .replace(/.{4}(?!$)/g, '$&-');
}

/** Anything but an address with a prefix length that fits it is left as it is. */
export function withoutPrefixLength(text: string): string {
  const [, address = '', length] = /^(.+)\/(\d{1,3})$/.exec(text) ?? [];
  const family = length === undefined ? undefined : familyOf(address);
  return family && Number(length) <= ADDRESS_BITS[family] ? address : text;
}

/** The test of `where` for one column. A list has each of its items. */
export function cellTest(patterns: readonly string[]): (cell: Cell) => boolean {
  const all = patterns.map((pattern) => folded(pattern.trim()));
  const exact = new Set(all);
  const starred = all.filter((pattern) => pattern.includes('*')).map((pattern) => pattern.split('*'));
  const fits = (text: string): boolean => exact.has(text) || starred.some((parts) => fitsParts(text, parts));
  return (cell) =>
    cell === undefined
      ? fits('')
      : requiredItemsOf(cell).some((item) => {
          if (item.kind === 'scalar') return fits(folded(item.text));
          throw notText(item);
        });
}

/** A row must not drop out over what cannot be seen, such as a non-breaking space or a full-width letter. */
function folded(text: string): string {
  return text.normalize('NFKC').toLowerCase();
}

export function notText(cell?: Place): Invalid {
  return new Invalid(
    'this has fields, and is not text',
    'name one of them with a dot, as in status.value',
    cell,
  );
}

/** With one character or more between the parts. A regular expression would try every way to spread them. */
function fitsParts(text: string, parts: readonly string[]): boolean {
  const [first, last] = [must(parts[0], 'a first part'), must(parts.at(-1), 'a last part')];
  let end = first.length;
  for (const part of parts.slice(1, -1)) {
    const found = text.indexOf(part, end + 1);
    if (found < 0) return false;
    end = found + part.length;
  }
  return text.startsWith(first) && text.endsWith(last) && end < text.length - last.length;
}
