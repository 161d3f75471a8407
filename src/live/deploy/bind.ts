// named, through rndc.
import { NO_PROGRESS } from '../../base/source';
import { ROOT, withoutFinalDot } from '../../dns/name';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { groupWritingIn } from '../../host/access';
import type { Server } from '../../host/dig';
import { runProgram, severalAtOnce } from '../../host/program';
import { canonicalName } from '../../pipeline/read/server/settings';
import { BIND_DIALECT, signingIn } from './bind-configuration';
import type { Configuration } from './configuration';
import { MOST_SINGLE_COMMANDS, type ControlProgram } from './control';
import {
  queryLiveZones,
  CommandRefused,
  type LiveZone,
  type LiveZones,
  type NameServer,
  type StagedConfiguration,
  type ServerStatus,
} from './name-server';

/** What the files on the disk say about how named can be asked. */
interface ConfigurationFacts {
  /** The views of named.conf that include a project which has none of its own. */
  readonly views: readonly string[];
  readonly restrictsQueries: boolean;
}

/** How named-checkconf -z sums up a zone that does not load. */
const BAD_ZONE = /^[^\s/]+\/(\S+)\/IN: /im;
const RECONFIGURE_ATTEMPTS = 3;

export class Bind implements NameServer {
  readonly name = 'named';
  readonly dialect = BIND_DIALECT;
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

  constructor(
    private readonly control: ControlProgram,
    private readonly address: Server,
    private readonly onDisk: () => { configuration: Configuration; index: string },
  ) {}

  async status(): Promise<ServerStatus> {
    const fields = fieldsOf(await this.control.status());
    this.configuredAt = Date.parse(fields.get('last configured') ?? '') || undefined;
    return { configuration: fields.get('configuration file'), configuredAt: this.configuredAt };
  }

  /** Queries show neither the file behind a signed zone, nor another client's view, nor a zone that refuses them. */
  async liveZones(zones: readonly ZoneId[], isExact: boolean, progress = NO_PROGRESS): Promise<LiveZones> {
    const inViews = zones.filter((zone) => this.isHidden(zone));
    const { liveZones, refused } = queryLiveZones(
      this.address,
      zones.filter((zone) => !this.isHidden(zone)),
    );
    // Even so, --server has to be a server.
    queryLiveZones(this.address, inViews.slice(0, 1));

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
    const { ok, output } = await runProgram(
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

  signing(configuration: Configuration): Map<string, string> {
    const around = this.facts.views;
    return signingIn(configuration, (view) => !around.includes(view));
  }

  /** named does not start unless it can write to its `directory`. */
  group({ folder }: Configuration): Promise<number | undefined> {
    return groupWritingIn(folder);
  }

  private get facts(): ConfigurationFacts {
    if (this.known) return this.known;
    const { configuration, index } = this.onDisk();
    return (this.known = {
      views: [...(configuration.get(index)?.views ?? [])],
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
    const fields = fieldsOf(output);
    const loaded = Number(fields.get('serial'));
    if (!ok || Number.isNaN(loaded)) throw this.control.failureOf(command, output);
    const served = Number(fields.get('signed serial') ?? loaded);
    return { served, loaded, isSigned: fields.get('secure') === 'yes' };
  }

  private wordsFor({ domain, view = this.facts.views[0] }: ZoneId): string[] {
    return [domain === ROOT ? domain : withoutFinalDot(domain), ...(view === undefined ? [] : ['IN', view])];
  }
}

function fieldsOf(output: string): Map<string, string> {
  return new Map(
    Array.from(output.matchAll(/^([\w ]+): (.*)$/gm), ([, key = '', value = '']) => [key, value]),
  );
}
