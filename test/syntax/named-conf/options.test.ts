import { expect, test } from '@jest/globals';
import { referencesIn } from '../../../src/syntax/named-conf/address-match';
import { SERVER, statementsOf } from './options-support';

test('the ACLs and keys that statements name are found, with their places', () => {
  const found = referencesIn(statementsOf(SERVER)).map(
    ({ kind, name, at }) => `${at.file.position(at.start).line} ${kind} ${name}`,
  );
  expect(found).toEqual([
    '2 acl lab',
    '10 acl office',
    '10 key k',
    '11 key k',
    '19 acl lab',
    '19 key k',
    '20 key k',
  ]);
});
