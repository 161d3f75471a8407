import { expect, test } from '@jest/globals';
import { follow } from '../../../src/live/fleet/follow';

/** Follows a secondary that gets four zones a second from NOTIFY, and the rest once it is reminded, if it can be. */
async function followTrickle(zones: number, takesReminders: boolean) {
  let [now, looks, isReminded] = [0, 0, false];
  const all = Array.from({ length: zones }, (_, index) => ({ domain: `d${index}.test.` }));
  const look = async () => {
    looks++;
    const arrived = isReminded ? all : all.slice(0, (now / 1000) * 4);
    return new Map(arrived.map(({ domain }) => [domain, { served: 1 }]));
  };
  const lacks = await follow(
    { name: 'ns2', look, remind: async () => void (isReminded = takesReminders) },
    all.map((zone) => ({ zone, isGone: false, serial: 1, isExact: true })),
    { now: () => now, wait: async (pause) => void (now += pause) },
    () => undefined,
  );
  expect(lacks).toEqual([]);
  return { seconds: now / 1000, looks };
}

test('a secondary is reminded even while zones trickle in', async () => {
  expect((await followTrickle(200, true)).seconds).toBeLessThan(2);
});

test('ten times the wait takes less than twice the looks', async () => {
  const [few, many] = [await followTrickle(20, false), await followTrickle(200, false)];
  expect(many.looks).toBeLessThan(2 * few.looks);
});
