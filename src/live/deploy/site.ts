// The place that is deployed to: a machine, its name server, that server's configuration, and the folders.
import { isIP } from 'node:net';
import { join, resolve } from 'node:path';
import { series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { must } from '../../base/invariant';
import type { FileInfo, Machine } from '../../base/machine';
import { zoneName, type ZoneId } from '../../dns/zone-id';
import type { Folders } from '../../pipeline/layout';
import { dataFilePath, INDEX_FILE, NAMED_FILE, type OutputFile } from '../../pipeline/model/file-names';
import type { Target } from '../../pipeline/target';
import { ControlProgram } from '../../servers/common/control-program';
import type { ServerAddress } from '../../servers/common/dig';
import type {
  ServerConfiguration,
  ServerDriver,
  ServerStatus,
  ZoneStorage,
} from '../../servers/common/driver';
import type { SetupReader } from '../../servers/common/setup';
import { drivenTarget, driverOf } from '../../servers/targets';
import { Configuration } from './observe/configuration';
import { ServerFiles } from './observe/files';

/** A zone's file that stays where the server had it. */
export interface KeptFile extends ZoneId, ZoneStorage {
  /** Where `file` leads. */
  readonly path: string;
  /** No statement of nozone's names it yet. */
  readonly isNew: boolean;
}

export interface SiteOptions {
  readonly machine: Machine;
  readonly target: Target;
  readonly folders: Folders;
  readonly address: ServerAddress;
  readonly command: readonly string[] | undefined;
  readonly namedConf: string | undefined;
  /** The project writes a whole named.conf, which need not be there yet. */
  readonly writesNamedConf: boolean;
  /** The server's chroot, which `machine` is inside already. */
  readonly root?: string | undefined;
  /** The server's own statements for what the project defines are taken out. */
  readonly adopts?: boolean | undefined;
  /** Where people are shown paths from. */
  readonly cwd: string;
}

export interface DeploySite extends Pick<SiteOptions, 'machine' | 'folders' | 'address' | 'adopts'> {
  readonly server: ServerDriver;
  readonly status: ServerStatus;
  /** For a server whose configuration is not a named.conf. */
  readonly setup: SetupReader | undefined;
  /** As they are before the deploy. */
  readonly files: ServerFiles;
  /** Likewise, from the main file down. */
  readonly configuration: Configuration;
  /** The file that gets the include: the main file, or one that it includes. */
  readonly namedConf: string;
  /** By `zoneKey`. `withKeptFiles` finds them. */
  readonly keptFiles: ReadonlyMap<string, KeptFile>;
  /** Tells the driver which configuration is on the disk. */
  readonly assume: (configuration: ServerConfiguration) => void;
}

/**
 * nsd-control and knotc read the server's configuration, and fail if an include of it is missing. So while `work` runs,
 * an empty file stands in for a nozone.conf that is lost. It must not stay: a reload would then drop every zone.
 */
export async function withSite<T>(
  options: SiteOptions,
  work: (site: Promise<DeploySite>) => Promise<T>,
): Promise<T> {
  const { machine, folders } = options;
  const path = join(folders.conf, INDEX_FILE);
  const read = async (): Promise<FileInfo | undefined> =>
    (await machine.read([{ path, withBytes: true }])).get(path);
  const place = (text: string | undefined): Promise<void> =>
    machine.install({ folders: [folders.conf], phases: [[{ path, text }]] });
  const standIn = { isPlaced: false };
  const site = openSite(options).catch(async (error: unknown) => {
    if (!(error instanceof EnvironmentError) || !/include|nozone\.conf/.test(error.message) || (await read()))
      throw error;
    await place('');
    standIn.isPlaced = true;
    return openSite(options);
  });
  try {
    return await work(site);
  } finally {
    if (standIn.isPlaced && (await read())?.bytes?.length === 0) await place(undefined);
  }
}

export async function openSite(options: SiteOptions): Promise<DeploySite> {
  const { machine, target, folders, address } = options;
  const driver = driverOf(target);
  if (options.root !== undefined && !driver.takesRoot)
    throw new EnvironmentError(`${target.title} names its files by their whole paths`, 'leave --root out');
  const control = new ControlProgram(machine, options.command ?? driver.controlCommand(options.namedConf));
  const host = driver.hostOf?.(control);
  if (host !== undefined && isIP(host) && !isOwn(machine, host)) throw onAnotherHost(control.program, host);

  let assumed: ServerConfiguration | undefined;
  const server = driver.open({
    machine,
    control,
    address,
    configuration: () => must(assumed, "the server's configuration"),
    indexPath: join(folders.conf, INDEX_FILE),
    root: options.root,
  });
  const status = await server.status();
  const files = new ServerFiles(machine, options.cwd);
  await files.gatherOutput(distinctFolders(folders));
  const { namedConf, running } = await files.gather(() => findMainFile(options, files, server, status));
  const configuration = await files.gather(() => {
    const whole = new Configuration(files, running ?? namedConf, server.dialect);
    return running === undefined || whole.get(namedConf)
      ? whole
      : new Configuration(files, namedConf, server.dialect);
  });
  assumed = configuration;
  // A server in a container has a host name of its own, and yet shares this machine's files.
  if (status.host !== undefined && !isOwn(machine, status.host) && !(await server.inventory(() => true)))
    throw onAnotherHost(control.program, status.host);
  const assume = (next: ServerConfiguration): void => {
    assumed = next;
  };
  return {
    machine,
    server,
    address,
    status,
    setup: drivenTarget(target).setup,
    folders,
    files,
    configuration,
    namedConf,
    assume,
    adopts: options.adopts,
    keptFiles: new Map(),
  };
}

function findMainFile(
  { target, folders, namedConf: named, writesNamedConf }: SiteOptions,
  files: ServerFiles,
  server: ServerDriver,
  status: ServerStatus,
): { namedConf: string; running: string | undefined } {
  const isFile = (path: string): boolean => {
    const info = files.info(path, true);
    return info !== undefined && !info.entries && (path === named || !info.failure);
  };
  const told = server.mainFile(status);
  const running = told !== undefined && isFile(resolve(told)) ? resolve(told) : undefined;
  const namedConf = named ?? running ?? driverOf(target).usualFiles.find(isFile);
  const isGenerated = writesNamedConf && namedConf === join(folders.conf, NAMED_FILE);
  if (namedConf !== undefined && (isGenerated || isFile(namedConf))) return { namedConf, running };
  throw new EnvironmentError(
    namedConf === undefined
      ? `cannot find the configuration of ${server.name}`
      : `there is no file ${namedConf}`,
    `name the file that ${server.name} reads with --named-conf${driverOf(target).takesRoot ? ', and its chroot with --root' : ''}`,
  );
}

function isOwn({ ownNames }: Machine, host: string): boolean {
  return (
    host.startsWith('127.') ||
    ['0.0.0.0', '::', '::1', ...ownNames].includes(host.toLowerCase()) ||
    ownNames.includes(host)
  );
}

function onAnotherHost(program: string, host: string): EnvironmentError {
  return new EnvironmentError(
    `${program} controls a server on another host, ${host}, which would not see the files that are written here`,
    'run deploy on that host, or give the command for the server of this one with --rndc',
  );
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

const MOST_ZONES_NAMED = 5;

export function listOfZones(zones: readonly ZoneId[]): string {
  return series(zones.map(zoneName), 'and', MOST_ZONES_NAMED);
}
