import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { compileZoneFile, describeWithBind, type BindRecord } from '../../support/bind';
import { scratch, type Files } from '../../support/scratch';
import { HEAD, lines, MISTAKES, ORIGIN, read, Text, ZONES } from './reader-support';

function byBind(zone: Text, others: Files = {}): BindRecord[] {
  return compileZoneFile(ORIGIN, join(scratch({ ...others, zone }), 'zone'));
}

describeWithBind('BIND', () => {
  test.each(ZONES)('agrees on %s', (_, zone, others) => {
    const dump = byBind(zone, others).map(
      ({ owner, ttl, type, data }) => `${owner} ${ttl} ${type} ${data}\n`,
    );
    expect(lines(read(zone, others).records).sort()).toEqual(lines(read(dump.join('')).records).sort());
  });

  test.each(MISTAKES)('refuses %j', (entry) => {
    expect(() => byBind(`${HEAD}${entry}\nnext TXT a\n`)).toThrow('BIND refuses');
  });
});
