// RFC 9460: the fields of SVCB and HTTPS.
import { isUtf8 } from 'node:buffer';
import { quote, series } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { parseIpv4, parseIpv6, type Family } from '../address';
import { quoteBytes, unescapeBytes } from '../escapes';
import { MAX_UINT16, MAX_UINT8, parseInteger } from '../integer';
import { host } from './basic-kinds';
import { parseBase64, toBase64 } from './binary-kinds';
import { type RdataBuilder, optional, type FieldKind } from './builder';
import { malformed, addressBytes, uint16Bytes, Wire } from './wire';

const PARAMETER_HEADER_BYTES = 4;

interface Parameter {
  readonly code: number;
  readonly bytes: string;
  readonly text: string;
}

/** At priority 0 the record is an alias, whose target need not be a host name. */
export const serviceTarget: FieldKind = {
  isName: true,
  read: (builder) => {
    builder.addName(builder.word().text, builder.numberAt(0) === 0 ? 'target' : 'host');
  },
  decode: host.decode,
};

function takeParameter(builder: RdataBuilder): Parameter {
  const word = builder.bare();
  const [key = ''] = word.split('=', 1);
  const code = parseServiceKey(key);
  const hasQuotedValue = word === `${key}=` && builder.next?.quoted && builder.next.joined;
  const written = hasQuotedValue ? builder.word().text : word.slice(key.length + 1);
  const { name, encode, print } = serviceKey(code);
  const bytes = key === name ? encode(written) : unescapeBytes(written);
  const value = print(bytes);
  return { code, bytes, text: value === '' ? printedKey(code) : `${printedKey(code)}=${value}` };
}

function checkTogether(parameters: ReadonlyMap<number, Parameter>): void {
  if (parameters.has(NO_DEFAULT_ALPN) && !parameters.has(ALPN)) {
    throw new Invalid(
      'no-default-alpn leaves no protocol',
      'add alpn, as alpn=h2, or remove no-default-alpn',
    );
  }
  const mandatory = parameters.get(MANDATORY);
  const absent = mandatory && keysIn(mandatory.bytes).find((code) => !parameters.has(code));
  if (absent !== undefined) {
    throw new Invalid(
      `mandatory lists ${serviceKey(absent).name}, which the record does not have`,
      'add that key, or take it off the list',
    );
  }
}

export const serviceParameters = optional({
  read(builder) {
    const parameters = new Map<number, Parameter>();
    while (builder.next) {
      const parameter = takeParameter(builder);
      if (parameters.has(parameter.code)) {
        throw new Invalid(`${serviceKey(parameter.code).name} is given twice`, 'give each key once');
      }
      parameters.set(parameter.code, parameter);
    }
    checkTogether(parameters);
    for (const { text, bytes } of [...parameters.values()].sort((a, b) => a.code - b.code)) {
      builder.add(text, PARAMETER_HEADER_BYTES + bytes.length);
    }
  },
  decode(wire) {
    let previous = -1;
    return wire.untilEnd(() => {
      const code = wire.uint(2);
      if (code <= previous) throw malformed('the keys are not in rising order');
      previous = code;
      return `key${code}=${quoteBytes(wire.take(wire.uint(2)))}`;
    });
  },
});

// The parameters of RFC 9460 and RFC 9461 that BIND 9.18 knows by name.
interface ServiceKey {
  readonly name: string;
  /** The bytes of a value that is given under the key's name. Under `keyN` it is plain bytes. */
  readonly encode: (text: string) => string;
  /** The canonical text of a value, after checking it. */
  readonly print: (bytes: string) => string;
}

const [MANDATORY, ALPN, NO_DEFAULT_ALPN] = [0, 1, 2];
const DOH_PATH = 7;

/** In the order of their numbers. */
const SERVICE_KEYS: readonly ServiceKey[] = [
  { name: 'mandatory', encode: encodeKeyList, print: (bytes) => keysIn(bytes).map(printedKey).join(',') },
  { name: 'alpn', encode: encodeProtocols, print: printProtocols },
  { name: 'no-default-alpn', encode: unescapeBytes, print: printNothing },
  { name: 'port', encode: (text) => uint16Bytes(parseInteger(text, MAX_UINT16)), print: printPort },
  hintKey('ipv4hint', 4, parseIpv4),
  { name: 'ech', encode: parseBase64, print: toBase64 },
  hintKey('ipv6hint', 6, parseIpv6),
  { name: 'dohpath', encode: unescapeBytes, print: printDohPath },
];

function serviceKey(code: number): ServiceKey {
  return (
    SERVICE_KEYS[code] ?? {
      name: `key${code}`,
      encode: unescapeBytes,
      print: (bytes) => bytes && quoteBytes(bytes),
    }
  );
}

