// The machine that is deployed to: its server, that server's configuration, and the folders.
import { join, resolve } from 'node:path';
import { series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { type ZoneId, zoneName, zoneKey } from '../../dns/zone-id';
import { query, type Server, servedSerial } from '../../host/dig';
import { isOnDisk, statIfThere } from '../../host/disk';
import { LOCAL_MACHINE } from '../../host/machine';
import type { ServerAddress } from '../../host/server-address';
import type { Folders } from '../../pipeline/layout';
import { dataFilePath, INDEX_FILE, NAMED_FILE, type OutputFile } from '../../pipeline/model/file-names';
import type { ServerSettings } from '../../pipeline/read/server/settings';
import type { Target } from '../../pipeline/target';
import { ControlProgram } from '../../servers/common/control-program';
import type { ServerDriver, ServerStatus, QueriedZones, LiveZone } from '../../servers/common/driver';
import { driverOf } from '../../servers/targets';
import { Configuration } from './configuration';

export interface SiteOptions {
  readonly target: Target;
  readonly folders: Folders;
  readonly address: ServerAddress;
  readonly command: readonly string[] | undefined;
  readonly namedConf: string | undefined;
}

export interface DeploySite {
  readonly server: ServerDriver;
  readonly address: ServerAddress;
  readonly status: ServerStatus;
  readonly folders: Folders;
  /** As it is on the disk before the deploy, from its main file down. */
  readonly configuration: Configuration;
  /** The file that gets the include: the main file, or one that it includes. */
  readonly namedConf: string;
}

export async function openSite(options: SiteOptions, settings: ServerSettings): Promise<DeploySite> {
  const { target, folders, address, namedConf: named } = options;
  const driver = driverOf(target);
  let root = '';
  const server: ServerDriver = driver.open({
    machine: LOCAL_MACHINE,
    control: new ControlProgram(LOCAL_MACHINE, options.command ?? driver.controlCommand(named)),
    queryZones: (zones) => queryLiveZones(address, zones),
    readConfiguration: () => new Configuration(root, server.dialect),
    indexPath: join(folders.conf, INDEX_FILE),
  });

  const status = await server.status();
  const told = server.mainFile(status);
  const running = told !== undefined && isOnDisk(told) ? resolve(told) : undefined;
  const namedConf = named ?? running ?? driver.usualFiles.find((path) => isOnDisk(path));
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

const MOST_ZONES_NAMED = 5;

export function listOfZones(zones: readonly ZoneId[]): string {
  return series(zones.map(zoneName), 'and', MOST_ZONES_NAMED);
}

/** What queries can tell, in one batch. */
export function queryLiveZones(server: Server, zones: readonly ZoneId[]): QueriedZones {
  const questions = zones.flatMap(({ domain }) => ['SOA', 'DNSKEY'].map((type) => ({ name: domain, type })));
  const replies = query(server, questions);
  const liveZones = new Map<string, LiveZone>();
  const refused: ZoneId[] = [];
  zones.forEach((zone, index) => {
    const [soa, keys] = replies.slice(2 * index, 2 * index + 2);
    const served = soa && servedSerial(soa, zone.domain);
    const isSigned = keys?.answer.some((line) => /^\S+\s+\d+\s+IN\s+DNSKEY\s/.test(line)) ?? false;
    if (served !== undefined)
      liveZones.set(zoneKey(zone), { served, loaded: isSigned ? undefined : served, isSigned });
    else if (soa?.status !== 'SERVFAIL' || soa.isKeyRefused) refused.push(zone);
  });
  return { liveZones, refused };
}
