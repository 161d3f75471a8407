// named, through rndc.
import { isAbsolute } from 'node:path';
import { severalAtOnce, type Machine } from '../../base/machine';
import { NO_PROGRESS } from '../../base/source';
import { ROOT, withoutFinalDot } from '../../dns/name';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { canonicalName } from '../../syntax/named-conf/syntax';
import {
  MOST_SINGLE_COMMANDS,
  groupOfUser,
  CommandRefused,
  type ControlProgram,
} from '../common/control-program';
import type {
  LiveZone,
  LiveZones,
  ServerDriver,
  StagedConfiguration,
  ServerStatus,
  DriverFactory,
  DriverContext,
  SignedZoneLoad,
  SignerPrimer,
  ServerConfiguration,
} from '../common/driver';
import { BIND_DIALECT, signingInNamedConf } from './configuration';
import { BIND_COMPANION_FILES, primerFor } from './journals';

/** What the files on the disk say about how named can be asked. */
interface ConfigurationFacts {
  /** The views of named.conf that include a project which has none of its own. */
  readonly views: readonly string[];
  readonly restrictsQueries: boolean;
}

/** How named-checkconf -z sums up a zone that does not load. */
const BAD_ZONE = /^[^\s/]+\/(\S+)\/IN: /im;
const RECONFIGURE_ATTEMPTS = 3;
const GROUP_WRITES = 0o020;

export const BIND_DRIVER: DriverFactory = {
  usualFiles: ['/etc/bind/named.conf', '/etc/named.conf'],
  // rndc has a configuration of its own.
  controlCommand: () => ['rndc'],
  open: (context) => new BindDriver(context),
};

class BindDriver implements ServerDriver {
  readonly name = 'named';
  readonly dialect = BIND_DIALECT;
  readonly companions = BIND_COMPANION_FILES;
  private readonly control: ControlProgram;
  private known: ConfigurationFacts | undefined;
  private configuredAt: number | undefined;

  readonly updates = {
    freeze: async (zone: ZoneId): Promise<boolean> => {
      const command = ['freeze', ...this.wordsFor(zone)];
      const { ok, output } = await this.control.run(...command);
      if (ok || output.includes('already frozen')) return ok;
      throw this.control.failureOf(command, output);
    },
    thaw: (zone: ZoneId): Promise<void> => this.control.runAll([['thaw', ...this.wordsFor(zone)]]),
  };

  constructor(private readonly context: DriverContext) {
    this.control = context.control;
  }

  async status(): Promise<ServerStatus> {
    const fields = statusFields(await this.control.status());
    this.configuredAt = Date.parse(fields.get('last configured') ?? '') || undefined;
    return { configuration: fields.get('configuration file'), configuredAt: this.configuredAt };
  }

  /** A relative path starts from a folder that named does not tell. */
  mainFile({ configuration }: ServerStatus): string | undefined {
    return configuration !== undefined && isAbsolute(configuration) ? configuration : undefined;
  }

  signerPrimer(load: SignedZoneLoad, folder: string): SignerPrimer | undefined {
    return primerFor(this.context.machine, load, folder);
  }

  /** Queries show neither the file behind a signed zone, nor another client's view, nor a zone that refuses them. */
  async liveZones(zones: readonly ZoneId[], isExact: boolean, progress = NO_PROGRESS): Promise<LiveZones> {
    const inViews = zones.filter((zone) => this.isHidden(zone));
    const { liveZones, refused } = this.context.queryZones(zones.filter((zone) => !this.isHidden(zone)));
    // Even so, --server has to be a server.
    this.context.queryZones(inViews.slice(0, 1));

    const signed = isExact ? zones.filter((zone) => liveZones.get(zoneKey(zone))?.isSigned) : [];
    const asked = [...inViews, ...(this.facts.restrictsQueries ? refused : []), ...signed];
    const absentViews = new Set<string | undefined>();
    let done = 0;
    await severalAtOnce(asked, async (zone) => {
      progress('Asking named for serials', done++, asked.length);
      const live = absentViews.has(zone.view) ? undefined : await this.zoneStatus(zone, absentViews);
      if (live) liveZones.set(zoneKey(zone), live);
      else liveZones.delete(zoneKey(zone));
    });
    return liveZones;
  }

  isHidden({ view }: ZoneId): boolean {
    return view !== undefined || this.facts.views.length > 0;
  }

  async hasLoaded(zone: ZoneId): Promise<boolean> {
    return (await this.zoneStatus(zone)) !== undefined;
  }

