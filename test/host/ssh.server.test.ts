// What is particular to the machine behind ssh: how it connects, and what a lost connection leaves.
import { chmodSync, chownSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect } from '@jest/globals';
import { NoConnection, type SshOptions } from '../../src/host/ssh/connection';
import { sshMachine } from '../../src/host/ssh/machine';
import { describeWith } from '../support/bind';
import { cliPath } from '../support/cli';
import { eventually } from '../support/daemon';
import { GUEST, sshClient, startSshHost } from '../support/hosts';
import { testAsRoot } from '../support/root';
import { run } from '../support/run';
import { readFiles, scratch, writeFiles } from '../support/scratch';

const stops: (() => Promise<void>)[] = [];
afterEach(async () => {
  for (const stop of stops.splice(0).reverse()) await stop();
});

async function started() {
  const client = sshClient();
  const host = await startSshHost('ns1', client);
  stops.push(host.stop);
  const connect = async (options: Partial<SshOptions> = {}) => {
    const machine = await sshMachine({ destination: 'ns1', command: client.command, ...options });
    stops.push(machine.close);
    return machine;
  };
  /** A command for ssh that is a script, in which `real` is the true one. */
  const wrapped = (script: string) => {
    writeFiles(client.home, { wrapper: `cd ${client.home}; real() { ${client.ssh} "$@"; }\n${script}\n` });
    return ['sh', join(client.home, 'wrapper')];
  };
  return { ...client, host, connect, wrapped, out: join(host.folder, 'out') };
}

