import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { nozone } from '../../support/cli';
import { startHosts } from '../../support/hosts';
import { testAsRoot } from '../../support/root';
import { readFiles, scratch } from '../../support/scratch';

describeWith('OpenSSH', 'servers that are reached by ssh', () => {
  testAsRoot('one deploy sets up a primary and its secondaries, and all serve when it returns', async () => {
    const fleet = await startHosts({ ns1: 'bind', ns2: 'bind', ns3: 'nsd', ns4: 'knot' });
    try {
      const { ns1, ...others } = fleet.hosts;
      const secondaries = Object.values(others);
      const key = join(ns1.folder, 'xfr.key');
      ns1.run(`tsig-keygen xfr > ${key}`);
      const secret = /secret "(.*)"/.exec(readFileSync(ns1.reach(key), 'utf8'))![1];
      // The secondaries keep their files where their packages would, in a /var/lib that is theirs alone.
      for (const host of secondaries) host.run('mount -t tmpfs none /var/lib');
      const usualFolders = /(?:out|datadir): [^,]*, /g;
      const peer = ({ server }) => `{address: 127.0.0.1, port: ${server.port}}`;
      const cwd = scratch({
        'nozone.yaml': `servers:
  ns1: ${ns1.entry()}
${secondaries.map((host) => `  ${host.name}: ${host.entry('role: secondary').replace(usualFolders, '')}`).join('\n')}
keys: {xfr: {file: ${key}}}
zones:
  site:
    domains: example.com
    dns: [ns1.example.net., ns2.example.net.]
    machines: {web: {ipv4: 192.0.2.10}}
    transfer: {primaries: ${peer(ns1)}, secondaries: [${secondaries.map(peer).join(', ')}], key: xfr}
`,
      });
      const run = (...args: string[]) => nozone([...args, '--ssh', fleet.ssh], { cwd });
      const answers = (name: string) =>
        secondaries.map(({ server }) => server.ask(name, 'A').answers[0]?.data);

      const first = run('deploy');
      expect(first).toMatchObject({ status: 0, stderr: '' });
      expect(first.stdout).toContain(`\n${ns1.server.configuration} gets an include`);
      expect(others.ns3.run('ls /var/lib/nsd/nozone')).toContain('nozone-keys.conf');
      expect(answers('web.example.com')).toEqual(Array(3).fill('192.0.2.10'));
      nozone(['set', 'site', 'machines', 'web', 'ipv4', '192.0.2.11'], { cwd });
      nozone(['set', 'site', '--yaml', 'domains', '[example.com, example.org]'], { cwd });
      expect(run('deploy')).toMatchObject({ status: 0, stderr: '' });
      expect([...answers('web.example.com'), ...answers('web.example.org')]).toEqual(
        Array(6).fill('192.0.2.11'),
      );
      const verified = JSON.parse(run('verify', '--format', 'json').stdout);
      expect(verified.ok).toBe(true);
      expect(verified.servers.flatMap(({ zones }) => zones.map(({ method }) => method))).toEqual(
        Array(8).fill('read'),
      );
      expect(Object.values(fleet.hosts).flatMap(({ folder }) => readdirSync(folder))).toEqual([]);
      expect(JSON.stringify([first, readFiles(cwd), readFiles(fleet.home)])).not.toContain(secret);

      await others.ns3.sshd.stop();
      nozone(['set', 'site', 'machines', 'web', 'ipv4', '192.0.2.12'], { cwd });
      const partly = run('deploy');
      expect(partly).toMatchObject({ status: 2, stderr: expect.stringContaining('catches up ns3') });
      expect(others.ns4.server.ask('web.example.com', 'A').answers[0].data).toBe('192.0.2.12');
    } finally {
      await fleet.stop();
    }
  });
});