  /** A zone of somebody else's that does not load is no reason to stop. */
  async check({ root, folder, zones }: StagedConfiguration): Promise<string[]> {
    const { ok, output } = await this.context.machine.run(
      ['named-checkconf', ...(zones.length > 0 ? ['-z'] : []), root],
      folder,
    );
    if (ok) return [];
    const lines = output.split('\n').filter((line) => !line.includes(': loaded serial '));
    const bad = lines.flatMap((line) => BAD_ZONE.exec(line)?.[1] ?? []);
    if (bad.length === 0) return [...lines, ...(output.trim() === '' ? ['named-checkconf failed'] : [])];
    const own = new Set(zones.map(({ domain }) => canonicalName(domain)));
    // Each zone's complaints end with its summary.
    const reports = lines.join('\n').split(/(?<=^[^\s/]+\/\S+\/IN: .*\n)/im);
    return reports.filter((report) => {
      const name = BAD_ZONE.exec(report)?.[1];
      return name !== undefined && own.has(canonicalName(name));
    });
  }

  /** No answer shows a new ACL or option, so the proof is the time that named gives for its configuration. */
  async reconfigure(): Promise<void> {
    this.known = undefined;
    for (let attempt = 0; attempt < RECONFIGURE_ATTEMPTS; attempt++) {
      const [earlier, thisSecond] = [this.configuredAt, new Date().setMilliseconds(0)];
      await this.control.runAll([['reconfig']]);
      const { configuredAt } = await this.status().catch((): ServerStatus => ({}));
      if (configuredAt === undefined || configuredAt !== earlier || configuredAt >= thisSecond) return;
    }
    throw new CommandRefused(
      'named does not read its configuration again',
      'check that --rndc passes every command on',
    );
  }

  /** A bare `reload` reads only the files that are later than those it loaded. */
  reload(zones: readonly ZoneId[]): Promise<void> {
    const isBatch = zones.length > MOST_SINGLE_COMMANDS || this.facts.views.length > 1;
    const commands = isBatch ? [['reload']] : zones.map((zone) => ['reload', ...this.wordsFor(zone)]);
    return this.control.runAll(commands, /already running/);
  }

  signing(configuration: ServerConfiguration): Map<string, string> {
    const around = this.facts.views;
    return signingInNamedConf(configuration, (view) => !around.includes(view));
  }

  /** named does not start unless it can write to its `directory`. */
  group({ folder }: ServerConfiguration): Promise<number | undefined> {
    return groupWritingIn(this.context.machine, folder);
  }

  private get facts(): ConfigurationFacts {
    if (this.known) return this.known;
    const configuration = this.context.readConfiguration();
    return (this.known = {
      views: [...(configuration.get(this.context.indexPath)?.views ?? [])],
      restrictsQueries: configuration.match(/allow-query/i) !== undefined,
    });
  }

  /** A view that named lacks is added to `absentViews`, which spares asking for its other zones. */
  private async zoneStatus(
    zone: ZoneId,
    absentViews?: Set<string | undefined>,
  ): Promise<LiveZone | undefined> {
    const command = ['zonestatus', ...this.wordsFor(zone)];
    const { ok, output } = await this.control.run(...command);
    if (!ok && output.includes('no matching view')) absentViews?.add(zone.view);
    if (!ok && /not found|not loaded|no matching|multiple/.test(output)) return undefined;
    const fields = statusFields(output);
    const loaded = Number(fields.get('serial'));
    if (!ok || Number.isNaN(loaded)) throw this.control.failureOf(command, output);
    const served = Number(fields.get('signed serial') ?? loaded);
    return { served, loaded, isSigned: fields.get('secure') === 'yes' };
  }

  private wordsFor({ domain, view = this.facts.views[0] }: ZoneId): string[] {
    return [domain === ROOT ? domain : withoutFinalDot(domain), ...(view === undefined ? [] : ['IN', view])];
  }
}

function statusFields(output: string): Map<string, string> {
  return new Map(
    Array.from(output.matchAll(/^([\w ]+): (.*)$/gm), ([, key = '', value = '']) => [key, value]),
  );
}

/** The group of whoever is meant to write in a folder. Undefined if that is root or this user. */
async function groupWritingIn(machine: Machine, folder: string): Promise<number | undefined> {
  const stats = machine.stat(folder);
  if (!stats) return undefined;
  if (stats.uid !== 0 && stats.uid !== machine.userId)
    return (await groupOfUser(machine, String(stats.uid))) ?? stats.gid;
  return stats.gid !== 0 && stats.mode & GROUP_WRITES ? stats.gid : undefined;
}
