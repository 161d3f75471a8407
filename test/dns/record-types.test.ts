import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { attempt, Invalid } from '../../src/base/errors';
import { parseIpv4 } from '../../src/dns/address';
import { absolute, parseZoneFileName, wireLength } from '../../src/dns/name';
import { rdataText, mapNames, namesIn, type Rdata, txtRdata } from '../../src/dns/rdata';
import { MAX_RDATA_BYTES, makeRdata } from '../../src/dns/types/parse';
import { TYPE_NAMES, typeNamed, type RecordType } from '../../src/dns/types/table';
import { parseDataText } from '../../src/syntax/zone-file/words';
import { compileZone, describeWithBind, runBind } from '../support/bind';
import { scratch } from '../support/scratch';

const ORIGIN = 'example.test.';

interface Example {
  type: string;
  text: string;
  outcome: string;
}

function examples(name: string): Example[] {
  return readFileSync(join(__dirname, 'fixtures', `${name}-records.txt`), 'utf8')
    .split('\n')
    .filter((line) => /^\w/.test(line))
    .map((line) => {
      const [record = '', outcome] = line.split(' => ');
      const [, type = '', text = ''] = /^(\S+) ?(.*)$/.exec(record) ?? [];
      return { type, text, outcome: outcome ?? text };
    });
}

const VALID = examples('valid');
const REFUSED = examples('refused');
const ALTERED = examples('altered');

function known(name: string): RecordType {
  const type = typeNamed(name);
  if (!type) throw new Error(`no type ${name}`);
  return type;
}

function parse(type: string, text: string): Rdata {
  return parseDataText(known(type), text, parseZoneFileName);
}

function refusal(type: string, text: string): Invalid {
  const outcome = attempt(() => parse(type, text), undefined);
  if (outcome instanceof Invalid) return outcome;
  throw new Error(`accepted as ${rdataText(outcome)}`);
}

/** A label that suits every type, NSEC3 included. */
const OWNER = '0'.repeat(32);

function zoneWith(type: string, text: string): string {
  const soa = type === 'SOA' ? '' : `@ SOA ns.invalid. mail.invalid. 1 1 1 1 1\n`;
  return `$TTL 60\n${soa}@ NS ns.invalid.\n${type === 'SOA' ? '@' : OWNER} ${type} ${text}\n`;
}

/** The record's data as named-compilezone prints it. */
function compiled(type: string, text: string): string {
  const records = compileZone(ORIGIN, zoneWith(type, text));
  const record = records.find((found) => (type === 'SOA' ? found.type === type : found.owner !== ORIGIN));
  if (!record) throw new Error('BIND dropped the record');
  return record.data;
}

/** The record's data as BIND puts it in a packet. */
function bytesByBind(type: string, text: string): Buffer {
  const cwd = scratch({ zone: zoneWith(type, text) });
  runBind('named-compilezone', ['-k', 'ignore', '-F', 'raw', '-o', 'raw', ORIGIN, 'zone'], { cwd });
  const raw = readFileSync(join(cwd, 'raw'));
  // After the file's header, each set has its size, its type at 6, its owner at 18, and then its records.
  for (let set = 24; set < raw.length; set += raw.readUInt32BE(set)) {
    const data = raw.subarray(set + 22 + raw.readUInt16BE(set + 18), set + raw.readUInt32BE(set));
    const isOurs = type === 'SOA' || raw[set + 20] === OWNER.length;
    if (isOurs && raw.readUInt16BE(set + 6) === known(type).code) return data;
  }
  throw new Error('BIND dropped the record');
}

describe('the table of types', () => {
  test('has an example of every type', () => {
    const loadable = TYPE_NAMES.filter((name) => !known(name).obsolete);
    expect(loadable.filter((name) => !VALID.some(({ type }) => type === name))).toEqual([]);
  });

  test('finds a type in any case, and by its number', () => {
    expect(['mx', 'TYPE15', 'type015'].map((text) => typeNamed(text))).toEqual(Array(3).fill(known('MX')));
    expect(typeNamed('type65280')).toMatchObject({ name: 'TYPE65280', code: 65280 });
  });

  test.each([
    'ANY',
    'AXFR',
    'OPT',
    'TYPE0',
    'TYPE41',
    'TYPE128',
    'TYPE65536',
    'TYPE',
    '1',
    'constructor',
    '',
  ])('has no type %j', (text) => expect(typeNamed(text)).toBeUndefined());

  test('says which fields are literal strings, and which are optional', () => {
    const having = (type: string, trait: 'literal' | 'optional') =>
      known(type).fields.flatMap((field) => (field[trait] ? field.name : []));
    expect(having('NAPTR', 'literal')).toEqual(['flags', 'services', 'regexp']);
    expect(having('CAA', 'literal')).toEqual(['value']);
    expect(having('HTTPS', 'optional')).toEqual(['params']);
  });
});

