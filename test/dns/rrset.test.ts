import { expect, test } from '@jest/globals';
import { rdataText } from '../../src/dns/rdata';
import { compareRRsets, RRsets } from '../../src/dns/rrset';
import { makeRdata } from '../../src/dns/types/parse';

const soa = (serial = 1) => `@ 3600 SOA ns1 hostmaster ${serial} 3600 900 604800 120`;

function rrsetsOf(lines) {
  const records = lines.map((line) => {
    const [owner, ttl, type, ...fields] = line.split(' ');
    return { owner, ttl: Number(ttl), type, data: makeRdata(type, fields) };
  });
  return new RRsets(records);
}

const differences = (old, now) =>
  compareRRsets(rrsetsOf(old), rrsetsOf(now)).map(({ owner, kind, removed, added, kept, cachedFor }) => [
    owner,
    kind,
    ...[removed, added, kept].map((rdata) => rdata.map(rdataText).join()),
    cachedFor,
  ]);

test('order, repeats and the serial make no difference', () => {
  const [one, two] = ['a 60 A 192.0.2.1', 'a 60 A 192.0.2.2'];
  expect(differences([soa(1), one, two], [two, one, two, soa(2)])).toEqual([]);
});

test('each RRset that differs comes once, with the time that its old answer is cached', () => {
  const old = [soa(), 'c 30 A 192.0.2.4', 'b 90 A 192.0.2.3', 'a 60 A 192.0.2.1', 'a 60 A 192.0.2.2'];
  const now = [soa(), 'd 10 A 192.0.2.4', 'b 10 A 192.0.2.3', 'a 60 A 192.0.2.2', 'a 60 A 192.0.2.9'];
  expect(differences(old, now)).toEqual([
    ['a', 'changed', '192.0.2.1', '192.0.2.9', '192.0.2.2', 60],
    ['b', 'ttl', '', '', '192.0.2.3', 90],
    ['c', 'removed', '192.0.2.4', '', '', 30],
    ['d', 'added', '', '192.0.2.4', '', 120],
  ]);
});

test('a new name was cached as the wildcard that answered for it', () => {
  const old = [soa(), '* 700 A 192.0.2.1'];
  expect(differences(old, [...old, 'a 60 A 192.0.2.2'])).toEqual([['a', 'added', '', '192.0.2.2', '', 700]]);
});
