// The machine that is deployed to: its server, that server's configuration, and the folders.
import { isAbsolute, join, resolve } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import type { ZoneId } from '../../dns/zone-id';
import { statIfThere, isOnDisk } from '../../host/disk';
import type { ServerAddress } from '../../host/server-address';
import type { Folders } from '../../pipeline/layout';
import type { Target } from '../../pipeline/read/project';
import type { ServerSettings } from '../../pipeline/read/server/settings';
import { dataFilePath, INDEX_FILE, NAMED_FILE } from '../../pipeline/render/file-names';
import type { OutputFile } from '../../pipeline/render/output-file';
import { Bind } from './bind';
import { BIND_DIALECT } from './bind-configuration';
import { Configuration } from './configuration';
import { ControlProgram } from './control';
import { knot } from './knot';
import type { NameServer, ServerStatus } from './name-server';
import { nsd } from './nsd';

export interface SiteOptions {
  readonly target: Target;
  readonly folders: Folders;
  readonly address: ServerAddress;
  readonly command: readonly string[] | undefined;
  readonly namedConf: string | undefined;
}

export interface Site {
  readonly server: NameServer;
  readonly address: ServerAddress;
  readonly status: ServerStatus;
  readonly folders: Folders;
  /** As it is on the disk before the deploy, from its main file down. */
  readonly configuration: Configuration;
  /** The file that gets the include: the main file, or one that it includes. */
  readonly namedConf: string;
}

const USUAL: Record<Target, { readonly program: string; readonly files: readonly string[] }> = {
  bind: { program: 'rndc', files: ['/etc/bind/named.conf', '/etc/named.conf'] },
  nsd: { program: 'nsd-control', files: ['/etc/nsd/nsd.conf'] },
  knot: { program: 'knotc', files: ['/etc/knot/knot.conf'] },
};

export async function openSite(options: SiteOptions, settings: ServerSettings): Promise<Site> {
  const { target, folders, address, namedConf: named } = options;
  const { program, files } = USUAL[target];
  // rndc has a configuration of its own, but the other two read their server's.
  const sharesFile = target !== 'bind';
  const command = options.command ?? [program, ...(sharesFile && named !== undefined ? ['-c', named] : [])];
  const control = new ControlProgram(command);
  let root = '';
  const onDisk = (): { configuration: Configuration; index: string } => ({
    configuration: new Configuration(root, BIND_DIALECT),
    index: join(folders.conf, INDEX_FILE),
  });
  const server =
    target === 'bind' ? new Bind(control, address, onDisk) : { nsd, knot }[target](control, address);

  const status = await server.status();
  const told =
    sharesFile && command.includes('-c') ? command[command.indexOf('-c') + 1] : status.configuration;
  const running =
    told !== undefined && (sharesFile || isAbsolute(told)) && isOnDisk(told) ? resolve(told) : undefined;
  const namedConf = named ?? running ?? files.find((path) => isOnDisk(path));
  const isGenerated = settings.named !== undefined && namedConf === join(folders.conf, NAMED_FILE);
  if (namedConf === undefined || !(isGenerated || statIfThere(namedConf)?.isFile())) {
    throw new EnvironmentError(
      namedConf === undefined
        ? `cannot find the configuration of ${server.name}`
        : `there is no file ${namedConf}`,
      `name the file that ${server.name} reads with --named-conf`,
    );
  }
  const whole = new Configuration(running ?? namedConf, server.dialect);
  const configuration = whole.get(namedConf) ? whole : new Configuration(namedConf, server.dialect);
  root = configuration.root;
  return { server, address, status, folders, configuration, namedConf };
}

export function dataPathIn({ data }: Folders, { domain, view }: ZoneId): string {
  return join(data, dataFilePath({ domain, view }));
}

export function pathOf({ conf, data }: Folders, { kind, name }: Pick<OutputFile, 'kind' | 'name'>): string {
  return join(kind === 'data' ? data : conf, name);
}

/** The one folder, or the two. */
export function distinctFolders({ conf, data }: Folders): string[] {
  return [...new Set([conf, data])];
}
