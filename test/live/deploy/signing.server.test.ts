// Changes to how a zone is signed, or to its other settings. A signer serves a serial of its own.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { eventually } from '../../support/daemon';
import { loseFolder, scratch } from '../../support/scratch';
import { NEW, OLD } from './support';
import { GRANT, IN_PLACE, POLICY, shared } from './updates-support';

const STATES = {
  static: '',
  'static signed': 'dnssec: true',
  dynamic: GRANT,
  'dynamic inline': IN_PLACE.replace('inline-signing: no', 'inline-signing: yes'),
  'dynamic in-place': IN_PLACE,
};

test.each([
  ['bind', 'reconfig'],
  ['knot', 'reload'],
])('%s: a new setting does not give a signed zone a new file', async (target, order) => {
  const site = await shared(target);
  const file = () => readFileSync(join(site.out, 'a.test.data'), 'utf8');
  site.write(`web: {A: ${OLD}}`, 'dnssec: true, serial: increment');
  site.succeeds();
  const before = file();
  site.write(`web: {A: ${OLD}}`, 'dnssec: true, serial: increment, transfer: {key: upd}');
  expect([site.succeeds().orders, file()]).toEqual([[order], before]);
});

test.each([
  'dynamic in-place, dynamic inline, dynamic, dynamic in-place',
  'dynamic in-place, dynamic inline, static',
  'dynamic in-place, static signed, dynamic',
  'dynamic inline, dynamic in-place',
  'static signed, dynamic in-place',
])('a zone keeps its updates and a rising serial through: %s', async (states) => {
  const site = await shared('bind', { options: 'allow-transfer { 127.0.0.1; };' });
  let [leases, serial] = [[], 0];
  for (const [turn, state] of states.split(', ').entries()) {
    const [isDynamic, isSigned] = [state.startsWith('dynamic'), state.includes(' ')];
    const check = () => {
      const all = site.dig('+noall', '+answer', 'a.test', 'AXFR');
      expect([state, site.ask('web.a.test'), all.match(/^\S+\.pool\.a\.test(?=.*IN\sA\s)/gm) ?? []]).toEqual([
        state,
        [`192.0.2.${turn}`],
        leases,
      ]);
      expect(/RRSIG|NSEC|DNSKEY|TYPE65534/.test(all)).toBe(isSigned);
      expect(site.dig('+dnssec', 'web.a.test').includes('RRSIG')).toBe(isSigned);
      expect(site.serial('a.test')).toBeGreaterThanOrEqual(serial);
      serial = site.serial('a.test');
    };
    site.write(`web: {A: 192.0.2.${turn}}`, `serial: increment, ${STATES[state]}`);
    site.succeeds('--allow', 'signing-changed');
    if (!isDynamic) leases = [];
    check();
    // Each time that it signs, an inline signer's serial gets further ahead of the file's.
    if (isSigned) for (let round = 0; round < 8; round++) site.control('sign', 'a.test');
    if (isDynamic) {
      leases.push(`pc${turn}.pool.a.test`);
      site.update(`add ${leases.at(-1)} 60 A ${NEW}`);
    }
    await eventually(check, 10_000);
    await site.restart();
    await eventually(check, 10_000);
  }
});

// Without inline-signing, BIND 9.18 signs in place, and 9.20 goes on inline.
test.each([
  ['static signed', 'inline-signing: no', IN_PLACE],
  ['static signed', 'a policy alone', IN_PLACE.replace(', inline-signing: no', '')],
  ['dynamic inline', 'inline-signing: no', IN_PLACE],
])(
  'a zone that was %s has no lower serial at any moment of getting updates and %s',
  async (state, _, after) => {
    const site = await shared('bind');
    site.write(`web: {A: ${OLD}}`, `serial: increment, ${STATES[state]}`);
    site.succeeds();
    await eventually(() => {
      site.control('sign', 'a.test');
      expect(site.serial('a.test')).toBeGreaterThan(20);
    }, 20_000);
    const [before, seen] = [site.serial('a.test'), join(scratch(), 'serials')];
    site.intercept(`dig -r @127.0.0.1 -p ${site.server.port} +short a.test SOA | cut -d' ' -f3 >> '${seen}'`);
    site.write(`web: {A: ${OLD}}`, `serial: increment, ${after}`);
    site.succeeds('--allow', 'signing-changed');
    const serials = readFileSync(seen, 'utf8').split('\n').filter(Boolean).map(Number);
    expect(serials.at(-1)).toBeGreaterThanOrEqual(before);
    expect(serials.filter((serial) => serial < before)).toEqual([]);
    site.update(`add pc.pool.a.test 60 A ${NEW}`);
    await site.restart();
    await eventually(() => site.expectLeases(['pc.pool.a.test']), 10_000);
  },
);