describe('record data', () => {
  test.each(VALID)('$type $text has one spelling', ({ type, text, outcome }) => {
    const data = parse(type, text);
    expect(rdataText(data)).toBe(outcome);
    expect(parse(type, outcome)).toEqual(data);
    expect(makeRdata(type, data.fields)).toEqual(data);
  });

  test.each([...REFUSED, ...ALTERED])('$type $text is refused', ({ type, text, outcome }) => {
    expect(refusal(type, text).message).toContain(outcome);
  });

  test('a hint shows the form', () => {
    expect(refusal('CAA', '0 issue').hint).toBe('add it; the form is CAA FLAGS TAG "VALUE"');
    expect(refusal('HTTPS', 'x .').hint).toContain('HTTPS PRIORITY TARGET [PARAMS]');
    expect(refusal('NULL', 'x').hint).toContain('NULL \\# LENGTH HEX');
  });

  test.each([
    ['SOA', 'a b 1 1 1 1 1', { 0: 'host', 1: 'mailbox' }],
    ['PTR', 'a', { 0: 'target' }],
    ['HTTPS', '1 a', { 1: 'host' }],
    ['HTTPS', '0 a', { 1: 'target' }],
    ['HIP', '2 20 AQID a b', { 3: 'target', 4: 'target' }],
    ['IPSECKEY', '1 0 2 . AQID', {}],
  ])('%s %s gives its names their roles', (type, text, roles) => {
    expect(Object.fromEntries(parse(type, text).names.map(({ index, role }) => [index, role]))).toEqual(
      roles,
    );
  });

  test('TXT is spelt as literal text is', () => {
    const data = txtRdata(String.fromCharCode(...Array(256).keys()));
    expect(parse('TXT', rdataText(data))).toEqual(data);
  });

  test('WKS knows common services by name', () => {
    expect(rdataText(parse('WKS', '192.0.2.1 tcp smtp FTP'))).toBe('192.0.2.1 6 21 25');
  });

  test('recordData passes on the refusal of an address as it is', () => {
    expect(attempt(() => makeRdata('A', ['::1']), undefined)).toEqual(attempt(parseIpv4, '::1'));
  });
});

describeWithBind('BIND', () => {
  test('has the same names for the same types', () => {
    const codes = [...Array(300).keys(), 32768, 32769].filter((code) => typeNamed(`TYPE${code}`));
    const bitmap = compiled('CSYNC', `0 0 ${codes.map((code) => `TYPE${code}`).join(' ')}`);
    expect(bitmap.split(' ').slice(2)).toEqual(codes.map((code) => known(`TYPE${code}`).name));
  });

  test.each(VALID)('agrees on $type $text', ({ type, text }) => {
    const data = mapNames(parse(type, text), (name) => absolute(name, ORIGIN));
    const bytes = bytesByBind(type, text);
    expect(parse(type, `\\# ${bytes.length} ${bytes.toString('hex')}`)).toEqual(data);
    expect(parse(type, compiled(type, text))).toEqual(data);
    expect(compiled(type, rdataText(data)).toLowerCase()).toBe(compiled(type, text).toLowerCase());
    expect(namesIn(data).reduce((sum, name) => sum + wireLength(name), data.bytes)).toBe(bytes.length);
  });

  test.each(REFUSED)('refuses $type $text', ({ type, text }) => {
    expect(() => compiled(type, text)).toThrow('BIND refuses');
  });

  test.each(ALTERED)('loads $type $text as something else', ({ type, text }) => {
    expect(compiled(type, text)).not.toBe(text);
  });

  test('has the same limit on the size of a record', () => {
    const sized = (bytes: number) => `\\# ${bytes} ${'00'.repeat(bytes)}`;
    expect(parse('NULL', compiled('NULL', sized(MAX_RDATA_BYTES))).bytes).toBe(MAX_RDATA_BYTES);
    expect(() => compiled('NULL', sized(MAX_RDATA_BYTES + 1))).toThrow('BIND refuses');
    expect(refusal('NULL', sized(MAX_RDATA_BYTES + 1)).message).toContain('65511 bytes');
  });
});
