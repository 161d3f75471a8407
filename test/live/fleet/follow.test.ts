import { expect, test } from '@jest/globals';
import { follow } from '../../../src/live/fleet/follow';

/** Follows a secondary that gets four zones a second from NOTIFY, and `perReminder` more at each reminder. */
async function followTrickle(zones: number, perReminder: number) {
  let [now, looks, fetched] = [0, 0, 0];
  const all = Array.from({ length: zones }, (_, index) => ({ domain: `d${index}.test.` }));
  const look = async () => {
    looks++;
    const arrived = all.slice(0, fetched + (now / 1000) * 4);
    return new Map(arrived.map(({ domain }) => [domain, { served: 1 }]));
  };
  const lacks = await follow(
    { name: 'ns2', look, remind: async () => void (fetched += perReminder) },
    all.map((zone) => ({ zone, isGone: false, serial: 1, isExact: true })),
    { now: () => now, wait: async (pause) => void (now += pause) },
    () => undefined,
  );
  expect(lacks).toEqual([]);
  return { seconds: now / 1000, looks };
}

test('a secondary is reminded again and again, even while zones trickle in', async () => {
  expect((await followTrickle(200, 70)).seconds).toBeLessThan(10);
});

test('ten times the wait takes less than twice the looks', async () => {
  const [few, many] = [await followTrickle(20, 0), await followTrickle(200, 0)];
  expect(many.looks).toBeLessThan(2 * few.looks);
});
