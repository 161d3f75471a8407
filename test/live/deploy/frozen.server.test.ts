// A deploy that finds a zone frozen.
import { cpSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { eventually } from '../../support/daemon';
import { loseFolder, scratch } from '../../support/scratch';
import { NEW, OLD } from './support';
import { GRANT, IN_PLACE, shared } from './updates-support';

async function expectUpdatesLast(site, address, leases) {
  site.update(`add next.pool.a.test 60 A ${NEW}`);
  const check = () => {
    site.expectLeases([...leases, 'next'].map((name) => `${name}.pool.a.test`));
    expect(site.ask('web.a.test')).toEqual([address]);
  };
  await eventually(check);
  const serial = site.serial('a.test');
  await site.restart();
  await eventually(check);
  expect(site.serial('a.test')).toBeGreaterThanOrEqual(serial);
}

describe.each([
  ['unsigned', GRANT],
  ['signed inline', `${GRANT}, dnssec: true`],
  ['signed in place', IN_PLACE],
])('a killed deploy leaves a zone frozen that is %s', (_, more) => {
  test.each([
    ['kept', NEW],
    ['lost', NEW],
    ['restored', NEW],
    ['restored', OLD],
  ])('the folder is %s, and a deploy of %s lets updates in again', async (fate, address) => {
    const site = await shared('bind');
    site.write(`web: {A: ${OLD}}`, more);
    site.succeeds();
    site.update(`add early.pool.a.test 60 A ${NEW}`);
    const backup = scratch();
    await eventually(
      () => (site.expectLeases(['early.pool.a.test']), cpSync(site.out, backup, { recursive: true })),
    );
    site.update(`add late.pool.a.test 60 A ${NEW}`);
    site.intercept('[ "$1" = freeze ] && real "$@" && kill -KILL $PPID && exit 0');
    await site.deployUntilSignal('--reseed', 'a.test');
    site.intercept('');
    if (fate !== 'kept') loseFolder(site.out);
    if (fate === 'restored') cpSync(backup, site.out, { recursive: true });

    site.write(`web: {A: ${address}}`, more);
    expect(site.succeeds().stdout).toContain('named takes no updates to a.test');
    await expectUpdatesLast(site, address, ['early', 'late']);
  });
});

test('signing stops in a zone that a killed deploy left frozen', async () => {
  const site = await shared('bind', { options: 'allow-query { 127.0.0.2; };', from: '127.0.0.2' });
  site.write(`web: {A: ${OLD}}`, `${GRANT}, dnssec: true`);
  site.succeeds();
  site.write(`web: {A: ${OLD}}`, GRANT);
  site.intercept('[ "$1" = freeze ] && real "$@" && kill -KILL $PPID && exit 0');
  expect((await site.deployUntilSignal('--force')).signal).toBe('SIGKILL');
  site.intercept('');
  site.succeeds('--force');
  site.update(`add pc.pool.a.test 60 A ${NEW}`);
  expect([site.ask('pc.pool.a.test'), site.ask('a.test', 'DNSKEY')]).toEqual([[NEW], []]);
});

test("a transaction of Knot's that is left open ends, though the folder is restored", async () => {
  const site = await shared('knot');
  site.write(`web: {A: ${OLD}}`, GRANT);
  site.succeeds();
  const backup = scratch();
  cpSync(site.out, backup, { recursive: true });
  site.control('zone-begin', 'a.test');
  cpSync(backup, site.out, { recursive: true });
  site.write(`web: {A: ${NEW}}`, GRANT);
  site.succeeds();
  await expectUpdatesLast(site, NEW, []);
});

test("somebody else's freeze stands", async () => {
  const site = await shared('bind');
  site.write(`web: {A: ${OLD}}`, GRANT);
  site.succeeds();
  site.control('freeze', 'a.test');
  site.write(`web: {A: ${NEW}}`, GRANT);
  for (let round = 0; round < 2; round++)
    expect(site.deploy()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('somebody has frozen a.test'),
    });
  expect(site.control('zonestatus', 'a.test')).toContain('frozen: yes');
});
