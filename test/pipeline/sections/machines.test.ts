import { describe, expect, test } from '@jest/globals';
import { SourceFile } from '../../../src/base/file';
import { editZone } from '../../../src/edit/zone-edit';
import { at, expectOne, site } from '../../support/project';

describe('a machine that is written as its addresses', () => {
  test.each([
    ['192.0.2.7', ['A 192.0.2.7']],
    ['2001:DB8::7', ['AAAA 2001:db8::7']],
    ['[2001:db8::7, 192.0.2.7, 192.0.2.8]', ['A 192.0.2.7', 'A 192.0.2.8', 'AAAA 2001:db8::7']],
    ['["${six}", "${four}"]', ['A 192.0.2.4', 'AAAA 2001:db8::6']],
    ['${six}', ['AAAA 2001:db8::6']],
  ])('as %s replaces both inherited families', (addresses, records) => {
    const text = site('vars: {four: 192.0.2.4, six: 2001:db8::6}', 'machines:', `  web: ${addresses}`);
    expect(at(text, 'web')).toEqual(records);
  });

  test('keeps the other fields, and loses one family to a null', () => {
    const text = `zones:
      a: {machines: {m: {ttl: 60}}}
      b: {inherits: a, machines: {m: [192.0.2.7, 2001:db8::7]}}
      site: {inherits: [base, b], domains: example.com, machines: {m: {ipv6: null}}}`;
    expect(at(text, 'm')).toEqual(['60 A 192.0.2.7']);
  });

  test.each([
    ['invalid-value', '»web', 'names or aliases'],
    ['invalid-value', '[192.0.2.7, »192.0.2.300]', 'four numbers'],
    ['missing-value', '»[]', 'empty list'],
  ])('reports %s for %s', (rule, value, words) => {
    expectOne(rule, site(`machines: {m: ${value}}`), words);
  });
});

describe('set and unset reach the fields of a short machine', () => {
  const text = (machine: string) => site('machines:', '  other: 192.0.2.9', `  m: ${machine} # the rack`);
  const edited = (machine: string, field: string, value?: string) =>
    editZone(new SourceFile('main.yaml', text(machine)), {
      zone: 'site',
      keys: ['machines', 'm', field],
      value: value === undefined ? undefined : { kind: 'text', text: value },
    }).text;

  test.each([
    ['192.0.2.1', 'ipv4', '192.0.2.2', '192.0.2.2'],
    ['"192.0.2.1"', 'ipv4', '192.0.2.1', '"192.0.2.1"'],
    ['192.0.2.1', 'ipv6', '2001:db8::', '[192.0.2.1, "2001:db8::"]'],
    ['[192.0.2.1, 2001:db8::1]', 'ipv4', '192.0.2.2', '[192.0.2.2, 2001:db8::1]'],
    ['[192.0.2.1, 2001:db8::1]', 'ipv6', undefined, '192.0.2.1'],
    ['192.0.2.1', 'ttl', '5M', '{ipv4: 192.0.2.1, ttl: 5M}'],
    ['${net}.1', 'ptr', 'false', '{ipv4: "${net}.1", ptr: false}'],
    ['192.0.2.1', 'ipv4', '2001:db8::1', '{ipv4: 2001:db8::1}'],
  ])('%s with %s %s becomes %s', (before, field, value, after) => {
    expect(edited(before, field, value)).toBe(text(after));
  });

  test('the last address takes the machine with it', () => {
    expect(edited('192.0.2.1', 'ipv4')).toBe(site('machines:', '  other: 192.0.2.9'));
  });

  test('what cannot be done is refused', () => {
    expect(() => edited('192.0.2.1', 'ipv6')).toThrow('has no "ipv6"');
    expect(() => edited('${address}', 'ttl', '5M')).toThrow('IPv4 or IPv6');
    expect(() => edited('\n        - 192.0.2.1 # old\n        - 192.0.2.2', 'ttl', '5M')).toThrow('comments');
  });
});

describe('an unquoted address that ends in two colons is told to take quotes', () => {
  test.each([
    'records: {g: {AAAA: [»2001:db8::]}}',
    'records: {g: {AAAA: {add: [»2001:db8::, "::1"]}}}',
    'records:\n      g:\n        AAAA:\n          - »2001:db8::',
    'records:\n      g:\n        HTTPS:\n          - »1 . ipv6hint=2001:db8::',
    'machines: {g: [192.0.2.7, »2001:db8::]}',
    'machines:\n      g:\n        »2001:db8::',
    'named: {allow-query: [»2001:db8::]}',
    'txt:\n      g:\n        - »v=spf1 ip6:2001:db8:: -all',
    'reverse:\n      2001:db8::/32:\n        »2001:db8:: gate.example.net.',
  ])('%s', (line) => {
    expectOne('wrong-shape', site(line), 'quote the address');
  });

  test('also where YAML refuses it', () => {
    expectOne('syntax', site('records:', '  g:', '    HTTPS: 1 . ipv6hint=»2001:db8::'), 'quote the address');
  });
});
