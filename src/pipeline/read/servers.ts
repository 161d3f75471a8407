// The top-level `servers`: the machines that serve the project, and how each is reached.
import { posix } from 'node:path';
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { Invalid, type Parser } from '../../base/errors';
import type { Place } from '../../base/file';
import { parseServerAddress, type ServerAddress } from '../../dns/server-address';
import type { Role } from '../../syntax/named-conf/grammar';
import { fitsConfString } from '../../syntax/named-conf/print';
import { pairOf } from '../../syntax/tree';
import { oneOf, parseFlag, parsePath } from '../entries/parsers';
import { Reader } from '../entries/reader';
import { parseVersion, type Software } from '../versions';
import { parseCommand } from './deploy';
import type { ProjectFile } from './files';
import { itemsIn } from './server/read';

/** The `ssh` of a server on the machine that nozone runs on. */
export const LOCAL = 'local';

export interface ProjectServer {
  readonly name: string;
  readonly at: Place;
  readonly address: ServerAddress;
  /** A destination for ssh, or `LOCAL`. Without it, the server is only asked questions. */
  readonly ssh: string | undefined;
  readonly role: Role;
  /** The name of a target. */
  readonly target: string;
  /** One of that target's `versions`. */
  readonly version: string | undefined;
  readonly sudo: boolean;
  /** The paths are absolute, and on that server. */
  readonly out: string | undefined;
  readonly datadir: string | undefined;
  readonly namedConf: string | undefined;
  readonly root: string | undefined;
  readonly command: readonly string[] | undefined;
}

type KnownTarget = Software & { readonly name: string };

/** ssh hands a user and a host to the shell of a ProxyCommand, so neither has a character that starts a command. */
const DESTINATION = /^(?:ssh:\/\/)?(?:\w[\w.@+-]*@)?(?:[\w:][\w.:-]*|\[[\da-f:.]+\](?::\d+)?)$/i;

/** `usualTarget` is that of a server that names none. It is undefined if `output.target` is wrong. */
export function readServers(
  files: readonly ProjectFile[],
  targets: readonly KnownTarget[],
  usualTarget: string | undefined,
  report: Report,
): { servers: ProjectServer[]; isWhole: boolean } {
  const reader = Reader.topLevel(report);
  const items = itemsIn(files, 'servers', report);
  const servers = items.flatMap(({ key: at, value }) => {
    const part = <T>(key: string, parse: Parser<T>): T | undefined => reader.part(value, key, parse)?.parsed;
    /** Undefined if it is wrong, so that the project is not checked for a server that was never meant. */
    const partOr = <T>(key: string, parse: Parser<T>, usual: T | undefined): T | undefined =>
      pairOf(value, key) ? part(key, parse) : usual;
    const name = reader.value(at, parseServerName).parsed;
    const address = part('address', parseServerAddress);
    const role = partOr<Role>('role', oneOf('primary', 'secondary'), 'primary');
    const named = partOr('target', oneOf(...targets.map((one) => one.name)), usualTarget);
    const target = targets.find((one) => one.name === named);
    const rest = {
      ssh: part('ssh', parseDestination),
      version: target && part('version', (text) => parseVersion(target, text)),
      sudo: part('sudo', parseFlag) ?? false,
      out: part('out', parseServerPath),
      datadir: part('datadir', parseServerPath),
      namedConf: part('named-conf', parseServerPath),
      root: part('root', parseServerPath),
      command: part('rndc', parseCommand),
    };
    return name && address && role && target ? { name, at, address, role, target: target.name, ...rest } : [];
  });
  checkDistinct(servers, report);
  return { servers, isWhole: servers.length === items.length };
}

function checkDistinct(servers: readonly ProjectServer[], report: Report): void {
  const byPlace = new Map<string, ProjectServer>();
  for (const server of servers) {
    const { ssh, address, target, out, root } = server;
    const places = {
      // Each machine has a loopback of its own.
      address: [ssh, address.host.toLowerCase(), address.port],
      folder: ssh && [ssh, root, out ?? target],
    };
    for (const [what, parts] of Object.entries(places)) {
      const place = JSON.stringify([what, parts]);
      const first = parts ? byPlace.get(place) : undefined;
      byPlace.set(place, first ?? server);
      if (!first) continue;
      report({
        rule: 'invalid-value',
        at: server.at,
        message: `${quote(server.name)} has the same ${what} as ${quote(first.name)}`,
        hint: 'list each server once; two on one machine each need an address and an out of their own',
        notes: [{ at: first.at, message: 'the other is here' }],
      });
    }
  }
}

function parseServerName(text: string): string {
  if (/^\w[\w.-]*$/.test(text)) return text;
  throw new Invalid(
    `${quote(text)} cannot name a server`,
    'use letters, digits, dots and hyphens, as in ns1',
  );
}

function parseDestination(text: string): string {
  if (DESTINATION.test(text)) return text;
  throw new Invalid(
    `${quote(text)} is not a destination for ssh`,
    `write HOST, USER@HOST, ssh://USER@HOST:PORT or ${LOCAL}; options go into ~/.ssh/config`,
  );
}

function parseServerPath(text: string): string {
  if (!posix.isAbsolute(parsePath(text)))
    throw new Invalid(`${quote(text)} is not an absolute path`, 'write it as the server has it, from / on');
  if (fitsConfString(`${text}/`)) return posix.resolve(text);
  throw new Invalid(`the path ${quote(text)} cannot be written in named.conf`, 'use a plainer name');
}