/** The name that is printed. Knot 3.2 does not know `dohpath`. */
function printedKey(code: number): string {
  return code === DOH_PATH ? `key${code}` : serviceKey(code).name;
}

function parseServiceKey(text: string): number {
  if (/^key(?:0|[1-9]\d*)$/.test(text)) return parseInteger(text.slice('key'.length), MAX_UINT16);
  const names = SERVICE_KEYS.map(({ name }) => name);
  if (names.includes(text)) return names.indexOf(text);
  throw new Invalid(
    `${quote(text)} is not a key that BIND 9.18 knows`,
    `write ${series(names, 'or')}, or any other by its number, as key8`,
  );
}

/** The keys that a value of `mandatory` lists. */
function keysIn(bytes: string): number[] {
  const codes = wireList(bytes, (wire) => wire.uint(2));
  if (codes.every((code, index) => code > (codes[index - 1] ?? MANDATORY))) return codes;
  throw new Invalid(
    'mandatory lists itself, or a key twice or out of order',
    'list each of the other keys once',
  );
}

function encodeKeyList(text: string): string {
  const codes = text
    .split(',')
    .map((name) => parseServiceKey(/^key/i.test(name) ? name : name.toLowerCase()));
  return codes
    .sort((a, b) => a - b)
    .map(uint16Bytes)
    .join('');
}

function wireList<T>(bytes: string, takeOne: (wire: Wire) => T): T[] {
  if (bytes === '')
    throw new Invalid('a key that takes a value has none', 'write it as key=value, with no spaces');
  const wire = new Wire(bytes);
  return wire.untilEnd(() => takeOne(wire));
}

/** A list has escapes of its own inside those of the zone file, so a comma in an item is `\\,`. */
function encodeProtocols(text: string): string {
  const protocols: string[] = [];
  let current = '';
  for (const token of unescapeBytes(text).match(/\\.|./gs) ?? []) {
    if (token === '\\') throw wrongProtocols();
    if (token === ',') protocols.push(current);
    current = token === ',' ? '' : current + token.slice(-1);
  }
  protocols.push(current);
  if (protocols.some(({ length }) => length > MAX_UINT8)) throw wrongProtocols();
  return protocols.map((protocol) => String.fromCharCode(protocol.length) + protocol).join('');
}

function printProtocols(bytes: string): string {
  const protocols = wireList(bytes, (wire) => wire.counted());
  if (protocols.includes('')) throw wrongProtocols();
  const list = protocols.map((protocol) => protocol.replace(/[\\,]/g, '\\$&')).join(',');
  return /^[\w,./-]+$/.test(list) ? list : quoteBytes(list);
}

function wrongProtocols(): Invalid {
  return new Invalid(
    'alpn is not a list of protocols',
    `write names of 1 to ${MAX_UINT8} bytes with commas between them, as alpn=h2,h3`,
  );
}

function printNothing(bytes: string): string {
  if (bytes === '') return '';
  throw new Invalid('no-default-alpn takes no value', 'write the key alone');
}

function printPort(bytes: string): string {
  if (bytes.length === 2) return String(new Wire(bytes).uint(2));
  throw new Invalid('a port has two bytes', 'write it as a number, as port=8443');
}

function hintKey(name: string, family: Family, parse: (text: string) => string): ServiceKey {
  return {
    name,
    encode: (text) =>
      text
        .split(',')
        .map((address) => addressBytes(parse(address), family))
        .join(''),
    print: (bytes) => wireList(bytes, (wire) => wire.address(family)).join(','),
  };
}

const TEMPLATE_EXPRESSION = /\{[+#./;?&]?([^{}]*)\}/g;
const TEMPLATE_VARIABLE = /^(?:\w|%[\da-f]{2})+(?:\*|:[1-9]\d{0,3})?$/i;

/** A URI template (RFC 6570) for a path, with the variable `dns`. */
function printDohPath(bytes: string): string {
  const variables = [...bytes.matchAll(TEMPLATE_EXPRESSION)].flatMap(([, list = '']) => list.split(','));
  const isTemplate =
    isUtf8(Buffer.from(bytes, 'latin1')) &&
    !/\{|%(?![\da-f]{2})/i.test(bytes.replace(TEMPLATE_EXPRESSION, '/')) &&
    variables.every((variable) => TEMPLATE_VARIABLE.test(variable));
  if (isTemplate && bytes.startsWith('/') && variables.some((variable) => /^dns(?:$|[*:])/.test(variable))) {
    return quoteBytes(bytes);
  }
  throw new Invalid(
    `${quote(bytes)} is not a path template with the variable dns`,
    'write it as dohpath=/dns-query{?dns}',
  );
}
