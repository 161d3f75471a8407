// Knot, through knotc.
import { resolve } from 'node:path';
import { groupBy, inBatches, memoize } from '../../base/collections';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { colonValue, entriesByName, entryName, valuesOf, type ColonEntry } from '../../syntax/colon-conf';
import { colonDialect, entriesOf, serverSetting, zonesAmong } from '../common/colon-dialect';
import type { ColonServer } from '../common/colon-server';
import { groupOfUser, MOST_SINGLE_COMMANDS, type ControlProgram } from '../common/control-program';
import {
  NO_COMPANION_FILES,
  type DriverContext,
  type DriverFactory,
  type DeclaredZones,
  type ServerConfiguration,
  type ServerDriver,
  type ZoneContents,
} from '../common/driver';
import { queryLiveZones, zoneNamed } from '../common/live-zones';
import { withTemplate } from './setup';
import { transactionCommands } from './updates';

export function knotDriver(colon: ColonServer): DriverFactory {
  return {
    usualFiles: ['/etc/knot/knot.conf'],
    withholdsCatalogs: /Knot/,
    withdrawsCds: true,
    renewsLate: { versions: ['3.2'], backdating: 90 * 60 },
    controlCommand: (mainFile) => ['knotc', ...(mainFile === undefined ? [] : ['-c', mainFile])],
    open: (context) => openKnot(colon, context),
  };
}

function openKnot(colon: ColonServer, context: DriverContext): ServerDriver {
  const { machine, control } = context;
  const declaredZones = memoize((configuration: ServerConfiguration) =>
    zonesInKnotConf(entriesOf(configuration, 'knot'), colon),
  );
  return {
    name: 'Knot',
    dialect: { ...colonDialect(colon), dataPath: (path) => colon.zoneFile(path) ?? path },
    async status() {
      await control.status();
      return { version: /^Version: (.*)/m.exec((await control.run('status', 'version')).stdout)?.[1] };
    },
    mainFile: () => control.optionValue('config'),
    companions: NO_COMPANION_FILES,
    async liveZones(zones) {
      const { liveZones } = await queryLiveZones(context, zones);
      const declared = declaredZones(context.configuration());
      for (const [key, live] of liveZones)
        if (declared.get(key)?.movesSerial) liveZones.set(key, { ...live, loaded: undefined });
      return liveZones;
    },
    readZones: (zones) => readZones(control, zones),
    async inventory(known) {
      const { ok, stdout } = await control.run('zone-status');
      const zones = Array.from(stdout.matchAll(/^\[(\S+)\] .*\bserial: \d.*/gm)).flatMap(([line, name]) =>
        zoneNamed(name).filter((zone) => !/\bcatalog: [^-\s]/.test(line) || known(zone)),
      );
      return ok ? { zones, contents: new Map() } : undefined;
    },
    async check({ scratch, root, folder, zones }) {
      const actions = [
        ['conf-check'],
        ...domainsPerCommand(zones).map((domains) => ['zone-check', ...domains]),
      ];
      const programs = actions.map((words) => ({ words: ['knotc', '-c', root, ...words], cwd: folder }));
      const runs = await machine.run(programs, scratch);
      const failed = runs.find(({ ok }) => !ok);
      return failed ? [failed.output || 'knotc failed'] : [];
    },
    async refresh(zones) {
      await control.runEach(domainsPerCommand(zones).map((domains) => ['zone-refresh', ...domains]));
    },
    reconfigure: () => control.runAll([['reload']]),
    // With -b, knotc waits, and fails if a zone does not load. For a signed zone there is no other proof.
    reload: (zones) =>
      control.runAll(domainsPerCommand(zones).map((domains) => ['-b', 'zone-reload', ...domains])),
    // The journal of a signed zone holds the whole zone. Once that is out of date, Knot cannot sign the zone again.
    async dropJournals(zones) {
      const purge = (...filters: string[]): string[][] =>
        domainsPerCommand(zones).map((domains) => ['-b', '-f', 'zone-purge', ...domains, ...filters]);
      // The first is for the zones that it has, and the second for the others.
      const results = await control.runEach(purge('+journal'));
      const failed = results.find(({ ok }) => !ok);
      if (failed && !failed.output.includes('no such zone'))
        throw control.failureOf(failed.args, failed.output);
      if (failed) await control.runAll(purge('+orphan', '+journal'));
    },
    updates: {
      async send({ domain }, updates) {
        for (const program of transactionCommands(control.words, domain, updates)) {
          const [result] = await machine.run([program]);
          if (result && !result.ok) throw control.failureOf(['zone-commit', domain], result.output);
        }
      },
      async frozenAmong(zones) {
        const results = await control.runEach(
          domainsPerCommand(zones).map((domains) => ['zone-status', ...domains, '+transaction']),
        );
        return results.flatMap(({ stdout }) =>
          Array.from(stdout.matchAll(/^\[(\S+)\] transaction: open/gm)).flatMap(([, name]) =>
            zoneNamed(name),
          ),
        );
      },
      // It fails where no transaction is open.
      thaw: (zones) =>
        control.runAll(
          zones.map(({ domain }) => ['zone-abort', domain]),
          /transaction/,
        ),
    },
    declaredZones,
    async group(configuration) {
      const entries = entriesOf(configuration, 'knot');
      const listen = entries.flatMap((one) => (one.section === 'control' ? valuesOf(one, 'listen') : []));
      const rundir = serverSetting(entries, 'rundir') ?? '/run/knot';
      // `user` without a group leaves Knot in the one that it was started in. Its socket shows which that is.
      const path = resolve(
        configuration.folder,
        rundir,
        control.optionValue('socket') ?? listen[0] ?? 'knot.sock',
      );
      const socket = (await machine.read([{ path, withBytes: false }])).get(path);
      if (socket) return socket.uid === 0 || socket.uid === machine.userId ? undefined : socket.gid;
      const user = serverSetting(entries, 'user')?.split(':')[0];
      return user === undefined ? undefined : groupOfUser(machine, user);
    },
  };
}

