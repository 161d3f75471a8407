import { describe, expect, test } from '@jest/globals';
import { compileZone, describeWithBind } from '../../support/bind';
import { edited, HEAD, parse } from './editing-support';

const lines = (zone) => zone.records.map(({ name, ttl, type, data }) => `${name} ${ttl} ${type} ${data}`);

describeWithBind('BIND', () => {
  test('reads an edited zone as ZoneFile does', () => {
    const zone = parse(
      '@ 5 SOA ns h 1 1 1 1 1\n NS ns\nns 9 A 192.0.2.1\n AAAA ::1\n$GENERATE 1-2 h$ A 10.0.0.$',
    );
    zone.remove({ name: 'ns', type: 'A' });
    zone.add([
      { name: '$INCLUDE x', type: 'TXT', data: { text: '"\n; (' }, ttl: 77 },
      { name: 'ns', type: 'MX', data: '1 @', ttl: 88 },
    ]);
    zone.raiseSerial();
    const loaded = compileZone('example.com', zone.toString());
    expect(loaded.map(({ owner, ttl, type, data }) => `${owner} ${ttl} ${type} ${data}`).sort()).toEqual(
      lines(zone).sort(),
    );
  });
});

describe('TTLs', () => {
  const UNEVEN = '@ 100 SOA ns.test. h 1 2 3 4 5\n@ NS ns.test.\nset 200 TXT a\nset 300 TXT b\nnext TXT a\n';
  const ttlOfNext = (text) => parse(text).find({ name: 'next' })[0].ttl;

  describeWithBind('without $TTL', () => {
    const served = (text) => compileZone('example.com', text).find(({ owner }) => /^next/.test(owner)).ttl;

    test('a record inherits the TTL that BIND gives the set before it', () => {
      expect([ttlOfNext(UNEVEN), served(UNEVEN)]).toEqual([200, 200]);
    });

    test.each([
      ['its first record goes', (zone) => zone.remove({ type: 'TXT', name: 'set', data: 'a' })],
      ['its last record goes', (zone) => zone.remove({ type: 'TXT', name: 'set', data: 'b' })],
      ['it gets another TTL', (zone) => zone.replace({ name: 'set' }, { ttl: 7 })],
      ['its name gets a record', (zone) => zone.add({ name: 'set', type: 'MX', data: '1 a.test.', ttl: 7 })],
    ])('and keeps it when %s', (_, edit) => {
      const text = edited(UNEVEN, edit);
      expect([ttlOfNext(text), served(text)]).toEqual([200, 200]);
    });
  });

  test.each([`${HEAD}next 4000000000 TXT a`, '@ SOA ns h 1 2 3 4 4000000000\nnext TXT a'])(
    'one above 2^31-1 is 0, in %j',
    (text) => expect(ttlOfNext(text)).toBe(0),
  );

  test('a new one leaves the rest of its record as it was', () => {
    const text = `${HEAD}a   TXT ( "x" ; one\n  "y" )\n`;
    expect(edited(text, (zone) => zone.replace({ name: 'a' }, { ttl: 60 }))).toBe(
      text.replace('a  ', 'a 60  '),
    );
  });
});
