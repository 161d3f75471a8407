import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, jest, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { nozone } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { site } from '../../support/project';
import { outputOf } from '../../support/run';
import { scratch, writeFiles } from '../../support/scratch';
import { keyFileText, START_SERVER } from '../../support/servers';
import { startFleet } from '../fleet/support';
import { outcome, project } from './support';

const running = [];
afterEach(() => {
  jest.restoreAllMocks();
  return Promise.all(running.splice(0).map((server) => server.stop()));
});

const HOUR = 3600_000;
const ONE_KEY = 'keys { csk lifetime unlimited algorithm 13; };';

async function serve(target, text, output = '') {
  const tree = project(`output: {target: ${target}, ${output}}\n${text}`);
  const server = await START_SERVER[target]({ include: await tree.render() });
  running.push(server);
  await eventually(async () => expect((await tree.verify(server)).status).toBe(0), 20_000);
  return { tree, server };
}

/** Verifies as if the first signature had only this many hours left. */
function verifyLater({ tree, server }, hours) {
  const asked = [
    ['example.com', 'RRSIG'],
    ...['ns1', 'ns2', 'web', 'dns1', 'dns2'].map((name) => [`${name}.example.com`, 'RRSIG']),
  ];
  const options = ['-r', '@127.0.0.1', '-p', String(server.port), '+noall', '+answer'];
  const times = outputOf('dig', [...options, ...asked.flat()])
    .match(/\d{14}(?= \d{14})/g)
    .sort();
  const first = Date.parse(times[0].replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));
  jest.spyOn(Date, 'now').mockReturnValue(first - hours * HOUR);
  return tree.verify(server).finally(() => jest.restoreAllMocks());
}

