// Deploys to zones that take updates, which fail or are killed half way.
import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { nozone } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { outputOf } from '../../support/run';
import { scratch } from '../../support/scratch';
import { NEW, OLD } from './support';
import { GRANT, shared, VIEWS } from './updates-support';

const LEASE = 'add pc.pool.a.test 60 A 192.0.2.50';
const IN_VIEWS = 'view: [inside, outside]';

/** `z.test` is the last to be made static, and that fails once: all else has been done by then. */
function write(site, address, more, { top = '', fails = false } = {}) {
  const body = 'dns: [a.example.net., b.example.net.]';
  site.project(
    `  a: {domains: a.test, ${body}, machines: {web: ${address}}, ${more}}\n` +
      `  z: {domains: z.test, ${body}, ${fails ? '' : GRANT}}\n`,
    `keys: {upd: {file: upd.key}}\n${top}`,
  );
}

function failsAtTheEnd(site, meanwhile = 'true') {
  site.intercept(`case "$*" in *reload*z.test*) mkdir once 2>/dev/null && { ${meanwhile}; exit 1; };; esac`);
  expect(site.deploy('--force')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('serves the old answers'),
  });
}

async function expectLasting(site, address, leases, isSigned) {
  const check = () => {
    expect([site.ask('web.a.test'), site.ask('a.test', 'DNSKEY').length > 0]).toEqual([[address], isSigned]);
    expect(leases.map((name) => site.ask(`${name}.pool.a.test`).length)).toEqual(leases.map(() => 1));
  };
  check();
  site.update('add late.pool.a.test 60 A 192.0.2.50');
  await eventually(() => site.expectLeases(['late.pool.a.test']));
  const serial = site.serial('a.test');
  await site.restart();
  await eventually(() => (check(), site.expectLeases(['late.pool.a.test'])), 10_000);
  expect(site.serial('a.test')).toBeGreaterThanOrEqual(serial);
}

const noteSerial = (site) =>
  `dig -r +short @127.0.0.1 -p ${site.server.port} a.test SOA | cut -d' ' -f3 > '${site.root}/serial'`;
const notedSerial = (site) => Number(outputOf('cat', [join(site.root, 'serial')]));

describe.each(['bind', 'knot'])('%s', (target) => {
  test.each([
    ['making it static', GRANT, ''],
    ['making it static while it is signed', `${GRANT}, dnssec: true`, 'dnssec: true'],
    ['starting to sign', GRANT, `${GRANT}, dnssec: true`],
    ['ceasing to sign', `${GRANT}, dnssec: true`, GRANT],
  ])('a failure undoes %s', async (_, before, after) => {
    const site = await shared(target);
    write(site, OLD, before);
    site.succeeds();
    site.update(LEASE);
    write(site, NEW, after, { fails: true });
    failsAtTheEnd(site, noteSerial(site));
    expect(site.serial('a.test')).toBeGreaterThan(notedSerial(site));
    await expectLasting(site, OLD, ['pc'], before.includes('dnssec'));
    site.succeeds('--force');
    expect([site.ask('web.a.test'), site.isSigned('a.test')]).toEqual([[NEW], after.includes('dnssec')]);
  });

  test('a failure undoes making it dynamic while it ceases to sign', async () => {
    const site = await shared(target);
    write(site, OLD, 'dnssec: true');
    site.succeeds();
    write(site, NEW, GRANT, { fails: true });
    failsAtTheEnd(site, noteSerial(site));
    const check = () => {
      expect([site.ask('web.a.test'), site.isSigned('a.test')]).toEqual([[OLD], true]);
      expect(site.serial('a.test')).toBeGreaterThan(notedSerial(site));
    };
    check();
    await site.restart();
    await eventually(check);
  });

  test('after a kill between the parts of an update, others go on, and the next deploy needs no flag', async () => {
    const site = await shared(target);
    site.write(`own.pool: {A: ${OLD}}`, GRANT);
    site.succeeds();
    site.update(LEASE);
    const text = target === 'bind' ? 'x'.repeat(250) : 'x';
    const many = Array.from({ length: 260 }, (_, index) => `n${index}.pool: {TXT: ${text}}`);
    site.write(`own.pool: {A: ${NEW}}, ${many}`, GRANT);
    // The first part goes through. Knot's transaction is open when its deploy is killed.
    const nsupdate = outputOf('sh', ['-c', 'command -v nsupdate']).trim();
    const tools = scratch();
    writeFileSync(join(tools, 'nsupdate'), `#!/bin/sh\n'${nsupdate}' "$@"; kill -KILL $PPID\n`, {
      mode: 0o755,
    });
    site.intercept(
      `[ "$1" = zone-set ] && mkdir once 2>/dev/null && kill -KILL $(cut -d' ' -f4 /proc/$PPID/stat)`,
    );
    const env = { PATH: tools + delimiter + process.env.PATH };
    expect(nozone(site.args([]), { cwd: site.root, env }).status).toBeNull();
    const served = () => site.dig('+short', ...many.flatMap((_, index) => [`n${index}.pool.a.test`, 'TXT']));
    await eventually(() => expect(served()).toContain('x'), 20_000);
    expect(served().match(/^"/gm).length).toBeLessThan(many.length);
    site.update('add next.pool.a.test 60 A 192.0.2.50');

    site.write(`web: {A: ${OLD}}, own.pool: {A: ${OLD}}`, GRANT);
    site.succeeds('--allow', 'records-deleted');
    expect([served(), site.ask('own.pool.a.test')]).toEqual(['', [OLD]]);
    await expectLasting(site, OLD, ['pc', 'next'], false);
  });
});

test.each([
  ['into views', '', VIEWS],
  ['into views, signed', 'dnssec: true', VIEWS],
  ['out of views', '', ''],
])('a failed move %s keeps the updates that the new zone took', async (_, signing, top) => {
  const site = await shared('bind');
  const more = (hasViews) => [GRANT, signing, hasViews && IN_VIEWS].filter(Boolean).join();
  write(site, OLD, more(!top), { top: top ? '' : VIEWS });
  site.succeeds();
  const send = (from, line) =>
    `until printf 'server 127.0.0.1 ${site.server.port}\\nlocal ${from}\\nzone a.test\\n${line}\\nsend\\n' | nsupdate -v -k '${site.root}/upd.key'; do sleep 0.05; done`;
  for (const from of ['127.0.0.1', '127.0.0.2'])
    outputOf('sh', ['-c', send(from, `${LEASE}\\nadd old.pool.a.test 60 A 192.0.2.50`)]);
  write(site, NEW, more(top), { top });
  const updates = [
    send('127.0.0.1', 'add one.pool.a.test 60 A 192.0.2.50\\ndel old.pool.a.test A'),
    send('127.0.0.2', 'add two.pool.a.test 60 A 192.0.2.50'),
    noteSerial(site),
  ];
  site.intercept(
    `[ "$1" = reconfig ] && mkdir once 2>/dev/null && { real "$@"; ${updates.join('; ')}; exit 1; }`,
  );
  expect(site.deploy('--force')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('serves the old answers'),
  });
  expect(site.serial('a.test')).toBeGreaterThan(notedSerial(site));
  expect(site.ask('old.pool.a.test')).toEqual([]);
  await expectLasting(site, OLD, ['pc', 'one', 'two'], signing !== '');
});
