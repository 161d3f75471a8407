import { expect, test } from '@jest/globals';
import { SourceFile } from '../../../src/base/file';
import { meaningOf } from '../../../src/syntax/named-conf/meaning';
import { parseConf } from '../../../src/syntax/named-conf/syntax';

test.each([
  ['type master; type primary;', true],
  ['masters { 192.0.2.1; }; primaries { 192.0.2.1; };', true],
  ['notify true; NOTIFY yes;', true],
  ['dnssec-policy "default"; dnssec-policy default;', true],
  ['allow-transfer { 192.0.2.1; ::1; }; allow-transfer { ::1; 192.0.2.1; };', true],
  ['zone a { type slave; file f; }; zone a { file f; type secondary; };', true],
  ['allow-transfer { !192.0.2.1; any; }; allow-transfer { any; !192.0.2.1; };', false],
  ['allow-query { masters; }; allow-query { primaries; };', false],
  ['allow-update { key master; }; allow-update { key primary; };', false],
  ['dnssec-policy master; dnssec-policy primary;', false],
])('%s say the same: %s', (text, areSame) => {
  const [one, other] = parseConf(new SourceFile('f', text));
  expect(meaningOf(one) === meaningOf(other)).toBe(areSame);
});
