// Zones that a server has, and that were never the project's.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { eventually, LOOPBACK } from '../../support/daemon';
import { loseFolder, scratch } from '../../support/scratch';
import { isAtLeast } from '../../support/versions';
import { NEW, OLD, primary, zone } from './support';

const PLAIN = '$TTL 60\n@ SOA a.example.net. h.example.net. 1 60 60 6000 60\n@ NS a.example.net.\n';
const CATALOG = `${PLAIN}version TXT "2"\none.zones PTR other.test.\n`;
const files = () => scratch({ 'other.test.db': PLAIN, 'catalog.db': CATALOG });

/** It hands out the catalog and its member. */
async function upstream() {
  const statements = `zone "catalog.test" { type primary; file "catalog.db"; };
zone "other.test" { type primary; file "other.test.db"; };`;
  const site = await primary('bind', { folder: files(), statements, options: 'allow-transfer { any; };' });
  return site.server.port;
}

async function expectLeftAlone(site) {
  await eventually(() => expect(site.serial('other.test')).toBe(1), 15_000);
  for (const address of [OLD, NEW]) {
    site.project(zone('a', 'a.test', address));
    expect(site.deploy('--allow', 'unknown-records=a.test')).toMatchObject({
      status: 0,
      stdout: expect.not.stringContaining('other.test'),
    });
    await eventually(() => expect(site.serial('other.test')).toBe(1));
    loseFolder(site.out);
  }
}

test("BIND: a catalog's member", async () => {
  const from = `{ ${LOOPBACK} port ${await upstream()}; }`;
  const site = await primary('bind', {
    options: `catalog-zones { zone "catalog.test" default-primaries ${from}; };`,
    statements: `zone "catalog.test" { type secondary; primaries ${from}; };`,
  });
  await expectLeftAlone(site);
});

test('BIND: one whose statement was taken out would go with the reload, and the plan says why', async () => {
  const statements = 'zone "other.test" { type primary; file "other.test.db"; };';
  const site = await primary('bind', { folder: files(), statements });
  const { configuration } = site.server;
  writeFileSync(configuration, readFileSync(configuration, 'utf8').replace(statements, ''));
  site.project(zone('a', 'a.test'));
  expect(site.deploy()).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('has no statement left for other.test'),
  });
  expect(site.serial('other.test')).toBe(1);
});

test.each([
  ['bind', 'zone "sub.a.test" { type primary; file "other.test.db"; }; zone "web.a.test" { type forward; };'],
  ['nsd', 'zone:\n  name: sub.a.test\n  zonefile: other.test.db'],
])(
  '%s: one that hides records of the project is refused, unless it is delegated',
  async (target, statements) => {
    const site = await primary(target, { folder: files(), statements });
    site.project(zone('a', 'a.test', OLD, `records: {www.sub: {A: ${OLD}}}`));
    expect(site.deploy()).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('answers for sub.a.test from a zone of its own'),
      stderr: expect.stringContaining('--allow hidden-records=a.test'),
    });
    expect(site.deploy('--allow', 'hidden-records=a.test').status).toBe(0);
    expect([site.address('web.a.test'), site.address('www.sub.a.test')]).toEqual([OLD, undefined]);
    site.project(zone('a', 'a.test', OLD, 'records: {sub: {NS: a.example.net.}}'));
    expect(site.deploy().status).toBe(0);
  },
);

test('NSD: a zone of addzone', async () => {
  const site = await primary('nsd', {
    folder: files(),
    statements: 'pattern:\n  name: added\n  zonefile: "%s.db"',
  });
  site.control('addzone', 'other.test', 'added');
  await expectLeftAlone(site);
});

(isAtLeast('nsd', '4.9') ? test : test.skip)("NSD: a catalog's member", async () => {
  const from = `request-xfr: ${LOOPBACK}@${await upstream()} NOKEY`;
  const statements = `pattern:\n  name: members\n  ${from}
zone:\n  name: catalog.test\n  catalog: consumer\n  catalog-member-pattern: members\n  ${from}`;
  await expectLeftAlone(await primary('nsd', { statements }));
});

test("Knot: a catalog's member", async () => {
  const folder = files();
  const statements = `template:\n  - id: members\n    file: "${folder}/%s.db"
zone:\n  - domain: catalog.test\n    file: "${folder}/catalog.db"\n    catalog-role: interpret\n    catalog-template: members`;
  await expectLeftAlone(await primary('knot', { folder, statements }));
});
