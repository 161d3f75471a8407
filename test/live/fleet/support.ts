// Several name servers on this machine, and a project that lists them.
import { join } from 'node:path';
import { afterEach } from '@jest/globals';
import { nozone } from '../../support/cli';
import { scratch, writeFiles } from '../../support/scratch';
import { keyFileText, START_SERVER, type Server } from '../../support/servers';

type Software = keyof typeof START_SERVER;

const running: Server[] = [];
afterEach(() => Promise.all(running.splice(0).map((server) => server.stop())));

export const SECRET = Buffer.from('a secret of thirty-two bytes, ok').toString('base64');

export interface Content {
  web?: string;
  domains?: string;
  /** More lines for the zone. */
  zone?: string;
  /** More lines for the top level. */
  top?: string;
  /** More fields for each entry of `secondaries`. */
  secondary?: string;
  /** Values that take the place of the servers' own. */
  entries?: Record<string, string>;
}

/** A name that starts with p is a primary's. */
export async function startFleet(targets: Record<string, Software>) {
  const started = await Promise.all(
    Object.entries(targets).map(async ([name, target]) => [name, await START_SERVER[target]()] as const),
  );
  running.push(...started.map(([, server]) => server));
  const folder = scratch({ 'xfr.key': keyFileText('xfr', SECRET) });
  const isPrimary = (name: string) => name.startsWith('p');
  const entry = (name: string, { port, folder: own, configuration, control }: Server) =>
    `{address: '127.0.0.1:${port}', ssh: local, target: ${targets[name]}, role: ${isPrimary(name) ? 'primary' : 'secondary'}, out: ${own}/nozone, named-conf: ${configuration}, rndc: ${control.join(' ')}}`;
  const peers = (primaries: boolean, more = '') =>
    started
      .filter(([name]) => isPrimary(name) === primaries)
      .map(([, { port }]) => `{address: 127.0.0.1, port: ${port}, ${more}}`);
  const secondaries = (more: string) =>
    peers(false).length > 0 ? `secondaries: [${peers(false, more).join(', ')}], ` : '';
  const write = ({
    web = '192.0.2.10',
    domains = 'example.com',
    zone = '',
    top = '',
    secondary = '',
    entries = {},
  }: Content = {}) => {
    writeFiles(folder, {
      'nozone.yaml': `servers:
${started.map(([name, server]) => `  ${name}: ${entries[name] ?? entry(name, server)}`).join('\n')}
keys: {xfr: {file: ${join(folder, 'xfr.key')}}}
${top}
zones:
  served:
    dns: [ns1.example.net., ns2.example.net.]
    transfer: {primaries: [${peers(true).join(', ')}], ${secondaries(secondary)}key: xfr}
  site:
    inherits: served
    domains: [${domains}]
    machines: {web: {ipv4: ${web}}}
    ${zone}
`,
    });
  };
  write();
  const run = (...args: string[]) => nozone(args, { cwd: folder });
  /** For a deploy that has to wait in vain. */
  const runImpatiently = (...args: string[]) =>
    nozone(args, { cwd: folder, env: { NOZONE_TEST_WAIT_MS: '1000' } });
  const web = (name = 'web.example.com') =>
    started.map(([, server]) => server.ask(name, 'A').answers[0]?.data);
  const serials = () =>
    started.map(([, server]) => Number(server.ask('example.com', 'SOA').answers[0]?.data.split(' ')[2]));
  return { servers: Object.fromEntries(started), folder, write, run, runImpatiently, web, serials };
}

/** Of a deploy with `--format json`: each server's name and outcome. */
export const outcomes = ({ stdout }) =>
  JSON.parse(stdout).servers.map(({ name, outcome }) => `${name} ${outcome}`);
