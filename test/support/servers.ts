// BIND, NSD and Knot on loopback, each with its control program. They notify only the addresses that a zone lists.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { freePort, LOOPBACK, startDaemon } from './daemon';
import { asking, loopbackOptions, type Named } from './named';
import { scratch, writeFiles } from './scratch';

export interface ServerOptions {
  /** Give one from `freePort` where a project has to name it before the server starts. */
  port?: number;
  /** Its working folder. */
  folder?: string;
  /** The path of a file for its configuration to include, such as a rendered nozone.conf. */
  include?: string;
  /** Text for its configuration, which stands before that include. */
  statements?: string;
  /** A process whose view of the files it is to share. */
  beside?: number;
}

export interface Server extends Named {
  folder: string;
  /** The path of its named.conf, nsd.conf or knot.conf. */
  configuration: string;
  /** The words that run rndc, nsd-control or knotc against it. */
  control: string[];
}

/** A new key, as tsig-keygen writes it. */
export function keyFileText(name: string, secret = randomBytes(32).toString('base64')): string {
  return `key "${name}" {\n\talgorithm hmac-sha256;\n\tsecret "${secret}";\n};\n`;
}

async function prepare(options: ServerOptions, name: string) {
  const { port = await freePort(), folder = scratch(), include, statements = '' } = options;
  const including = name === 'named.conf' ? `include "${include}";` : `include: "${include}"`;
  const { beside } = options;
  const reach = beside ? `/proc/${beside}/root${folder}` : folder;
  const write = (head: string, files = {}) => {
    writeFiles(reach, { ...files, [name]: `${head}\n${statements}\n${include ? `${including}\n` : ''}` });
  };
  const start = (program: string, args: string[], ready: RegExp) =>
    beside
      ? startDaemon('nsenter', ['-t', String(beside), '-m', program, ...args], ready)
      : startDaemon(program, args, ready);
  return { port, folder, configuration: join(folder, name), write, start };
}

/** `options` is more text for its options statement. */
export async function startBind(settings: ServerOptions & { options?: string } = {}): Promise<Server> {
  const { port, folder, configuration, write, start } = await prepare(settings, 'named.conf');
  const [controlPort, key] = [await freePort(), join(folder, 'rndc.key')];
  write(
    `options {${loopbackOptions(folder, port)}
  notify explicit;
  notify-delay 0;
  ${settings.options ?? ''}
};
include "${key}";
controls { inet ${LOOPBACK} port ${controlPort} allow { ${LOOPBACK}; } keys { "control"; }; };`,
    { 'rndc.key': keyFileText('control') },
  );
  const control = ['rndc', '-s', LOOPBACK, '-p', String(controlPort), '-k', key];
  const daemon = await start('named', ['-g', '-n', '1', '-c', configuration], /^\S+ \S+ running$/m);
  return { ...daemon, ...asking(port), folder, configuration, control };
}

export async function startNsd(options: ServerOptions = {}): Promise<Server> {
  const { port, folder, configuration, write, start } = await prepare(options, 'nsd.conf');
  write(`server:
  ip-address: ${LOOPBACK}@${port}
  username: ""
  database: ""
  pidfile: ""
  zonesdir: "${folder}"
  zonelistfile: "${folder}/zone.list"
  xfrdfile: "${folder}/xfrd.state"
  xfrdir: "${folder}"
  xfrd-reload-timeout: 0
  verbosity: 1
remote-control:
  control-enable: yes
  control-interface: "${folder}/nsd.sock"`);
  const daemon = await start('nsd', ['-d', '-c', configuration], /nsd started/);
  return { ...daemon, ...asking(port), folder, configuration, control: ['nsd-control', '-c', configuration] };
}

/** Knot loads its zones after it has started, so ask it `eventually`. `ask` reaches no other `address` than 127.0.0.1. */
export async function startKnot(options: ServerOptions & { address?: string } = {}): Promise<Server> {
  const { port, folder, configuration, write, start } = await prepare(options, 'knot.conf');
  write(`server:
  listen: ${options.address ?? LOOPBACK}@${port}
  rundir: "${folder}"
  udp-workers: 1
  tcp-workers: 1
log:
  - target: stderr
    any: info
database:
  storage: "${folder}"`);
  const daemon = await start('knotd', ['-c', configuration], /control, binding to/);
  return { ...daemon, ...asking(port), folder, configuration, control: ['knotc', '-c', configuration] };
}

export const START_SERVER = { bind: startBind, nsd: startNsd, knot: startKnot };
