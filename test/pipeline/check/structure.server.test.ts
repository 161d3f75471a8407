import { describe, expect, test } from '@jest/globals';
import { compileZone, describeWithBind } from '../../support/bind';
import { buildText, expectOne, site } from '../../support/project';

const DS = `1 13 2 ${'ab'.repeat(32)}`;
const KEY = '257 3 15 szagG7Jnj6JWL9veljA+DycAiwscgMTdwCWIhnAzY8Y=';
const NSEC3 = `1 0 0 - ${'a'.repeat(32)} A`;
const ELSEWHERE = '[a.example.net., b.example.net.]';
const records = (...entries) => site(`records: {${entries.join(', ')}}`);

describe('what named refuses', () => {
  // The rule, the records in the project, the same in a zone file, and words of the message.
  const refused = [
    ['cname-conflict', 'a: {CNAME: [web, »dns1]}', 'a CNAME b\na CNAME c', '2 names'],
    ['cname-conflict', `a: {CNAME: web, »DS: ${DS}}`, `a CNAME b\na DS ${DS}`, 'DS'],
    ['singleton', 'a: {DNAME: [example.net., »example.org.]}', 'a DNAME b.\na DNAME c.', 'takes one'],
    ['singleton', 'a: {RESINFO: [a, »b]}', 'a RESINFO a\na RESINFO b', 'RESINFO'],
    ['misplaced-record', `"*.a": {»NS: ${ELSEWHERE}}`, '*.a NS b.', 'wildcard'],
    ['misplaced-record', `"@": {»DS: ${DS}}`, `@ DS ${DS}`, 'parent'],
    ['misplaced-record', `"*": {»NSEC3: ${NSEC3}}`, `* NSEC3 ${NSEC3}`, 'not a hash'],
    ['dnssec-records', `"@": {CDS: »${DS}}`, `@ CDS ${DS}`, 'algorithm 13'],
    ['dnssec-records', `"@": {CDNSKEY: »${KEY}}`, `@ CDNSKEY ${KEY}`, 'algorithm 15'],
    [
      'dnssec-records',
      `"@": {DNSKEY: ${KEY}, CDNSKEY: [${KEY}, »0 3 0 AA==]}`,
      `@ DNSKEY ${KEY}\n@ CDNSKEY ${KEY}\n@ CDNSKEY 0 3 0 AA==`,
      'drop all keys',
    ],
    ['dnssec-records', '"@": {NSEC3PARAM: »2 0 0 -}', '@ NSEC3PARAM 2 0 0 -', 'hash algorithm 2'],
    ['name-server-address', '"@": {NS: {add: »gone.example.com.}}', '@ NS gone', 'no address'],
  ];

  test.each(refused)('%s: %s', (rule, entry, _, words) => {
    expectOne(rule, records(entry), words);
  });

  describeWithBind('BIND agrees', () => {
    test.each(refused)('%s: %s', (_, __, lines) => {
      const text = `$TTL 1h\n@ SOA a. b. 1 1h 15m 1w 1h\n@ NS a.\n${lines}\n`;
      expect(() => compileZone('example.com', text)).toThrow('BIND refuses');
    });
  });

  test('the hint for an alias over inherited records mends the project', () => {
    const project = (entry) =>
      `${site(`records: {shop: {${entry}}}`).replace('base', '[base, old]')}  old: {names: {shop: web}}\n`;
    expectOne('cname-conflict', project('»CNAME: example.net.'), '{"shop": {A: null, AAAA: null}}');
    expect(buildText(project('CNAME: example.net., A: null, AAAA: null')).diagnostics).toEqual([]);
  });
});