describeWith('OpenSSH', 'ssh', () => {
  testAsRoot('refuses a host key that is unknown or has changed, whatever the options say', async () => {
    const { home, command, connect } = await started();
    const known = readFileSync(join(home, 'known_hosts'), 'utf8');
    const other = readFileSync(join(sshClient().home, 'id.pub'), 'utf8');
    for (const text of ['', known.replace(/ .*\n/, ` ${other}`)]) {
      writeFiles(home, { known_hosts: text });
      await expect(
        connect({ command: [...command, '-o', 'StrictHostKeyChecking=no'] }),
      ).rejects.toMatchObject({
        message: expect.stringMatching(/^cannot connect to ns1: .*Host key verification failed/),
        hint: expect.stringContaining('fingerprint'),
      });
      expect(readFileSync(join(home, 'known_hosts'), 'utf8')).toBe(text);
    }
  });

  testAsRoot('names a host that is down, a missing client, and a destination that is none', async () => {
    const { host, connect } = await started();
    await host.sshd.stop();
    await expect(connect()).rejects.toThrow(/^cannot connect to ns1: .*Connection refused/);
    await expect(connect({ command: ['no-such-ssh'] })).rejects.toThrow(/no-such-ssh.*not found/);
    for (const destination of ['-V', 'root@-V', 'ns1 true', 'a;b', '$(true)@ns1', ''])
      await expect(connect({ destination, command: ['false'] })).rejects.toThrow('is no destination');
  });

  testAsRoot('never prompts, passes over what a login prints, and goes through sudo -n', async () => {
    const { home, host, connect, wrapped } = await started();
    writeFiles(host.reach(host.folder), {
      'bin/sudo': '#!/bin/sh\nexport SUDO_WORDS="$*"; shift; exec "$@"\n',
    });
    chmodSync(host.reach(join(host.folder, 'bin/sudo')), 0o755);
    const machine = await connect({
      sudo: true,
      command: wrapped('echo "$*" >args; echo Welcome; real "$@"'),
    });
    expect(await machine.run([{ words: ['printenv', 'SUDO_WORDS'] }])).toMatchObject([{ stdout: '-n sh\n' }]);
    expect(readFileSync(join(home, 'args'), 'utf8')).toMatch(/BatchMode=yes .* -- ns1 sudo -n sh\n$/);
  });

  testAsRoot('says what a user without privileges may not do', async () => {
    const { host, connect, out } = await started();
    const [secret, shared] = [join(host.folder, 'secret'), join(out, 'shared')];
    writeFiles(host.reach(host.folder), { secret: 'secret', 'out/shared': 'old' });
    chmodSync(host.reach(secret), 0o600);
    chmodSync(host.reach(shared), 0o640);
    chownSync(host.reach(out), GUEST.id, GUEST.id);
    const machine = await connect({ destination: `${GUEST.name}@ns1` });
    const found = await machine.read([{ path: secret, withBytes: true }]);
    expect(found.get(secret)?.failure?.message).toBe(`cannot read ${secret}: permission denied`);
    const write = (path: string) => machine.install({ phases: [[{ path, text: 'new' }]] });
    await expect(write(secret)).rejects.toThrow(`cannot write ${secret}: permission denied`);
    await expect(write(shared)).rejects.toThrow('its group would no longer be able to read it');
    await expect(machine.install({ grants: [{ path: secret, group: 5, access: 'read' }] })).rejects.toThrow(
      'cannot let the server read',
    );
    await expect(machine.withLock([host.folder], async () => undefined)).rejects.toThrow('permission denied');
    expect(readFiles(host.reach(out))).toEqual({ shared: 'old' });
  });

  testAsRoot(
    'takes as many round trips for many files as for one, and puts no content in an argument',
    async () => {
      const { home, host, connect, wrapped, out } = await started();
      const tools = ['cat', 'chmod', 'env', 'ln', 'mv', 'printf', 'sync', 'timeout'];
      for (const tool of tools) {
        const real = host.run(`PATH=/usr/bin:/bin; ls /usr/bin/${tool}`).trim();
        writeFiles(host.reach(host.folder), {
          [`bin/${tool}`]: `#!/bin/sh\necho "$*" >>${home}/arguments\nexec ${real} "$@"\n`,
        });
        chmodSync(host.reach(join(host.folder, 'bin', tool)), 0o755);
      }
      const trips = async (files: number) => {
        const machine = await connect({ command: wrapped('tee sent | real "$@"') });
        const paths = Array.from({ length: files }, (_, index) => join(out, `${files}-${index}`));
        await machine.withLock([out], async () => {
          await machine.install({
            phases: [paths.map((path) => ({ path, text: 'c2VjcmV0' }))],
            touches: paths,
          });
          await machine.read(paths.map((path) => ({ path, withBytes: true })));
          await machine.run(paths.map(() => ({ words: ['true'], input: 'c2VjcmV0' })));
        });
        await machine.close();
        return readFileSync(join(home, 'sent'), 'utf8').match(/; nz_answer$/gm)!.length;
      };
      expect(await trips(110)).toBe(await trips(1));
      expect(readFileSync(join(home, 'arguments'), 'utf8')).toContain(`${out}/1-0`);
      expect(readFileSync(join(home, 'arguments'), 'utf8')).not.toContain('c2VjcmV0');
    },
  );

  testAsRoot('shares its lock with another connection, and with a run on the server', async () => {
    const { connect } = await started();
    // Both sides see this folder, so the command here is as one on the server.
    const cwd = scratch({
      'nozone.yaml': 'zones: {a: {domains: a.test, dns: [a.example.net., b.example.net.]}}',
    });
    const render = () => run(process.execPath, [cliPath, 'render', '--out', 'out'], { cwd });
    const [first, second, folders] = [await connect(), await connect(), [join(cwd, 'out')]];
    await first.withLock(folders, async () => {
      expect(render().stderr).toContain('another nozone is writing');
      await expect(second.withLock(folders, async () => undefined)).rejects.toThrow(
        'another nozone is writing',
      );
    });
    expect(render().status).toBe(0);
  });

  testAsRoot('begins no install of which only a part came, and leaves nothing behind', async () => {
    const { host, connect, wrapped, out } = await started();
    mkdirSync(host.reach(out));
    const machine = await connect({ command: wrapped(`sed -u '/^nz_replace .*second/Q' | real "$@"`) });
    const changes = ['first', 'second'].map((name) => ({ path: join(out, name), text: 'new' }));
    await expect(machine.withLock([out], () => machine.install({ phases: [changes] }))).rejects.toThrow(
      NoConnection,
    );
    await eventually(() => {
      expect(readFiles(host.reach(host.folder))).toEqual({});
    });
  });

  testAsRoot('gives up the lock of a connection that has gone silent', async () => {
    const { home, host, connect, wrapped, out } = await started();
    const command = wrapped(`{ sed -u '/silence/Q'; cat >/dev/null; } | { real "$@"; touch ended; }`);
    const machine = await connect({ command, patienceSeconds: 2 });
    const working = machine.withLock([out], () => {
      expect(readdirSync(host.reach(out))).toHaveLength(1);
      return machine.run([{ words: ['echo', 'silence'] }]);
    });
    const failure = working.catch((error: unknown) => error);
    await eventually(() => {
      expect(existsSync(join(home, 'ended'))).toBe(true);
      expect(readdirSync(host.reach(out))).toEqual([]);
    });
    await machine.close();
    expect(await failure).toBeInstanceOf(NoConnection);
  });
});
