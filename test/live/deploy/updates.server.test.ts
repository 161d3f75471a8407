// Deploys to zones that another client updates all the while.
import { appendFileSync, cpSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { nozone } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { loseFolder, scratch } from '../../support/scratch';
import { NEW, OLD } from './support';
import { GRANT, IN_PLACE, shared, VIEWS } from './updates-support';

describe.each([
  ['BIND', 'bind', GRANT, {}],
  ['BIND, signed inline', 'bind', `${GRANT}, dnssec: true`, {}],
  ['BIND, signed in place', 'bind', IN_PLACE, {}],
  ['BIND, with allow-update', 'bind', 'named: {allow-update: [key upd]}', {}],
  ['BIND, in a later view', 'bind', `${GRANT}, view: [inside, outside]`, { top: VIEWS, from: '127.0.0.2' }],
  [
    'BIND, which keeps the deploy out',
    'bind',
    GRANT,
    { options: 'allow-query { 127.0.0.2; };', from: '127.0.0.2' },
  ],
  ['Knot', 'knot', GRANT, {}],
  ['Knot, signed', 'knot', `${GRANT}, dnssec: true`, {}],
])('%s', (title, target, more, settings) => {
  test("the project's records change, and no update is lost, also after a restart", async () => {
    const site = await shared(target, settings);
    const kept = 'timed: {A: 192.0.2.7}, gone: {A: 192.0.2.8}, own.pool: {A: 192.0.2.9}';
    site.write(
      `web: {A: ${OLD}}, alias: {A: ${OLD}}, host: {CNAME: web}, _acme-challenge: {TXT: one}, ${kept}`,
      more,
    );
    site.succeeds();
    site.update('add _acme-challenge.a.test 60 TXT token');
    const finish = await site.stream();

    const text = 'say "a; b" \\ $HOME = é';
    site.write(
      `web: {A: ${NEW}}, alias: {CNAME: web}, host: {A: ${NEW}}, _acme-challenge: {TXT: two}, -odd: {TXT: '${text}'},` +
        'timed: {A: 192.0.2.7, ttl: 5M}, mx: {A: 192.0.2.25}, "@": {MX: 10 mx}',
      `${more}, lifetimes: {refresh: 2H}`,
      '[c.example.net., d.example.net.]',
    );
    site.succeeds('--allow', 'apex-ns-changed');
    const expectServed = () => {
      expect(['web', 'alias', 'host', 'gone', 'own.pool'].map((name) => site.ask(`${name}.a.test`))).toEqual([
        [NEW],
        [NEW, 'web.a.test.'],
        [NEW],
        [],
        [],
      ]);
      expect(site.ask('_acme-challenge.a.test', 'TXT')).toEqual(['"token"', '"two"']);
      expect(site.ask('a.test', 'NS')).toEqual(['c.example.net.', 'd.example.net.']);
      expect(site.ask('a.test', 'SOA')[0]).toMatch(/ \d+ 7200 /);
      expect(site.dig('timed.a.test')).toMatch(/\s300\s+IN\s+A\s/);
      expect(site.dig('+dnssec', 'mx.a.test').includes('RRSIG')).toBe(title.includes('signed'));
    };
    expectServed();
    expect(site.succeeds().stdout).toContain('No changes');
    const { taken, refused } = await finish();
    if (!settings.options) expect(refused).toEqual([]);

    await site.restart();
    await eventually(expectServed);
    site.expectLeases(taken);
    if (!settings.from) expect(site.verify().status).toBe(0);
  });
});

describe.each([
  ['bind', ''],
  ['bind', 'dnssec: true'],
  ['knot', ''],
  ['knot', 'dnssec: true'],
])('%s %s', (target, signing) => {
  test('a zone becomes dynamic, static, and dynamic again', async () => {
    const site = await shared(target);
    const serials = [];
    const deployed = async (address, grant, records = '', ...flags) => {
      site.write(`web: {A: ${address}}, ${records}`, [grant, signing].filter(Boolean).join());
      const { stdout } = site.succeeds(...flags);
      expect(site.ask('web.a.test')).toEqual([address]);
      serials.push(site.serial('a.test'));
      await site.restart();
      await eventually(() => expect(site.ask('web.a.test')).toEqual([address]));
      serials.push(site.serial('a.test'));
      return stdout;
    };
    await deployed(OLD, '', `own.pool: {A: ${OLD}}`);
    await deployed(NEW, GRANT);
    expect(site.ask('own.pool.a.test')).toEqual([]);
    for (const host of [1, 2, 3]) site.update(`add pc.pool.a.test 60 A 192.0.2.${host}`);
    serials.push(site.serial('a.test'));
    expect(await deployed(OLD, '')).toContain('pc.pool');
    expect(site.ask('pc.pool.a.test')).toEqual([]);
    await deployed(NEW, GRANT);
    site.update('add pc.pool.a.test 60 A 192.0.2.50');
    await site.restart();
    await eventually(() => site.expectLeases(['pc.pool.a.test']));
    expect(serials).toEqual(serials.toSorted((a, b) => a - b));
  });

  test('a new TTL reaches every RRset, those of the apex too', async () => {
    const site = await shared(target);
    site.write(`web: {CNAME: f1}`, `${GRANT}, ${signing}`);
    site.succeeds();
    site.write(`web: {CNAME: f1}`, `lifetimes: {ttl: 10M}, ${GRANT}, ${signing}`);
    site.succeeds();
    expect(site.dig('a.test', 'NS')).toMatch(/\s600\s+IN\s+NS\s/);
    expect(site.verify().status).toBe(0);
  });
});

describe.each(['bind', 'knot'])('%s', (target) => {
  test("to overwrite another's change is a risk, which verify reports too", async () => {
    const site = await shared(target);
    site.write(`own.pool: {A: ${OLD}}`, GRANT);
    site.succeeds();
    site.update(
      'del own.pool.a.test A',
      `add own.pool.a.test 3600 A ${NEW}`,
      `add pc.pool.a.test 60 A ${NEW}`,
    );
    expect(site.verify().status).toBe(1);
    site.write(`own.pool: {A: ${OLD}}, pc.pool: {CNAME: f1}`, GRANT);
    const refused = site.deploy();
    expect(refused.status).toBe(1);
    expect(refused.stdout + refused.stderr).toContain('foreign-change');
    expect(site.ask('own.pool.a.test')).toEqual([NEW]);
    site.succeeds('--allow', 'foreign-change=a.test');
    expect([site.ask('own.pool.a.test'), site.ask('pc.pool.a.test', 'CNAME')]).toEqual([
      [OLD],
      ['f1.a.test.'],
    ]);
  });

  test("others' updates do not move the digest", async () => {
    const site = await shared(target);
    site.write(`web: {A: ${OLD}}, _acme-challenge: {TXT: one}, txt.pool: {TXT: one}`, GRANT);
    site.succeeds();
    site.write(`web: {A: ${NEW}}, _acme-challenge: {TXT: two}, txt.pool: {TXT: one}, new: {TXT: x}`, GRANT);
    const { digest } = JSON.parse(site.deploy('--dry-run', '--format', 'json').stdout);
    site.update('add _acme-challenge.a.test 60 TXT token');
    site.update('add txt.pool.a.test 60 TXT token', `add pc.pool.a.test 60 A ${NEW}`);
    site.update('del txt.pool.a.test TXT token');
    site.succeeds('--expect', digest);
    expect(site.ask('_acme-challenge.a.test', 'TXT')).toEqual(['"token"', '"two"']);
  });

  test('signing starts and stops, with the updates kept and a serial that rises', async () => {
    const site = await shared(target);
    const [serials, leases] = [[], []];
    for (const [turn, isSigned] of [false, true, false, true].entries()) {
      site.write(`web: {A: 192.0.2.${turn}}`, `${GRANT}, dnssec: ${isSigned}`);
      site.succeeds('--allow', 'signing-changed');
      serials.push(site.serial('a.test'));
      leases.push(`pc${turn}.pool.a.test`);
      site.update(`add ${leases.at(-1)} 60 A ${NEW}`);
      await site.restart();
      await eventually(() => site.expectLeases(leases), 10_000);
      expect([site.ask('web.a.test'), site.isSigned('a.test')]).toEqual([[`192.0.2.${turn}`], isSigned]);
      serials.push(site.serial('a.test'));
    }
    expect(serials).toEqual([...new Set(serials)].sort((a, b) => a - b));
  });

  test('--reseed lists the updates, and drops them', async () => {
    const site = await shared(target);
    site.write(`web: {A: ${OLD}}`, GRANT);
    site.succeeds();
    site.update(`add pc.pool.a.test 60 A ${NEW}`);
    expect(site.succeeds('--reseed', 'a.test').stdout).toContain('pc.pool');
    await site.restart();
    await eventually(() => expect([site.ask('web.a.test'), site.ask('pc.pool.a.test')]).toEqual([[OLD], []]));
  });

  test('a file that was edited, and not loaded, does not come back once the zone is dynamic', async () => {
    const site = await shared(target);
    site.write(`web: {A: ${OLD}}`, '');
    site.succeeds();
    writeFileSync(
      join(site.out, 'a.test.data'),
      '$TTL 60\n@ SOA a.example.net. h 2000000000 1 1 1 1\n NS a.example.net.\n',
    );
    site.write(`web: {A: ${NEW}}`, GRANT);
    site.succeeds();
    await site.restart();
    await eventually(
      () => expect([site.ask('web.a.test'), site.ask('f1.a.test')]).toEqual([[NEW], [OLD]]),
      10_000,
    );
  });

  test('a lost folder loses no update', async () => {
    const site = await shared(target);
    site.write(`web: {A: ${OLD}}`, GRANT);
    site.succeeds();
    site.update(`add pc.pool.a.test 60 A ${NEW}`);
    // knotc does not run without the configuration.
    for (const name of readdirSync(site.out))
      if (target === 'bind' || !name.endsWith('.conf')) rmSync(join(site.out, name));
    site.write(`web: {A: ${NEW}}`, GRANT);
    site.succeeds();
    await site.restart();
    await eventually(() =>
      expect([site.ask('web.a.test'), site.ask('pc.pool.a.test')]).toEqual([[NEW], [NEW]]),
    );
  });
});

test.each(['', 'dnssec: true'])('a folder that is restored loses no update: %s', async (signing) => {
  const site = await shared('bind');
  site.write(`web: {A: ${OLD}}`, `${GRANT}, ${signing}`);
  site.succeeds();
  site.update(`add early.pool.a.test 60 A ${NEW}`);
  const backup = scratch();
  cpSync(site.out, backup, { recursive: true });
  site.update(`add late.pool.a.test 60 A ${NEW}`);
  loseFolder(site.out);
  cpSync(backup, site.out, { recursive: true });
  site.succeeds();
  await site.restart();
  await eventually(() => site.expectLeases(['early.pool.a.test', 'late.pool.a.test']), 10_000);
});

test('Knot: a folder from before a zone was made static is found out, though its ledger is copied last', async () => {
  const site = await shared('knot');
  site.write(`web: {A: ${OLD}}`, GRANT);
  site.succeeds();
  site.update(`add dropped.pool.a.test 60 A ${NEW}`);
  const backup = scratch();
  cpSync(site.out, backup, { recursive: true });
  site.write(`web: {A: ${OLD}}`, '');
  site.succeeds();
  cpSync(backup, site.out, { recursive: true });
  cpSync(join(backup, '.nozone.json'), join(site.out, '.nozone.json'));
  site.write(`web: {A: ${OLD}}`, GRANT);
  site.succeeds();
  site.update(`add pc.pool.a.test 60 A ${NEW}`);
  await site.restart();
  await eventually(() => site.expectLeases(['pc.pool.a.test']));
  expect(site.ask('dropped.pool.a.test')).toEqual([]);
});

test('signing stops in a view whose folder is lost, with the updates kept', async () => {
  const site = await shared('bind', { top: VIEWS });
  site.write(`web: {A: ${OLD}}`, `${GRANT}, view: inside, dnssec: true`);
  site.succeeds();
  site.update(`add pc.pool.a.test 60 A ${NEW}`);
  const serial = site.serial('a.test');
  loseFolder(site.out);
  site.write(`web: {A: ${OLD}}`, `${GRANT}, view: inside`);
  site.succeeds('--allow', 'signing-changed');
  await site.restart();
  await eventually(() => site.expectLeases(['pc.pool.a.test']));
  expect([site.isSigned('a.test'), site.serial('a.test') > serial]).toEqual([false, true]);
});

test('signing stops after the folder is lost, though the signer has the serial of the file', async () => {
  const site = await shared('bind');
  site.write(`web: {A: ${OLD}}`, 'named: {allow-update: [key upd]}, dnssec: true');
  site.succeeds();
  const serial = site.serial('a.test') + 100;
  const soa = site.ask('a.test', 'SOA')[0].replace(/ \d+/, ` ${serial}`);
  site.update(`add pc.pool.a.test 60 A ${NEW}`, `add a.test 3600 SOA ${soa}`);
  await eventually(() =>
    expect(site.control('zonestatus', 'a.test')).toContain(`serial: ${serial}\nsigned serial: ${serial}\n`),
  );
  loseFolder(site.out);
  site.write(`web: {A: ${OLD}}`, 'named: {allow-update: [key upd]}');
  site.succeeds('--allow', 'signing-changed', '--allow', 'foreign-change');
  await site.restart();
  await eventually(() => site.expectLeases(['pc.pool.a.test']));
  expect([site.isSigned('a.test'), site.serial('a.test') > serial]).toEqual([false, true]);
});

test('a change that outgrows one message arrives whole', async () => {
  const site = await shared('bind');
  site.write(`web: {A: ${OLD}}`, GRANT);
  site.succeeds();
  const many = Array.from({ length: 3000 }, (_, index) => `host-with-a-long-name-${index}: {A: ${NEW}}`);
  site.write(`"@": {MX: 10 host-with-a-long-name-999}, ${many}`, GRANT);
  site.succeeds();
  expect(site.verify().status).toBe(0);
});

test("a failed deploy takes its change back, and leaves others' updates", async () => {
  const site = await shared('knot');
  const project = (address) =>
    site.project(
      ['a', 'b']
        .map(
          (name) =>
            `  ${name}: {domains: ${name}.test, dns: [a.example.net., b.example.net.], machines: {web: ${address}}, ${GRANT}}\n`,
        )
        .join(''),
      'keys: {upd: {file: upd.key}}',
    );
  project(OLD);
  site.succeeds();
  const finish = await site.stream();
  project(NEW);
  site.intercept('case "$*" in "zone-commit b.test"*) echo "error: no space"; exit 1;; esac');
  expect(site.deploy().status).not.toBe(0);
  expect([site.ask('web.a.test'), site.ask('web.b.test')]).toEqual([[OLD], [OLD]]);
  site.expectLeases((await finish()).taken);
  site.intercept('');
  site.succeeds();
  expect([site.ask('web.a.test'), site.ask('web.b.test')]).toEqual([[NEW], [NEW]]);
});

test("BIND's key is in no message, and diff does not see it", async () => {
  const site = await shared('bind', { top: VIEWS });
  site.write(`web: {A: ${OLD}}`, `${GRANT}, named: {allow-query: [localhost]}`);
  const { stdout } = site.succeeds();
  expect(existsSync(join(site.out, 'nozone-keys.conf'))).toBe(true);
  expect(stdout).not.toContain('nozone-deploy');
  expect(nozone(['diff', '--against', site.out, '--exit-code'], { cwd: site.root }).status).toBe(0);
  expect(site.succeeds().orders).toEqual([]);
});

test.each([
  ['becomes static', '', ['- pc.pool  1M A 192.0.2.11']],
  ['stays dynamic', GRANT, null],
])('the plan lists the updates that go when a zone moves into views and %s', async (_, grant, lines) => {
  const site = await shared('bind');
  site.write(`web: {A: ${OLD}}`, GRANT);
  site.succeeds();
  site.update(`add pc.pool.a.test 60 A ${NEW}`);
  site.write(`web: {A: ${OLD}}`, grant);
  appendFileSync(join(site.root, 'nozone.yaml'), `${VIEWS}\n`);
  expect(site.succeeds().stdout.match(/.*pc\.pool.*/g)).toEqual(lines);
});
