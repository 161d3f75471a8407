// A server on loopback, a project, and `nozone deploy` between them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterEach, expect } from '@jest/globals';
import { cliPath, neutralEnvironment, nozone } from '../../support/cli';
import { eventually, startDaemon, type Daemon } from '../../support/daemon';
import { gitEnvironment } from '../../support/git';
import { outputOf } from '../../support/run';
import { scratch, writeFiles } from '../../support/scratch';
import { START_SERVER, type ServerOptions } from '../../support/servers';

export const OLD = '192.0.2.10';
export const NEW = '192.0.2.11';

export const VIEWS = 'views: {inside: {match-clients: [127.0.0.2]}, outside: {match-clients: [any]}}';

const running: Daemon[] = [];

afterEach(async () => {
  await Promise.all(running.splice(0).map((server) => server.stop()));
});

/** A zone of a project. `more` is YAML in flow style. */
export function zone(name: string, domains: string, address = OLD, more = ''): string {
  return `  ${name}: {domains: [${domains}], dns: [a.example.net., b.example.net.], machines: {web: {ipv4: ${address}}}, default: web, ${more}}\n`;
}

export async function primary(
  target: keyof typeof START_SERVER = 'bind',
  options: ServerOptions & { options?: string } = {},
) {
  const server = await START_SERVER[target](options);
  running.push(server);
  const [root, tools] = [scratch(), scratch()];
  const out = join(server.folder, 'zones');
  const [log, wrapper] = [join(tools, 'log'), join(tools, 'control')];

  /** Shell that runs before each command of the control program, and may exit in its place. */
  const intercept = (script: string) => {
    const real = server.control.map((word) => `'${word}'`).join(' ');
    writeFiles(tools, {
      control: `#!/bin/sh\necho "$*" >> '${log}'\ncd '${tools}'\nreal() { ${real} "$@"; }\n${script}\nreal "$@"\n`,
    });
    chmodSync(wrapper, 0o755);
  };
  intercept('');
  const args = (more: string[]) => [
    ...['deploy', '--out', out, '--target', target, '--named-conf', server.configuration],
    ...['--server', `127.0.0.1:${server.port}`, '--rndc', wrapper, ...more],
  ];
  const env = { ...gitEnvironment };
  const control = (...words: string[]) =>
    outputOf(server.control[0]!, [...server.control.slice(1), ...words]);
  const commands = () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : []);

  return {
    server,
    root,
    out,
    intercept,
    commands,
    args,
    /** Stops named, and starts it again after `meanwhile`. `flags` are for named. */
    async restart(meanwhile = () => {}, ...flags: string[]) {
      await Promise.all(running.splice(0).map((daemon) => daemon.stop()));
      meanwhile();
      const words = ['-c', server.configuration, ...flags];
      if (target === 'knot') running.push(await startDaemon('knotd', words, /control, binding to/));
      else running.push(await startDaemon('named', ['-g', '-n', '1', ...words], /^\S+ \S+ running$/m));
    },
    project: (zones: string, top = '') => writeFiles(root, { 'nozone.yaml': `${top}\nzones:\n${zones}` }),
    /** `orders` are the commands that it sent, less those that only ask. */
    deploy(...more: string[]) {
      rmSync(log, { force: true });
      const outcome = nozone(args(more), { cwd: root, env });
      return {
        ...outcome,
        orders: commands().filter((line) => !/^((zone-?)?status|dumpdb|zone-read)/.test(line)),
      };
    },
    /** It has a process group of its own, as at a terminal, so an interception may signal -$PPID. */
    async deployUntilSignal(...more: string[]) {
      const child = spawn(process.execPath, [cliPath, ...args(more)], {
        cwd: root,
        env: { ...process.env, ...neutralEnvironment },
        detached: true,
        stdio: ['ignore', 'ignore', 'pipe'],
      });
      const [stderr, [, signal]] = await Promise.all([text(child.stderr), once(child, 'close')]);
      return { signal, stderr };
    },
    control,
    /** For a test in which `deploy` waits in vain. */
    shortenWait: () => Object.assign(env, { NOZONE_TEST_WAIT_MS: '3000' }),
    /** named tells only the second in which it read its configuration. This waits for the next. */
    async pastLastConfigured() {
      const configuredAt = Date.parse(/^last configured: (.*)/m.exec(control('status'))[1]);
      await eventually(() => expect(Date.now()).toBeGreaterThan(configuredAt + 1000));
    },
    address: (name: string) => server.ask(name, 'A').answers.find(({ type }) => type === 'A')?.data,
    addressInside: (name: string) =>
      outputOf('dig', ['-r', '+short', '-b', '127.0.0.2', '@127.0.0.1', '-p', `${server.port}`, name]).trim(),
    serial: (name: string) => Number(server.ask(name, 'SOA').answers[0]?.data.split(' ')[2]),
    isSigned: (name: string) => server.ask(name, 'DNSKEY').answers.length > 0,
  };
}
