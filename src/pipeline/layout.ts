import { resolve } from 'node:path';
import { quote, series } from '../base/diagnostics/wording';
import { attempt, EnvironmentError, Invalid } from '../base/errors';
import { parseAddress } from '../dns/address';
import type { ServerAddress } from '../dns/server-address';
import type { Role } from '../syntax/named-conf/grammar';
import { fitsConfString } from '../syntax/named-conf/print';
import type { Project } from './read/project';
import type { Layout, ServerProfile, Targets } from './target';

/** Where the original NoZone put its files. */
const ORIGINAL_FOLDERS = { conf: '/etc/named', data: '/var/named/data' };

/** What is left out is as the project says, or else a primary of the default target. */
export interface ServerChoice {
  readonly address?: ServerAddress | undefined;
  readonly primaries?: readonly string[] | undefined;
  readonly role?: Role | undefined;
  readonly target?: string | undefined;
  /** One of the target's `versions`. */
  readonly version?: string | undefined;
}

export interface LayoutOptions extends ServerChoice {
  readonly out?: string | undefined;
  readonly confdir?: string | undefined;
  readonly datadir?: string | undefined;
}

/** Where files are written on this machine. */
export interface Folders {
  readonly conf: string;
  readonly data: string;
}

export interface Placement {
  readonly layout: Layout;
  readonly folders: Folders;
  /** False if a folder is the original's only because nothing else was said. */
  readonly isChosen: boolean;
}

/** Options come before the project's `output`, and that before the original's folders. */
export function placeOutput(
  options: LayoutOptions,
  { project, targets }: { readonly project: Project; readonly targets: Targets },
  cwd: string,
): Placement {
  const folder = (key: 'out' | 'confdir' | 'datadir'): string | undefined => {
    const option = options[key];
    return option === undefined ? project.output.get(key)?.value : resolve(cwd, option);
  };
  const out = folder('out');
  const [conf, data] = [folder('confdir') ?? out, folder('datadir') ?? out];
  const confdir = writable(conf ?? ORIGINAL_FOLDERS.conf);
  const datadir = writable(data ?? ORIGINAL_FOLDERS.data);
  return {
    layout: { confdir, datadir, ...profileOf(options, project, targets) },
    folders: { conf: out ?? confdir, data: out ?? datadir },
    isChosen: conf !== undefined && data !== undefined,
  };
}

export function profileOf(choice: ServerChoice, project: Project, targets: Targets): ServerProfile {
  const primaries = [...new Set(choice.primaries?.map(primaryAddress))];
  const role = choice.role ?? (primaries.length > 0 ? 'secondary' : 'primary');
  if (role === 'primary' && primaries.length > 0) {
    throw new EnvironmentError(
      'a primary fetches from no other server',
      'leave out the role or the primaries',
    );
  }
  const usual = project.target?.value ?? targets[0].name;
  const wanted = choice.target ?? usual;
  // The project's version is that of its own target, and says nothing of another.
  const version = choice.version ?? (wanted === usual ? project.version : undefined);
  const target = targets.find(({ name }) => name === wanted);
  if (target) return { target, role, version, primaries, address: choice.address };
  const names = targets.map(({ name }) => name);
  throw new RangeError(`target must be ${series(names, 'or')}`);
}

/** Those of the project's primaries, or else that of its `output`. */
export function primaryProfilesOf(project: Project, targets: Targets): ServerProfile[] {
  const primaries = project.servers.filter(({ role }) => role === 'primary');
  return (primaries.length > 0 ? primaries : [{}]).map((server) => profileOf(server, project, targets));
}

function writable(path: string): string {
  if (fitsConfString(`${path}/`)) return path;
  throw new EnvironmentError(
    `the path ${quote(path)} cannot be written in named.conf`,
    'use a folder with a plainer name',
  );
}

function primaryAddress(text: string): string {
  const address = attempt(parseAddress, text);
  if (!(address instanceof Invalid)) return address;
  throw new EnvironmentError(
    `the primary ${quote(text)} is not an IP address`,
    'give each primary by its address alone',
  );
}
