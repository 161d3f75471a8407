import { describe, expect, test } from '@jest/globals';
import { attempt } from '../../src/base/errors';
import { parseIpv4 } from '../../src/dns/address';
import { rdataText, txtRdata } from '../../src/dns/rdata';
import { makeRdata } from '../../src/dns/types/parse';
import { TYPE_NAMES, typeNamed } from '../../src/dns/types/table';
import { ALTERED, known, parse, refusal, REFUSED, VALID } from './record-types-support';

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
