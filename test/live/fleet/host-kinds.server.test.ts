// What sets one host apart from another: sudo, a chroot, zones of its own, and a configuration that it refuses.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { nozone } from '../../support/cli';
import { eventually, freePort, LOOPBACK, startDaemon } from '../../support/daemon';
import { GUEST, startHosts, startSshHost, type Host } from '../../support/hosts';
import { asking, loopbackOptions } from '../../support/named';
import { testAsRoot } from '../../support/root';
import { scratch, writeFiles } from '../../support/scratch';
import { keyFileText } from '../../support/servers';
import { outcomes } from './support';

const succeeded = { status: 0, stderr: '' };
const running: { stop(): Promise<unknown> }[] = [];
afterEach(async () => {
  for (const one of running.splice(0).reverse()) await one.stop();
});

const web = (hosts, domain = 'example.com') =>
  hosts.map(({ server }) => server.ask(`web.${domain}`, 'A').answers[0]?.data);
const peer = ({ server }, more = '') => `{address: ${LOOPBACK}, port: ${server.port}, ${more}}`;

/** A name that starts with p is a primary's. */
async function start(targets) {
  const fleet = await startHosts(targets);
  running.push(fleet);
  const cwd = scratch();
  const hosts: Record<string, Host> = fleet.hosts;
  const isPrimary = ({ name }) => name.startsWith('p');
  const write = ({
    address = '192.0.2.10',
    domains = 'example.com',
    top = '',
    key = '',
    peers = {},
    change = (...[entry]: string[]) => entry,
  } = {}) => {
    const all = Object.values(hosts);
    const entry = (host) => change(host.entry(isPrimary(host) ? '' : 'role: secondary'), host.name);
    const secondaries = all.filter((host) => !isPrimary(host)).map((host) => peer(host, peers[host.name]));
    writeFiles(cwd, {
      'nozone.yaml': `servers:
${all.map((host) => `  ${host.name}: ${entry(host)}`).join('\n')}
${top}
zones:
  site:
    domains: [${domains}]
    dns: [ns1.example.net., ns2.example.net.]
    machines: {web: ${address}}
    transfer: {primaries: [${all.filter(isPrimary).map((host) => peer(host))}], secondaries: [${secondaries}], ${key && `key: ${key}`}}
`,
    });
  };
  write();
  const run = (...args: string[]) => nozone([...args, '--ssh', fleet.ssh], { cwd });
  return { fleet, hosts, all: Object.values(hosts), write, run };
}

/** Has its control program fail once at the next reload. Gives the change to its entry. */
function failingOnce(host: Host) {
  const script = join(host.folder, 'control');
  writeFiles(host.reach(host.folder), {
    control: `case "$*" in *reconfig*|*reload*) mkdir ${script}.failed 2>/dev/null && { echo 'error: no' >&2; exit 1; };; esac
exec ${host.server.control.join(' ')} "$@"`,
  });
  return (entry: string) => entry.replace(/rndc: [^,}]*/, `rndc: sh ${script}`);
}

