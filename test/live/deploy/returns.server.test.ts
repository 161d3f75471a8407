// A zone that takes updates leaves the project, and comes back.
import { describe, expect, test } from '@jest/globals';
import { eventually } from '../../support/daemon';
import { loseFolder } from '../../support/scratch';
import { NEW, OLD, zone } from './support';
import { GRANT, shared } from './updates-support';

const THEIRS = '192.0.2.50';
/** With it, the file that follows a lost one starts at the same serial. */
const DATE = 'serial: date,';
const ALLOWED = ['--allow', 'domain-removed'];

/** Each of `earlier` is deployed before the update. */
async function afterRemoval(target, ...earlier) {
  const site = await shared(target);
  for (const more of earlier) {
    site.write(`web: {A: ${OLD}}`, more);
    site.succeeds();
  }
  for (const name of ['pc', 'taken']) site.update(`add ${name}.pool.a.test 60 A ${THEIRS}`);
  const lastSerial = site.serial('a.test');
  site.project(zone('b', 'b.test'));
  site.succeeds(...ALLOWED);
  const expectLasting = async (answers) => {
    const check = () =>
      expect(['web', 'pc.pool', 'taken.pool'].map((name) => site.ask(`${name}.a.test`)[0])).toEqual(answers);
    check();
    await site.restart();
    await eventually(check, 10_000);
  };
  return { ...site, lastSerial, expectLasting };
}

describe.each(['bind', 'knot'])('%s', (target) => {
  test.each([
    [false, false],
    [true, true],
    [true, false],
  ])('the plan shows what changes, and the updates stay (signed: %s, then %s)', async (was, is) => {
    const site = await afterRemoval(target, `${GRANT}, dnssec: ${was}`);
    site.write(`web: {A: ${NEW}}, taken.pool: {A: ${NEW}}`, `${GRANT}, dnssec: ${is}`);
    const { plan, servers } = JSON.parse(site.deploy(...ALLOWED, '--format', 'json').stdout);
    expect(servers[0].refusals).toEqual([{ risk: 'foreign-change', domain: 'a.test' }]);
    expect(plan.domains[0].change).toBe('added');
    expect(plan.domains[0].records.filter(({ before }) => before)).toMatchObject([
      { name: 'taken.pool.a.test', before: { values: [THEIRS] }, after: { values: [NEW] } },
      { name: 'web.a.test', before: { values: [OLD] }, after: { values: [NEW] } },
    ]);
    const { stdout } = site.succeeds(...ALLOWED, '--allow', 'foreign-change');
    expect(stdout).toMatch(/- taken\.pool.*192\.0\.2\.50/);
    expect(stdout).toContain('is served again');
    expect(site.serial('a.test')).toBeGreaterThan(site.lastSerial);
    expect(site.isSigned('a.test')).toBe(is);
    await site.expectLasting([NEW, THEIRS, NEW]);
  });

  test('as a static zone it loses the updates, and the plan lists them', async () => {
    const site = await afterRemoval(target, GRANT);
    site.write(`web: {A: ${NEW}}`, '');
    expect(site.succeeds(...ALLOWED).stdout).toMatch(/- pc\.pool.*192\.0\.2\.50/);
    expect(site.serial('a.test')).toBeGreaterThan(site.lastSerial);
    await site.expectLasting([NEW, undefined, undefined]);
  });
});

describe("Knot's journal outlasts the folder", () => {
  test.each([
    ['one with the whole zone brings the updates back', [GRANT], GRANT, [], THEIRS],
    ['--reseed drops it', [GRANT], GRANT, ['--reseed', 'a.test'], undefined],
    ['a static zone drops it', ['', GRANT], '', [], undefined],
  ])('%s', async (_, earlier, more, flags, lease) => {
    const site = await afterRemoval('knot', ...earlier.map((one) => `${DATE} ${one}`));
    loseFolder(site.out);
    site.write(`web: {A: ${NEW}}`, `${DATE} ${more}`);
    site.succeeds(...ALLOWED, ...flags);
    await site.expectLasting([NEW, lease, lease]);
  });

  test('one that leads on from the lost file does not keep the zone from loading', async () => {
    const site = await shared('knot');
    site.write(`web: {A: ${OLD}}`, DATE);
    site.succeeds();
    site.write(`web: {A: ${NEW}}`, `${DATE} ${GRANT}`);
    site.succeeds();
    site.update(`add pc.pool.a.test 60 A ${THEIRS}`);
    site.project(zone('b', 'b.test'));
    site.succeeds(...ALLOWED);
    loseFolder(site.out);
    site.write('web: {A: 192.0.2.12}, pc.pool: {TXT: ours}', `${DATE} lifetimes: {ttl: 5M}, ${GRANT}`);
    site.succeeds(...ALLOWED);
    await site.restart();
    await eventually(() => expect(site.ask('web.a.test')).toEqual(['192.0.2.12']));
  });
});
