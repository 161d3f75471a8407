import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { dsMatches, dsOf } from '../../src/dns/dnssec';
import { makeRdata } from '../../src/dns/types/parse';
import { describeWithBind, runBind } from '../support/bind';
import { scratch } from '../support/scratch';

describeWithBind('the DS of a key', () => {
  test.each([
    ['13', 64, 'example.com.'],
    ['16', 57, 'a\\.b\\200.example.'],
    ['15', 32, '.'],
  ])('is that of dnssec-dsfromkey, for algorithm %s', (algorithm, size, domain) => {
    const bytes = createHash('sha512').update(domain).digest().subarray(0, size);
    const fields = ['257', '3', algorithm, bytes.toString('base64')];
    const key = makeRdata('DNSKEY', fields);
    const cwd = scratch({ keys: `${domain} 60 IN DNSKEY ${fields.join(' ')}\n` });
    for (const [type, hash] of Object.entries({ 2: 'SHA-256', 4: 'SHA-384' })) {
      const { stdout } = runBind('dnssec-dsfromkey', ['-a', hash, '-f', 'keys', domain], { cwd });
      const ds = makeRdata('DS', stdout.trim().split(' ').slice(3));
      expect(dsOf(domain, key, type)).toEqual(ds);
      expect(dsMatches(ds, domain, key)).toBe(true);
      expect(dsMatches(ds, 'other.example.', key)).toBe(false);
    }
  });
});
