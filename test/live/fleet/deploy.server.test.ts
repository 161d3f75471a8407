import {
  appendFileSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { eventually } from '../../support/daemon';
import { writeFiles } from '../../support/scratch';
import { outcomes, SECRET, startFleet } from './support';

const succeeded = { status: 0, stderr: '' };
const CATALOG = { top: 'catalogs: {catalog.example: {inherits: served}}', zone: 'catalog: catalog.example' };

describeWith('Knot', 'one deploy for all', () => {
  test.each([
    ['statements', {}],
    ['a catalog', CATALOG],
  ])(
    'takes BIND, NSD and Knot secondaries from empty to serving, by %s',
    async (_, content) => {
      const { servers, write, run, web } = await startFleet({
        p: 'bind',
        bind: 'bind',
        nsd: 'nsd',
        knot: 'knot',
      });
      write({ ...content, domains: 'example.com, example.org' });
      const first = run('deploy');
      expect(first).toMatchObject(succeeded);
      expect(web()).toEqual(Array(4).fill('192.0.2.10'));
      expect(first.stdout).not.toContain(SECRET);
      for (const name of ['bind', 'nsd', 'knot']) {
        const keys = join(servers[name].folder, 'nozone', 'nozone-keys.conf');
        expect(readFileSync(keys, 'utf8')).toContain(SECRET);
        expect(statSync(keys).mode & 0o007).toBe(0);
      }

      write({ ...content, web: '192.0.2.11', domains: 'example.com, example.edu' });
      expect(run('deploy', '--allow', 'domain-removed')).toMatchObject(succeeded);
      expect([...web(), ...web('web.example.edu')]).toEqual(Array(8).fill('192.0.2.11'));
      expect(web('web.example.org')).toEqual(Array(4).fill(undefined));
      expect(outcomes(run('deploy', '--format', 'json'))).toEqual(
        ['p', 'bind', 'nsd', 'knot'].map((name) => `${name} unchanged`),
      );
    },
    120_000,
  );

  test.each([
    ['signed', 'dnssec: true'],
    ['dynamic', 'updates: {xfr: {types: TXT}}'],
  ])(
    'waits until the secondaries have the change to a %s zone',
    async (_, zone) => {
      const { write, run, web } = await startFleet({ p: 'bind', bind: 'bind', nsd: 'nsd' });
      for (const address of ['192.0.2.10', '192.0.2.11']) {
        write({ zone, web: address });
        expect(run('deploy')).toMatchObject({ status: 0 });
        expect(web()).toEqual(Array(3).fill(address));
      }
      expect(run('verify')).toMatchObject({ status: 0 });
    },
    120_000,
  );

  test('says when primaries sign with separate keys, and not once they share them', async () => {
    const { write, run, servers } = await startFleet({ p1: 'bind', p2: 'bind' });
    write({ zone: 'dnssec: true' });
    expect(run('deploy')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('warning: p1 and p2 do not sign example.com with the same keys'),
    });
    expect(run('verify')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('example.com is signed with a key that is not served by p2'),
    });

    const sharing = await startFleet({ p1: 'bind', p2: 'bind' });
    const keys = readdirSync(servers.p1.folder).filter((name) => name.startsWith('Kexample.com.'));
    for (const { folder } of Object.values(sharing.servers))
      for (const name of keys) copyFileSync(join(servers.p1.folder, name), join(folder, name));
    sharing.write({ zone: 'dnssec: true' });
    expect(sharing.run('deploy')).toMatchObject({
      status: 0,
      stderr: expect.not.stringContaining('warning'),
    });
    expect(sharing.run('verify')).toMatchObject({ status: 0 });
  }, 120_000);

  test('takes a secondary from statements to a catalog, and back', async () => {
    const { write, run, web } = await startFleet({ p: 'knot', bind: 'bind', knot: 'knot' });
    for (const [index, content] of [{}, CATALOG, {}].entries()) {
      write({ ...content, web: `192.0.2.${index + 1}` });
      expect(run('deploy', '--allow', 'domain-removed')).toMatchObject(succeeded);
      expect(web()).toEqual(Array(3).fill(`192.0.2.${index + 1}`));
    }
  }, 120_000);

  test.each(['bind', 'knot'] as const)(
    'keeps a zone on %s that joins a catalog which it has read',
    async (target) => {
      const { servers, write, run, web } = await startFleet({ p: 'bind', s: target });
      const other = (more = '') => `\n  other: {inherits: served, domains: example.org, ${more}}`;
      write({ ...CATALOG, zone: other(CATALOG.zone) });
      expect(run('deploy')).toMatchObject(succeeded);
      // The secondary reads the catalog while it still has the statement.
      write({ ...CATALOG, zone: CATALOG.zone + other(CATALOG.zone) });
      expect(run('deploy', '--on', 'p')).toMatchObject(succeeded);
      await eventually(
        () => expect(servers.s.log()).toMatch(/example\.com.*(explicitly|already) configured/),
        20_000,
      );
      write({ ...CATALOG, web: '192.0.2.11', zone: CATALOG.zone + other(CATALOG.zone) });
      expect(run('deploy')).toMatchObject(succeeded);
      expect(web()).toEqual(['192.0.2.11', '192.0.2.11']);
      write({ ...CATALOG, domains: 'example.edu', zone: CATALOG.zone + other(CATALOG.zone) });
      expect(run('deploy', '--force')).toMatchObject(succeeded);
      expect(servers.s.ask('example.com', 'SOA').status).toBe('REFUSED');
    },
    120_000,
  );

  test.each([
    ['bind', 'zone "example.com" { type secondary; primaries { 127.0.0.1 port PORT; }; };\n'],
    ['knot', 'zone:\n  - domain: example.com\n'],
  ] as const)(
    'takes over a statement that hides the member of a catalog on %s',
    async (target, statement) => {
      const { servers, write, run, web } = await startFleet({ p: 'bind', s: target });
      appendFileSync(servers.s.configuration, statement.replace('PORT', `${servers.p.port}`));
      write(CATALOG);
      expect(outcomes(run('deploy', '--format', 'json'))).toEqual(['p held-back', 's refused']);
      expect(run('deploy', '--adopt')).toMatchObject({
        ...succeeded,
        stdout: expect.stringMatching(/ loses zone .*example.com/),
      });
      expect(web()).toEqual(['192.0.2.10', '192.0.2.10']);
    },
    120_000,
  );

  test('names the target that a server lacks', async () => {
    const { servers, write, run } = await startFleet({ p: 'knot' });
    const { port, folder, control } = servers.p;
    const entry = (rndc) =>
      `{address: '127.0.0.1:${port}', ssh: local, out: ${folder}/nozone, rndc: ${rndc}}`;
    write({ entries: { p: entry(control.join(' ')) } });
    expect(run('deploy').stderr).toContain('give the server target: knot');
    write({ entries: { p: entry(join(folder, 'rndc')) } });
    expect(run('deploy').stderr).toContain('servers.p.target');
  });

  test('names a key file that no server has', async () => {
    const { folder, run } = await startFleet({ p: 'bind', nsd: 'nsd' });
    rmSync(join(folder, 'xfr.key'));
    const { status, stderr } = run('deploy');
    expect([status, stderr.match(/it has no key file \S+xfr.key/g)?.length]).toEqual([1, 2]);
  });

  test('gives several primaries one serial, above that of a secondary', async () => {
    const { servers, write, run, web, serials } = await startFleet({ p1: 'bind', p2: 'knot', nsd: 'nsd' });
    expect(run('deploy', '--on', 'p1,nsd')).toMatchObject(succeeded);
    write({ web: '192.0.2.11' });
    expect(run('deploy', '--on', 'p1', '--on', 'nsd')).toMatchObject(succeeded);
    const [before] = serials();
    expect(existsSync(join(servers.p2.folder, 'nozone'))).toBe(false);
    write({ web: '192.0.2.12' });
    expect(run('deploy', '--on', 'p2,nsd')).toMatchObject(succeeded);
    const [, later] = serials();
    expect(later).toBeGreaterThan(before);
    expect(serials()).toEqual([before, later, later]);
    write({ web: '192.0.2.13' });
    expect(run('deploy')).toMatchObject(succeeded);
    const [last] = serials();
    expect(last).toBeGreaterThan(later);
    expect(serials()).toEqual([last, last, last]);
    expect(web()).toEqual(Array(3).fill('192.0.2.13'));
  }, 120_000);

  test('puts every primary back if one fails', async () => {
    const { servers, folder, write, run, runImpatiently, web } = await startFleet({ p1: 'bind', p2: 'nsd' });
    expect(run('deploy')).toMatchObject(succeeded);
    const { port, configuration, control } = servers.p2;
    writeFiles(folder, { deaf: `case $1 in reload) exit 1;; esac; exec ${control.join(' ')} "$@"` });
    const p2 = `{address: '127.0.0.1:${port}', ssh: local, target: nsd, out: ${servers.p2.folder}/nozone, named-conf: ${configuration}, rndc: sh ${folder}/deaf}`;
    write({ web: '192.0.2.11', entries: { p2 } });
    const failed = runImpatiently('deploy', '--format', 'json');
    expect([failed.status, ...outcomes(failed)]).toEqual([1, 'p1 rolled-back', 'p2 rolled-back']);
    expect(web()).toEqual(['192.0.2.10', '192.0.2.10']);
  }, 120_000);

  test('brings the catalog of a secondary that gets no NOTIFY up to date', async () => {
    const { write, run } = await startFleet({ p: 'bind', nsd: 'nsd', knot: 'knot' });
    for (const domains of ['example.com', 'example.com, example.org']) {
      write({ ...CATALOG, domains, secondary: 'notify: false' });
      expect(run('deploy')).toMatchObject(succeeded);
      expect(run('verify')).toMatchObject(succeeded);
    }
  });

  test('changes no server if a secondary has a statement of its own for a zone', async () => {
    const { servers, run, web } = await startFleet({ p: 'bind', nsd: 'nsd' });
    const { configuration, folder } = servers.nsd;
    writeFiles(folder, { 'nsd.conf': `${readFileSync(configuration, 'utf8')}zone:\n  name: example.com\n` });
    const refused = run('deploy', '--format', 'json');
    expect([refused.status, ...outcomes(refused)]).toEqual([1, 'p held-back', 'nsd refused']);
    expect(web()).toEqual([undefined, undefined]);
  }, 120_000);

  test('goes on without a secondary that is down, under the reviewed digest, and catches it up', async () => {
    const { servers, write, run, runImpatiently, web } = await startFleet({ p: 'bind', nsd: 'nsd' });
    const { digest } = JSON.parse(run('deploy', '--dry-run', '--format', 'json').stdout);
    expect(web()).toEqual([undefined, undefined]);
    const { port, folder, configuration } = servers.nsd;
    const address = `address: '127.0.0.1:${port}', role: secondary, target: nsd`;
    write({
      entries: {
        nsd: `{${address}, ssh: local, out: ${folder}/nozone, named-conf: ${configuration}, rndc: 'false'}`,
      },
    });
    expect(run('deploy', '--expect', '0').stderr).toContain('not the one that --expect names');
    const partly = run('deploy', '--expect', digest);
    expect(partly.status).toBe(2);
    expect(partly.stderr).toMatch(
      /nsd: false cannot reach the server[^]*servers\.nsd\.rndc.*servers\.nsd\.target[^]*catches up nsd/,
    );
    expect(web()).toEqual(['192.0.2.10', undefined]);

    write({ entries: { nsd: `{${address}}` } });
    const hosted = runImpatiently('deploy');
    expect(hosted.status).toBe(1);
    expect(hosted.stderr).toMatch(/nsd: it lags in 1 zone\n\s+example.com is not served/);

    write();
    expect(outcomes(run('deploy', '--format', 'json'))).toEqual(['p unchanged', 'nsd deployed']);
    expect(web()).toEqual(['192.0.2.10', '192.0.2.10']);
    expect(run('log').stdout).toMatch(/^.* on nsd\n +Only secondaries changed/);
  }, 120_000);

  test('lets no primary that was set up anew take a domain from a secondary unasked', async () => {
    const { write, run } = await startFleet({ p1: 'bind', p2: 'bind', nsd: 'nsd' });
    write({ domains: 'example.com, example.org' });
    expect(run('deploy', '--on', 'p1,nsd')).toMatchObject(succeeded);
    write();
    expect(run('deploy', '--on', 'p2,nsd')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--allow domain-removed=example.org'),
    });
  }, 120_000);
});

