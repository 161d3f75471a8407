// named, through rndc.
import { isAbsolute } from 'node:path';
import { memoize } from '../../base/collections';
import { must } from '../../base/invariant';
import type { Machine, ProgramResult } from '../../base/machine';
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
  DeclaredZones,
  DriverContext,
  DriverFactory,
  DynamicUpdates,
  Inventory,
  LiveZone,
  LiveZones,
  RunningStorage,
  ServerConfiguration,
  ServerDriver,
  ServerStatus,
  StagedConfiguration,
  ZoneContents,
} from '../common/driver';
import { queryLiveZones, transferZones } from '../common/live-zones';
import { BIND_DIALECT, dumpPathOf, zonesInNamedConf } from './configuration';
import { dumpZones, type DumpedZone } from './dump';
import { BIND_COMPANION_FILES } from './journals';
import { newSecret, secretIn } from './own-key';
import { sendUpdates, updateMessages } from './updates';

/** What the files on the disk say about how named can be asked. */
interface ConfigurationFacts {
  /** The views of named.conf that include a project which has none of its own. */
  readonly views: readonly string[];
  readonly restrictsQueries: boolean;
}

/** How named-checkconf -z sums up a zone that does not load. */
const BAD_ZONE = /^[^\s/]+\/(\S+)\/IN: /im;
/** From 9.20 on, a policy signs inline unless it is told not to. */
const SIGNS_IN_PLACE_BY_DEFAULT = /^BIND 9\.1\d\./;
const RECONFIGURE_ATTEMPTS = 3;
const GROUP_WRITES = 0o020;

export const BIND_DRIVER: DriverFactory = {
  usualFiles: ['/etc/bind/named.conf', '/etc/named.conf'],
  // rndc has a configuration of its own.
  controlCommand: () => ['rndc'],
  hostOf: (control) => control.optionValue('socket'),
  takesRoot: true,
  open: (context) => new BindDriver(context),
};

class BindDriver implements ServerDriver {
  readonly name = 'named';
  readonly dialect = BIND_DIALECT;
  readonly companions = BIND_COMPANION_FILES;
  readonly needsPrimer = true;
  private readonly control: ControlProgram;
  private readonly factsOf = memoize((configuration: ServerConfiguration): ConfigurationFacts => ({
    views: configuration.viewsIncluding(this.context.indexPath),
    restrictsQueries: configuration.match(/allow-query/i) !== undefined,
  }));
  private configuredAt: number | undefined;
  private isInlineByDefault = true;

  readonly updates: DynamicUpdates = {
    send: (zone, updates, serial) =>
      sendUpdates(this.context, zone, updateMessages(zone.domain, updates, serial)),
    save: (zone) => this.saveZones([zone]),
    flush: (zones) => this.control.runAll(zones.map((zone) => ['sync', ...this.wordsFor(zone)])),
    secretFor: (keys) => secretIn(keys) ?? newSecret(),
    freeze: async (zone: ZoneId): Promise<boolean> => {
      const command = ['freeze', ...this.wordsFor(zone)];
      const { ok, output } = await this.control.run(...command);
      if (ok || output.includes('already frozen')) return ok;
      throw this.control.failureOf(command, output);
    },
    frozenAmong: async (zones) => {
      const statuses = await this.zoneStatuses(zones);
      return zones.filter((zone) => statuses.get(zoneKey(zone))?.get('frozen') === 'yes');
    },
    thaw: (zones: readonly ZoneId[]): Promise<void> =>
      this.control.runAll(zones.map((zone) => ['thaw', ...this.wordsFor(zone)])),
  };

  constructor(private readonly context: DriverContext) {
    this.control = context.control;
  }

  async status(): Promise<ServerStatus> {
    const output = await this.control.status();
    const fields = statusFields(output);
    this.configuredAt = Date.parse(fields.get('last configured') ?? '') || undefined;
    this.isInlineByDefault = !SIGNS_IN_PLACE_BY_DEFAULT.test(fields.get('version') ?? '');
    // In a chroot, the path from outside follows in brackets.
    const [, configuration, root] =
      /^(.+?)(?: \((\/.*)\1\))?$/.exec(fields.get('configuration file') ?? '') ?? [];
    return {
      version: fields.get('version'),
      host: /^running on (\S+): /m.exec(output)?.[1],
      configuration,
      otherRoot: this.context.root === undefined ? root : undefined,
      configuredAt: this.configuredAt,
    };
  }

