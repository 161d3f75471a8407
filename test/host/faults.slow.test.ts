import fs from 'node:fs';
import { expect, test } from '@jest/globals';
import { importZones } from '../../src/cli/import/import';
import { diskSource } from '../../src/host/disk';
import { readFiles, scratch } from '../support/scratch';
import { distinct, restore, statesAfterFaults, visible } from './faults-support';

process.env.SOURCE_DATE_EPOCH = '1800000000';

test('a fault at any file operation of import leaves the whole project, or one that the next run finishes', async () => {
  const zone = '$TTL 1h\n@ SOA a.test. b.test. 1 1h 15m 1w 1h\n@ NS a.test.\n@ NS b.test.\n';
  // Large, unlike and no series, so that each zone gets a file.
  const label = (word, n) => word + String(n).replace(/\d/g, (digit) => 'abcdefghij'[digit]);
  const filled = (word) =>
    zone + Array.from({ length: 160 }, (_, n) => `${label(word, n)} TXT ${label(word, n)}\n`).join('');
  const folder = scratch({ 'a.example.zone': filled('a'), 'b.example.zone': filled('b') });
  const sources = fs.readdirSync(folder);
  const work = () => importZones(diskSource(folder), { sources, out: 'project', factor: true });
  const { after, states } = await statesAfterFaults(folder, work);
  const whole = states.filter((state) => 'project/nozone.yaml' in state);
  expect(distinct(whole.map(visible))).toEqual([after]);
  expect(Object.keys(after).filter((path) => path.startsWith('project/zones/'))).toHaveLength(2);
  for (const state of states.filter((other) => !whole.includes(other))) {
    restore(folder, state);
    await work();
    expect(readFiles(folder)).toEqual(after);
  }
});