describeWith('Knot', 'verify as a monitor', () => {
  // The healthy hours are those at which each signer's manual has it renew, with a TTL of an hour.
  test.each([
    ['bind', '', 120, 48],
    ['knot', '', 2, 0.5],
    ['knot', 'version: "3.4"', 35.6, 30],
  ])(
    'on %s %s, takes a signature with %d hours left, and not with %d',
    async (target, output, healthy, overdue) => {
      const served = await serve(target, site('dnssec: true'), output);
      expect((await verifyLater(served, healthy)).status).toBe(0);
      expect(await verifyLater(served, overdue)).toEqual(
        outcome(1, 'example.com has a signature that expires in'),
      );
    },
  );

  test("follows the project's own policy, and is cautious about one that it does not know", async () => {
    const served = await serve('bind', site('dnssec: true'));
    served.tree.write(site('dnssec: own'));
    expect([(await verifyLater(served, 24)).status, (await verifyLater(served, 12)).status]).toEqual([0, 1]);
    served.tree.write(`named: {dnssec-policy own: {signatures-refresh: PT12H}}\n${site('dnssec: own')}`);
    expect([(await verifyLater(served, 12)).status, (await verifyLater(served, 5)).status]).toEqual([0, 1]);
  });

  test('fails the secondaries of a short policy once they stop transferring, and not before', async () => {
    const fleet = await startFleet({ p1: 'bind', s1: 'nsd', s2: 'knot' });
    const times =
      'signatures-validity 12; signatures-validity-dnskey 12; signatures-refresh 8; signatures-jitter 0;';
    appendFileSync(fleet.servers.p1.configuration, `dnssec-policy short { ${times} ${ONE_KEY} };\n`);
    fleet.write({ zone: 'dnssec: short' });
    expect(fleet.run('deploy')).toMatchObject({ status: 0 });
    const states = (...more) =>
      JSON.parse(fleet.run('verify', '--format', 'json', ...more).stdout).servers.map(
        ({ zones }) => zones[0].state,
      );
    await eventually(() => expect(states()).toEqual(['matches', 'matches', 'matches']));
    await fleet.servers.p1.stop();
    await eventually(() => expect(states('--on', 's1,s2')).toEqual(['bogus', 'bogus']));
  });

  test.each([
    ['bind', 'named: {allow-transfer: [any]}', 'AXFR'],
    ['bind', 'named: {allow-transfer: [none]}', 'queries'],
    ['knot', '', 'queries'],
  ])('on %s with %j, takes wildcards, delegations and odd names', async (target, access, method) => {
    const records = `records:
      "*.wild": {TXT: any}
      deep.empty.name: {A: 192.0.2.7}
      moved: {DNAME: example.net.}
      plain: {NS: ns.plain}
      ns.plain: {A: 192.0.2.8}
      safe: {NS: ns.example.net., DS: 1 13 2 ${'ab'.repeat(32)}}`;
    const zones = site(
      'dnssec: true',
      'wildcard: web',
      'aliases: {www: web, far: www.example.net.}',
      access,
      records,
    );
    const { tree, server } = await serve(
      target,
      `${zones}  odd: {inherits: site, domains: [0/26.2.0.192.in-addr.arpa], hostmaster: a@example.com, dns: [a.example.net.], machines: null, default: null, wildcard: null, aliases: null, records: null}\n`,
    );
    expect((await tree.verify(server)).text).toContain(`2 zones match (compared by ${method})`);
  });

  test('says that dnssec-verify is missing or broken, and does not pass', async () => {
    const { tree, server } = await serve('bind', site('dnssec: true'));
    const bin = scratch({ dig: `#!/bin/sh\nexec ${outputOf('sh', ['-c', 'command -v dig']).trim()} "$@"\n` });
    outputOf('chmod', ['+x', join(bin, 'dig')]);
    const run = (...more) =>
      nozone(['verify', '--server', `127.0.0.1:${server.port}`, ...more], {
        cwd: tree.root,
        env: { PATH: bin },
      });
    expect(run()).toEqual({
      status: 2,
      stdout: expect.stringContaining('example.com has signatures that were not validated'),
      stderr: expect.stringContaining('cannot find dnssec-verify'),
    });
    for (const status of [0, 1]) {
      writeFiles(bin, { 'dnssec-verify': `#!/bin/sh\nexit ${status}\n` });
      outputOf('chmod', ['+x', join(bin, 'dnssec-verify')]);
      expect(JSON.parse(run('--format', 'json').stdout)).toMatchObject({
        ok: false,
        errors: [expect.stringContaining('dnssec-verify failed')],
        servers: [{ ok: false, zones: [{ state: 'not-verified' }] }],
      });
    }
  });

  test('validates a view that only a dump of the server shows, with names in mixed case', async () => {
    const fleet = await startFleet({ p1: 'bind' });
    const top = 'views: {inside: {match-clients: [192.0.2.0/24]}, outside: {match-clients: [any]}}';
    fleet.write({
      top,
      zone: 'dnssec: true\n    view: inside\n  open: {inherits: served, domains: example.org, view: outside, dnssec: true, named: {allow-update: [127.0.0.1]}}',
    });
    expect(fleet.run('deploy')).toMatchObject({ status: 0 });
    const input = `server 127.0.0.1 ${fleet.servers.p1.port}\nzone example.org\nadd LapTop.example.org 60 HTTPS 1 Web.Example.NET.\nsend\n`;
    outputOf('nsupdate', [], { input });
    await eventually(() =>
      expect(fleet.servers.p1.ask('laptop.example.org', 'NSEC').answers).not.toEqual([]),
    );
    expect(fleet.run('verify')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('view inside: 1 zone matches'),
    });
  });

  test("tells a record that has left an open set from another writer's", async () => {
    const fleet = await startFleet({ p1: 'bind', s1: 'nsd' });
    const { port, folder } = fleet.servers.p1;
    const open = 'named: {allow-update: [127.0.0.1]}';
    fleet.write({ zone: `${open}\n    txt: {old: ours}` });
    expect(fleet.run('deploy')).toMatchObject({ status: 0 });
    outputOf('nsupdate', [], {
      input: `server 127.0.0.1 ${port}\nzone example.com\nadd old.example.com 3600 TXT theirs\nsend\n`,
    });
    await eventually(() => expect(fleet.run('verify').status).toBe(0));

    fleet.write({ zone: open, top: `output: {deploy: {out: ${folder}/nozone}}` });
    const server = ['--server', `127.0.0.1:${port}`];
    const shown = (...words) => fleet.run(...words).stdout.match(/"(ours|theirs)"/g);
    expect(shown('verify')).toEqual(['"ours"', '"ours"']);
    expect(shown('diff', '--live')).toEqual(['"ours"', '"ours"']);
    expect(shown('verify', ...server)).toEqual(['"ours"']);
    expect(shown('diff', ...server)).toEqual(['"ours"']);
    writeFiles(fleet.folder, { 'wrong.key': keyFileText('xfr') });
    expect(fleet.run('verify', ...server, '--key', 'wrong.key').stdout).toMatch(
      /by queries[^]*extra +old +1H TXT "ours"/,
    );
  });
});