test.each([
  ['stays dynamic', `named: {${POLICY}}`],
  ['becomes static', ''],
])('a zone that is signed in place, and %s, is not left to a signer without a policy', async (_, after) => {
  const site = await shared('bind');
  site.write(`web: {A: ${OLD}}`, IN_PLACE);
  site.succeeds();
  site.write(`web: {A: ${NEW}}`, after);
  expect(site.deploy('--force')).toMatchObject({
    status: 1,
    orders: [],
    stderr: expect.stringContaining('deploy it with inline-signing: yes first'),
  });
  expect([site.ask('web.a.test'), site.isSigned('a.test')]).toEqual([[OLD], true]);
});

test("a signed zone's new file is loaded, though a killed deploy had written it already", async () => {
  const site = await shared('bind');
  site.write(`web: {A: ${OLD}}`, 'dnssec: true, serial: increment');
  site.succeeds();
  site.write(`web: {A: ${NEW}}`, 'dnssec: true, serial: {after: 100}');
  site.intercept(
    `[ "$1" = reload ] && grep -q ${NEW} '${site.out}/a.test.data' && kill -KILL $PPID && exit 0`,
  );
  expect((await site.deployUntilSignal()).signal).toBe('SIGKILL');
  site.intercept('');
  site.succeeds();
  expect(site.ask('web.a.test')).toEqual([NEW]);
});

test.each([
  ['dynamic inline', 'dynamic', 'dynamic inline'],
  ['dynamic inline', 'dynamic in-place', 'dynamic in-place'],
  ['dynamic in-place', 'dynamic inline', 'dynamic inline'],
])('a zone becomes %s with all its updates, from a backup of it as %s', async (wanted, backedUp, running) => {
  const site = await shared('bind');
  const deploy = (state) => {
    site.write(`web: {A: ${OLD}}`, `serial: increment, ${STATES[state]}`);
    site.succeeds('--allow', 'signing-changed');
  };
  deploy(backedUp);
  site.update(`add early.pool.a.test 60 A ${NEW}`);
  const backup = scratch();
  await eventually(() => cpSync(site.out, backup, { recursive: true }), 10_000);
  deploy(running);
  site.update(`add late.pool.a.test 60 A ${NEW}`);
  await eventually(() => site.expectLeases(['late.pool.a.test']), 10_000);
  loseFolder(site.out);
  cpSync(backup, site.out, { recursive: true });
  deploy(wanted);
  site.update(`add next.pool.a.test 60 A ${NEW}`);
  await site.restart();
  await eventually(
    () => site.expectLeases(['early', 'late', 'next'].map((name) => `${name}.pool.a.test`)),
    10_000,
  );
});

test.each(['static signed', 'dynamic inline'])(
  'a dynamic zone outlasts a restart, though its signed copy is from a backup of it as %s',
  async (state) => {
    const site = await shared('bind');
    const deploy = (address, more) => {
      site.write(`web: {A: ${address}}`, `serial: increment, ${STATES[more]}`);
      site.succeeds();
    };
    deploy(OLD, state);
    site.control('sync', '-clean', 'a.test');
    const backup = scratch();
    await eventually(() => {
      cpSync(site.out, backup, { recursive: true });
      expect(existsSync(join(backup, 'a.test.data.signed'))).toBe(true);
    }, 10_000);
    const serial = site.serial('a.test');
    site.control('sign', 'a.test');
    await eventually(() => expect(site.serial('a.test')).toBeGreaterThan(serial), 10_000);
    loseFolder(site.out);
    cpSync(backup, site.out, { recursive: true });
    deploy(NEW, 'dynamic inline');
    await site.restart();
    await eventually(() => expect(site.ask('web.a.test')).toEqual([NEW]), 5000);
  },
);