  /** A relative path starts from a folder that named does not tell. */
  mainFile({ configuration }: ServerStatus): string | undefined {
    return configuration !== undefined && isAbsolute(configuration) ? configuration : undefined;
  }

  /** Queries show neither the file behind a signed zone, nor another client's view, nor a zone that refuses them. */
  async liveZones(zones: readonly ZoneId[], isExact: boolean): Promise<LiveZones> {
    const [inViews, shown] = [
      zones.filter((zone) => this.isHidden(zone)),
      zones.filter((zone) => !this.isHidden(zone)),
    ];
    const { liveZones, refused } = await queryLiveZones(this.context, shown);
    // Even so, --server has to be a server.
    if (shown.length === 0) await queryLiveZones(this.context, inViews.slice(0, 1));

    const signed = isExact ? shown.filter((zone) => liveZones.get(zoneKey(zone))?.isSigned) : [];
    const asked = [...inViews, ...(this.facts.restrictsQueries ? refused : []), ...signed];
    const statuses = await this.zoneStatuses(asked);
    for (const key of asked.map(zoneKey)) {
      const fields = statuses.get(key);
      if (fields) liveZones.set(key, liveZoneOf(fields));
      else liveZones.delete(key);
    }
    return liveZones;
  }

  /** A transfer is quick, but only the dump shows every view, and asks nobody's leave. */
  async readZones(zones: readonly ZoneId[]): Promise<ZoneContents> {
    const contents = zones.some((zone) => this.isHidden(zone))
      ? new Map<string, string[]>()
      : await transferZones(this.context, zones);
    if (zones.every((zone) => contents.has(zoneKey(zone)))) return contents;
    return new Map([...contentsOf((await this.dump()) ?? []), ...contents]);
  }

  async inventory(known: (zone: ZoneId) => boolean): Promise<Inventory | undefined> {
    const dumped = await this.dump();
    if (!dumped) return undefined;
    const statuses = await this.zoneStatuses(dumped.filter((zone) => !known(zone)));
    const zones = dumped.filter((zone) => known(zone) || hasStatement(statuses.get(zoneKey(zone))));
    return { zones: zones.map(({ domain, view }) => ({ domain, view })), contents: contentsOf(zones) };
  }

  async storageOf(zones: readonly ZoneId[]): Promise<Map<string, RunningStorage>> {
    const shown = zones.filter((zone) => !this.isHidden(zone));
    const served = shown.length > 0 ? await this.liveZones(shown, false) : undefined;
    const statuses = await this.zoneStatuses(
      zones.filter((zone) => this.isHidden(zone) || served?.has(zoneKey(zone))),
    );
    return new Map(
      Array.from(statuses).flatMap(([key, fields]) => {
        const { file } = liveZoneOf(fields);
        if (file === undefined || fields.get('type') !== 'primary') return [];
        const [isDynamic, isAdded] = [fields.get('dynamic') === 'yes', !hasStatement(fields)];
        return [[key, { file, isText: true, isDynamic, isAdded }] as const];
      }),
    );
  }

  isHidden({ view }: ZoneId): boolean {
    return view !== undefined || this.facts.views.length > 0;
  }

  async hasLoaded(zone: ZoneId): Promise<boolean> {
    return (await this.zoneStatuses([zone])).size > 0;
  }