describeWith('Knot', 'comparing all the servers', () => {
  test('reads each on its machine, and finds a record that no query would', async () => {
    const { write, run } = await startFleet({ p: 'bind', bind: 'bind', nsd: 'nsd', knot: 'knot' });
    write({ ...CATALOG, zone: `${CATALOG.zone}\n    txt: {forgotten: x}` });
    expect(run('deploy')).toMatchObject(succeeded);
    expect(run('verify')).toMatchObject({
      ...succeeded,
      stdout: expect.stringMatching(/^(?:\w+: \d zones? match\w* \(read on the server\)\n){4}$/),
    });
    expect(run('diff', '--live', '--exit-code').status).toBe(0);

    write(CATALOG);
    const { status, stdout } = run('verify', '--format', 'json');
    expect(status).toBe(1);
    const differing = {
      domain: 'example.com',
      state: 'differs',
      method: 'read',
      problems: expect.arrayContaining([expect.stringContaining('forgotten')]),
    };
    expect(JSON.parse(stdout).servers).toEqual(
      ['p', 'bind', 'nsd', 'knot'].map((server) =>
        expect.objectContaining({
          server,
          ok: false,
          zones: expect.arrayContaining([expect.objectContaining(differing)]),
        }),
      ),
    );
    const live = run('diff', '--live', '--on', 'nsd', '--exit-code');
    expect(live).toMatchObject({ status: 3, stdout: expect.stringMatching(/^nsd:\n[^]*forgotten/) });
  }, 120_000);
});