function zonesInKnotConf(entries: readonly ColonEntry[], colon: ColonServer): DeclaredZones {
  const templates = entriesByName(entries, 'template');
  const updaters = new Set(
    entries
      .filter((one) => one.section === 'acl' && valuesOf(one, 'action').includes('update'))
      .map(entryName),
  );
  return zonesAmong(entries, (own) => {
    const zone = withTemplate(own, templates);
    const signing = colon.signingPolicy(zone) ?? '';
    const movesSerial =
      signing !== '' ||
      colonValue(zone, 'zonefile-load') === 'difference-no-serial' ||
      (colonValue(zone, 'zonemd-generate') ?? 'none') !== 'none';
    const isDynamic = valuesOf(zone, 'acl').some((id) => updaters.has(id));
    return { signing, isSigned: signing !== '', isDynamic, movesSerial };
  });
}

/** knotc reads one zone, or all. Each line is `[ZONE] OWNER TTL TYPE RDATA`. */
async function readZones(control: ControlProgram, zones: readonly ZoneId[]): Promise<ZoneContents> {
  const contents = new Map<string, string[]>();
  const read = async (subjects: readonly string[]): Promise<void> => {
    for (const { ok, stdout } of await control.runEach(subjects.map((subject) => ['zone-read', subject]))) {
      const byZone = groupBy(ok ? stdout.matchAll(/^\[(\S+)\] (\S+ \d+) (.*)/gm) : [], ([, name]) => name);
      for (const [name, matches] of byZone) {
        const lines = matches.map(([, , start = '', rest = '']) => `${start} IN ${rest}`);
        for (const zone of zoneNamed(name)) contents.set(zoneKey(zone), lines);
      }
    }
  };
  if (zones.length > MOST_SINGLE_COMMANDS) await read(['--']);
  await read(zones.filter((zone) => !contents.has(zoneKey(zone))).map(({ domain }) => domain));
  return contents;
}

/** Their domains, as many at a time as suit a command line. */
function domainsPerCommand(zones: readonly ZoneId[]): string[][] {
  return inBatches(
    zones.map(({ domain }) => domain),
    500,
  );
}
