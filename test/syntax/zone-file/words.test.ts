import { expect, test } from '@jest/globals';
import { parseZoneFileName } from '../../../src/dns/name';
import { typeNamed } from '../../../src/dns/types/table';
import { parseDataText } from '../../../src/syntax/zone-file/words';

function fieldsOf(name: string, text: string): readonly string[] {
  const type = typeNamed(name);
  if (!type) throw new Error(`no type ${name}`);
  return parseDataText(type, text, parseZoneFileName).fields;
}

test.each([
  ['( 10\nmx )', ['10', 'mx']],
  ['10 (\r\n  mx\r\n)\r\n', ['10', 'mx']],
  ['\n 10 mx\n\n', ['10', 'mx']],
])('%j is one record', (text, fields) => {
  expect(fieldsOf('MX', text)).toEqual(fields);
});

test('a semicolon or a parenthesis is text when it is quoted or escaped', () => {
  expect(fieldsOf('TXT', '"a;(" b\\;\\)')).toEqual(['"a;("', '"b;)"']);
});

test.each([
  ['v=DMARC1; p=none', 'would start a comment'],
  ['( a ; b\n c )', 'would start a comment'],
  ['a\n; b', 'would start a comment'],
  ['a\nwww A 192.0.2.1', 'would start another record'],
  ['a\rb', 'would start another record'],
  ['"a\nb"', 'a quote is never closed'],
  ['"a\\"', 'a quote is never closed'],
  ['( a', 'a "(" is never closed'],
  ['a )', 'closes nothing'],
  ['a\0b', 'zero byte'],
  ['a\\', 'broken escape'],
  ['', 'lacks its text'],
])('%j is refused, with no place of its own', (text, message) => {
  expect(() => fieldsOf('TXT', text)).toThrow(
    expect.objectContaining({ message: expect.stringContaining(message), at: undefined }),
  );
});