  /** A zone of somebody else's that does not load is no reason to stop. */
  async check({ scratch, root, folder, zones }: StagedConfiguration): Promise<string[]> {
    const chroot = this.context.root === undefined ? [] : ['-t', this.context.root];
    const run = async (...flags: string[]): Promise<ProgramResult | undefined> =>
      (
        await this.context.machine.run(
          [{ words: ['named-checkconf', ...chroot, ...flags, root], cwd: folder }],
          scratch,
        )
      )[0];
    // With -z, it crashes on `max-zone-ttl unlimited`.
    const withZones = zones.length > 0 ? await run('-z') : undefined;
    const result = withZones?.status === undefined ? await run() : withZones;
    if (!result || result.ok) return [];
    const { output } = result;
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
    for (let attempt = 0; attempt < RECONFIGURE_ATTEMPTS; attempt++) {
      const [earlier, thisSecond] = [
        this.configuredAt,
        new Date(this.context.machine.now()).setMilliseconds(0),
      ];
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

  async refresh(zones: readonly ZoneId[]): Promise<void> {
    await this.control.runEach(zones.map((zone) => ['refresh', ...this.wordsFor(zone)]));
  }

  saveZones(zones: readonly ZoneId[]): Promise<void> {
    return this.control.runAll(zones.map((zone) => ['sync', '-clean', ...this.wordsFor(zone)]));
  }

  declaredZones(configuration: ServerConfiguration): DeclaredZones {
    const around = this.facts.views;
    return zonesInNamedConf(configuration, (view) => !around.includes(view), this.isInlineByDefault);
  }

  /** named does not start unless it can write to its `directory`. */
  group({ folder }: ServerConfiguration): Promise<number | undefined> {
    return groupWritingIn(this.context.machine, folder);
  }

  private get facts(): ConfigurationFacts {
    return this.factsOf(this.context.configuration());
  }

  /** The zones of a view that includes the project have no view in the project. */
  private async dump(): Promise<DumpedZone[] | undefined> {
    const dumped = await dumpZones(this.context, dumpPathOf(this.context.configuration()));
    const around: readonly (string | undefined)[] = this.facts.views;
    return dumped?.map((zone) => (around.includes(zone.view) ? { ...zone, view: undefined } : zone));
  }

  /** By `zoneKey`, for those that are loaded. Each takes a process. */
  private async zoneStatuses(zones: readonly ZoneId[]): Promise<Map<string, StatusFields>> {
    const results = await this.control.runEach(zones.map((zone) => ['zonestatus', ...this.wordsFor(zone)]));
    const statuses = new Map<string, StatusFields>();
    for (const [index, { ok, output, args }] of results.entries()) {
      if (!ok && /not found|not loaded|no matching|multiple/.test(output)) continue;
      const fields = statusFields(output);
      if (!ok || !fields.has('serial')) throw this.control.failureOf(args, output);
      statuses.set(zoneKey(must(zones[index], 'the zone of a command')), fields);
    }
    return statuses;
  }

  private wordsFor({ domain, view = this.facts.views[0] }: ZoneId): string[] {
    return [domain === ROOT ? domain : withoutFinalDot(domain), ...(view === undefined ? [] : ['IN', view])];
  }
}

type StatusFields = ReadonlyMap<string, string>;

/** Whether the zone came from named.conf, and not from `rndc addzone`, a catalog or named itself. */
function hasStatement(fields: StatusFields | undefined): boolean {
  return (
    fields?.get('reconfigurable via modzone') === 'no' &&
    (fields.has('files') || fields.get('type') === 'secondary')
  );
}

function liveZoneOf(fields: StatusFields): LiveZone {
  const loaded = Number(fields.get('serial'));
  const served = Number(fields.get('signed serial') ?? loaded);
  return {
    served,
    loaded,
    isSigned: fields.get('secure') === 'yes',
    isSignedInline: fields.has('signed serial'),
    signsInPlace: fields.get('key maintenance') === 'automatic' && !fields.has('signed serial'),
    isDynamic: fields.get('type') === 'primary' && fields.get('dynamic') === 'yes',
    file: fields.get('files')?.split(', ')[0],
  };
}

function contentsOf(zones: readonly DumpedZone[]): ZoneContents {
  return new Map(zones.map((zone) => [zoneKey(zone), zone.lines]));
}

function statusFields(output: string): StatusFields {
  return new Map(
    Array.from(output.matchAll(/^([\w ]+): (.*)$/gm), ([, key = '', value = '']) => [key, value]),
  );
}

/** The group of whoever is meant to write in a folder. Undefined if that is root or this user. */
async function groupWritingIn(machine: Machine, folder: string): Promise<number | undefined> {
  const stats = (await machine.read([{ path: folder, withBytes: false }])).get(folder);
  if (!stats) return undefined;
  if (stats.uid !== 0 && stats.uid !== machine.userId)
    return (await groupOfUser(machine, String(stats.uid))) ?? stats.gid;
  return stats.gid !== 0 && stats.mode & GROUP_WRITES ? stats.gid : undefined;
}
