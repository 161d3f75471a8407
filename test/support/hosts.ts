// Stand-ins for other machines: a real sshd on loopback, with a folder that only its side can see, and no Node.
// They need root, so use `describeWith('OpenSSH', ...)` and `testAsRoot`.
import { appendFileSync, chmodSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, LOOPBACK, startDaemon, type Daemon } from './daemon';
import { outputOf, run } from './run';
import { scratch, writeFiles } from './scratch';
import { START_SERVER, type Server } from './servers';

/** A user without privileges, whom every host has. */
export const GUEST = { name: 'guest', id: 4321 };

export interface SshHost {
  /** Its destination for ssh. */
  name: string;
  /** On this side it stays empty. */
  folder: string;
  sshd: Daemon;
  /** A process on the host. */
  pid: number;
  /** Where a test can reach a path of the host. */
  reach(path: string): string;
  /** Runs a shell script there, not through ssh, and gives its output. */
  run(script: string): string;
  stop(): Promise<void>;
}

export interface Host extends SshHost {
  server: Server;
  /** Where it is deployed to. */
  out: string;
  /** Its value under `servers`, with more keys such as `role: secondary`. */
  entry(more?: string): string;
}

/** An ssh configuration with one key, which knows the hosts that were started with it. */
export function sshClient() {
  const home = scratch({ config: '', known_hosts: '' });
  chmodSync(home, 0o755);
  outputOf('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(home, 'id')]);
  const command = ['ssh', '-F', join(home, 'config')];
  return { home, command, ssh: command.join(' ') };
}

/** Since 9.8, sshd turns an address away after failed logins, and has parts that an unpacked one would not find. */
function settingsFor(sshd: string): string {
  const [major, minor] = /OpenSSH_(\d+)\.(\d+)/
    .exec(run(sshd, ['-V']).stderr)!
    .slice(1)
    .map(Number);
  if (major * 100 + minor < 908) return '';
  const parts = Object.entries({ SshdSessionPath: 'sshd-session', SshdAuthPath: 'sshd-auth' })
    .map(([keyword, name]) => [keyword, join(sshd, '../../tree/usr/lib/openssh', name)])
    .filter(([, path]) => existsSync(path));
  return ['PerSourcePenalties no', ...parts.map((words) => words.join(' '))].join('\n');
}

export async function startSshHost(name: string, { home }: { home: string }): Promise<SshHost> {
  const [port, folder, own] = [await freePort(), join(home, name), join(home, `${name}.host`)];
  mkdirSync(folder);
  // sshd starts only by its absolute path.
  const program = process.env
    .PATH!.split(':')
    .map((path) => join(path, 'sshd'))
    .find(existsSync)!;
  const others = readFileSync('/etc/passwd', 'utf8').replace(/^(?:root|sshd|guest):.*\n/gm, '');
  writeFiles(own, {
    passwd: `root:*:0:0::/:/bin/sh\nsshd:*:4320:4320::/:/bin/false\n${GUEST.name}:*:${GUEST.id}:${GUEST.id}::/:/bin/sh\n${others}`,
    sshd_config: `ListenAddress ${LOOPBACK}:${port}
HostKey ${home}/id
AuthorizedKeysFile ${home}/id.pub
PidFile none
StrictModes no
UsePAM no
PasswordAuthentication no
UseDNS no
SetEnv "PATH=${folder}/bin:${process.env.PATH}" TMPDIR=${folder}/tmp
${settingsFor(program)}
`,
  });
  appendFileSync(
    join(home, 'known_hosts'),
    `[${LOOPBACK}]:${port} ${readFileSync(join(home, 'id.pub'), 'utf8')}`,
  );
  appendFileSync(
    join(home, 'config'),
    `Host ${name}
  HostName ${LOOPBACK}
  Port ${port}
  IdentityFile ${home}/id
  IdentitiesOnly yes
  IdentityAgent none
  KexAlgorithms curve25519-sha256
  UserKnownHostsFile ${home}/known_hosts
`,
  );
  // An sshd that was only unpacked has neither its user nor its folder, so the host gets both.
  const script = `mount -t tmpfs -o mode=755 none "$1"; mkdir -m 1777 "$1/tmp"
    mount -t tmpfs -o mode=755 none /run; mkdir /run/sshd
    mount --bind "$2/passwd" /etc/passwd; mount --bind /dev/null "$3"
    echo "host $$"; exec sleep infinity`;
  const keeper = await startDaemon(
    'unshare',
    ['-m', 'sh', '-ec', script, 'sh', folder, own, process.execPath],
    /host \d+\n/,
  );
  const pid = Number(/host (\d+)/.exec(keeper.log())?.[1]);
  const inside = ['-t', String(pid), '-m'];
  const sshd = await startDaemon(
    'nsenter',
    [...inside, program, '-D', '-e', '-f', join(own, 'sshd_config')],
    /Server listening/,
  );
  return {
    name,
    folder,
    sshd,
    pid,
    reach: (path) => `/proc/${pid}/root${path}`,
    run: (text) => outputOf('nsenter', [...inside, 'sh', '-ec', text]),
    async stop() {
      await Promise.all([sshd.stop(), keeper.stop()]);
    },
  };
}

/** Hosts by name, each with a name server that has no zones. `ssh` is the value for `--ssh`. */
export async function startHosts<Name extends string>(targets: Record<Name, keyof typeof START_SERVER>) {
  const client = sshClient();
  const start = async (name: Name): Promise<[Name, Host]> => {
    const host = await startSshHost(name, client);
    const server = await START_SERVER[targets[name]]({ folder: host.folder, beside: host.pid });
    const out = join(host.folder, 'nozone');
    const keys = `address: '${LOOPBACK}:${server.port}', ssh: ${name}, target: ${targets[name]}, out: ${out}, datadir: ${out}, named-conf: ${server.configuration}, rndc: ${server.control.join(' ')}`;
    const stop = async () => {
      await server.stop();
      await host.stop();
    };
    return [name, { ...host, server, out, stop, entry: (more) => `{${keys}${more ? `, ${more}` : ''}}` }];
  };
  const started = await Promise.all((Object.keys(targets) as Name[]).map(start));
  return {
    ...client,
    hosts: Object.fromEntries(started) as Record<Name, Host>,
    async stop() {
      await Promise.all(started.map(([, host]) => host.stop()));
    },
  };
}