describeWith('OpenSSH', 'hosts', () => {
  testAsRoot(
    'a user without privileges deploys through sudo, and each secondary gets its own key alone',
    async () => {
      const { hosts, all, write, run } = await start({ p: 'bind', bind: 'bind', nsd: 'nsd', knot: 'knot' });
      // An unpacked sudo could not become root, so this stands in for it, in a folder that only the host sees.
      for (const { folder, run: there } of all) {
        there(`cd ${folder}; mkdir bin; install -m 4750 -g ${GUEST.id} "$(command -v setpriv)" bin/as-root
        echo 'shift; exec as-root --reuid 0 --regid 0 --clear-groups "$@"' > bin/sudo; chmod 755 bin/sudo`);
      }
      const names = ['bind', 'nsd', 'knot'];
      for (const name of names)
        hosts.p.run(`umask 77; tsig-keygen for-${name} > ${hosts.p.folder}/${name}.key`);
      const content = {
        top: `keys: {${names.map((name) => `for-${name}: {file: ${hosts.p.folder}/${name}.key}`)}}`,
        key: 'for-bind',
        peers: { nsd: 'key: for-nsd', knot: 'key: for-knot' },
      };
      const asGuest = (more) => (entry) => entry.replace('ssh: ', `${more}ssh: ${GUEST.name}@`);
      write({ ...content, change: asGuest('') });
      expect(run('deploy')).toMatchObject({ status: 2, stderr: expect.stringContaining('sudo: true') });
      write({ ...content, change: asGuest('sudo: true, ') });
      expect(run('deploy')).toMatchObject(succeeded);
      expect(web(all)).toEqual(Array(4).fill('192.0.2.10'));
      for (const name of names)
        expect(hosts[name].run(`cat ${hosts[name].out}/nozone-keys.conf`).match(/for-\w+/g)).toEqual([
          `for-${name}`,
        ]);
      expect(run('verify')).toMatchObject(succeeded);
    },
  );

  testAsRoot('a primary and a secondary each run in a chroot', async () => {
    const { fleet, hosts, write, run } = await start({});
    for (const name of ['p', 'second']) {
      const host = await startSshHost(name, fleet);
      running.push(host);
      const [port, control, root] = [await freePort(), await freePort(), join(host.folder, 'jail')];
      writeFiles(host.reach(root), {
        'etc/rndc.key': keyFileText('control'),
        'etc/named.conf': `options {${loopbackOptions('/', port)} notify explicit; notify-delay 0; };
include "/etc/rndc.key";
controls { inet ${LOOPBACK} port ${control} allow { ${LOOPBACK}; } keys { "control"; }; };\n`,
        ...(name === 'p' && { 'etc/xfr.key': keyFileText('xfr') }),
      });
      host.run(`chown -R nobody: ${root}`);
      const named = ['named', '-g', '-n', '1', '-u', 'nobody', '-t', root, '-c', '/etc/named.conf'];
      running.push(
        await startDaemon('nsenter', ['-t', String(host.pid), '-m', ...named], /^\S+ \S+ running$/m),
      );
      const entry = (more) =>
        `{address: '${LOOPBACK}:${port}', ssh: ${name}, root: ${root}, rndc: rndc -s ${LOOPBACK} -p ${control} -k ${root}/etc/rndc.key, ${more}}`;
      hosts[name] = { ...host, entry, server: { ...asking(port), port } } as Host;
    }
    for (const address of ['192.0.2.10', '192.0.2.11']) {
      write({ address, top: 'keys: {xfr: {file: /etc/xfr.key}}', key: 'xfr' });
      expect(run('deploy')).toMatchObject(succeeded);
      expect(web(Object.values(hosts))).toEqual([address, address]);
    }
    expect(hosts.second.run(`ls ${hosts.second.folder}/jail/var/lib/bind/nozone`)).toContain(
      'nozone-keys.conf',
    );
    expect(run('verify')).toMatchObject(succeeded);
    expect(run('log').stdout).toContain('1 domain changed');
  });

  testAsRoot(
    '--adopt takes over the zone that each secondary fetched under a statement of its own',
    async () => {
      const { hosts, all, write, run } = await start({ p: 'bind', bind: 'bind', nsd: 'nsd', knot: 'knot' });
      expect(run('deploy', '--on', 'p')).toMatchObject(succeeded);
      const { port } = hosts.p.server;
      const own = {
        bind: [
          `zone "example.com" { type secondary; file "own.db"; primaries { ${LOOPBACK} port ${port}; }; };\n`,
          'reconfig',
        ],
        nsd: [
          `zone:\n  name: example.com\n  zonefile: own.db\n  request-xfr: ${LOOPBACK}@${port} NOKEY\n`,
          'reconfig',
        ],
        knot: [
          `remote:\n  - id: up\n    address: ${LOOPBACK}@${port}\nzone:\n  - domain: example.com\n    file: ${hosts.knot.folder}/own.db\n    master: up\n`,
          'reload',
        ],
      };
      for (const [name, [text, verb]] of Object.entries(own)) {
        const { server, run: there } = hosts[name];
        there(`printf %s '${text}' >> ${server.configuration}; ${server.control.join(' ')} ${verb}`);
      }
      await eventually(() => expect(web(all)).toEqual(Array(4).fill('192.0.2.10')));
      write({ address: '192.0.2.11' });
      expect(outcomes(run('deploy', '--format', 'json'))).toEqual([
        'p held-back',
        'bind refused',
        'nsd refused',
        'knot refused',
      ]);
      expect(run('deploy', '--adopt')).toMatchObject(succeeded);
      expect(web(all)).toEqual(Array(4).fill('192.0.2.11'));
      write({ address: '192.0.2.12' });
      expect(run('deploy')).toMatchObject(succeeded);
      expect(web(all)).toEqual(Array(4).fill('192.0.2.12'));
    },
  );

  testAsRoot(
    'a secondary that fails to reload gets its files back, and the next deploy catches it up',
    async () => {
      const { hosts, all, write, run } = await start({ p: 'bind', bind: 'bind', nsd: 'nsd', knot: 'knot' });
      const secondaries = all.slice(1);
      const failing = Object.fromEntries(secondaries.map((host) => [host.name, failingOnce(host)]));
      const change = (entry, name) => failing[name]?.(entry) ?? entry;
      const files = () =>
        secondaries.map((host) => [
          readFileSync(host.reach(host.server.configuration), 'utf8'),
          host.run(`grep -rs '' ${host.out} --include '*.conf' | sort`),
        ]);
      for (const [domains, added] of [
        ['example.com', 'example.com'],
        ['example.com, example.org', 'example.org'],
      ]) {
        const before = files();
        write({ domains, change });
        expect(outcomes(run('deploy', '--format', 'json'))).toEqual([
          'p deployed',
          'bind rolled-back',
          'nsd rolled-back',
          'knot rolled-back',
        ]);
        expect(files()).toEqual(before);
        expect(web([hosts.p, ...secondaries], added)).toEqual([
          '192.0.2.10',
          undefined,
          undefined,
          undefined,
        ]);
        expect(run('deploy')).toMatchObject(succeeded);
        expect(web(all, added)).toEqual(Array(4).fill('192.0.2.10'));
        for (const host of secondaries) host.run(`rmdir ${host.folder}/control.failed`);
      }
    },
  );

  testAsRoot('several primaries change together, or go back together', async () => {
    const { hosts, all, write, run } = await start({ p1: 'bind', p2: 'knot', p3: 'nsd', second: 'bind' });
    const serials = () =>
      new Set(all.map(({ server }) => server.ask('example.com', 'SOA').answers[0].data.split(' ')[2]));
    expect(run('deploy')).toMatchObject(succeeded);
    const fail = failingOnce(hosts.p3);
    write({ address: '192.0.2.11', change: (entry, name) => (name === 'p3' ? fail(entry) : entry) });
    expect(outcomes(run('deploy', '--format', 'json'))).toEqual([
      'p1 rolled-back',
      'p2 rolled-back',
      'p3 rolled-back',
      'second held-back',
    ]);
    await eventually(() => expect(web(all)).toEqual(Array(4).fill('192.0.2.10')));
    expect(run('deploy')).toMatchObject(succeeded);
    expect([web(all), serials().size]).toEqual([Array(4).fill('192.0.2.11'), 1]);
  });
});
