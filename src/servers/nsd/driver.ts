// NSD, through nsd-control.
import { series } from '../../base/diagnostics/wording';
import { zoneName } from '../../dns/zone-id';
import { colonDialect, entriesOf, serverSetting, zonesAmong } from '../common/colon-dialect';
import type { ColonServer } from '../common/colon-server';
import { groupOfUser, MOST_SINGLE_COMMANDS, ServerFailure } from '../common/control-program';
import {
  NO_COMPANION_FILES,
  type DriverContext,
  type DriverFactory,
  type ServerDriver,
} from '../common/driver';
import { queryLiveZones, transferZones, zoneNamed } from '../common/live-zones';

const MOST_NAMED = 5;
const PLAIN_ZONE = { signing: '', isSigned: false, isDynamic: false, movesSerial: false };

export function nsdDriver(colon: ColonServer): DriverFactory {
  return {
    usualFiles: ['/etc/nsd/nsd.conf'],
    controlCommand: (mainFile) => ['nsd-control', ...(mainFile === undefined ? [] : ['-c', mainFile])],
    hostOf: (control) => control.optionValue('socket')?.split('@')[0],
    open: (context) => openNsd(colon, context),
  };
}

function openNsd(colon: ColonServer, context: DriverContext): ServerDriver {
  const { machine, control } = context;
  return {
    name: 'NSD',
    dialect: colonDialect(colon),
    status: async () => ({ version: /^version: (.*)/m.exec(await control.status())?.[1] }),
    mainFile: () => control.optionValue('config'),
    companions: NO_COMPANION_FILES,
    async liveZones(zones) {
      // NSD signs nothing, so it serves the serial of the file even if that has keys in it.
      const { liveZones } = await queryLiveZones(context, zones);
      for (const [key, live] of liveZones) liveZones.set(key, { ...live, loaded: live.served });
      return liveZones;
    },
    readZones: (zones) => transferZones(context, zones),
    async inventory(known) {
      const { ok, stdout } = await control.run('zonestatus');
      // Only a zone that was added while NSD ran is shown with its pattern.
      const zones = Array.from(stdout.matchAll(/^zone:\s+(\S+)\n(\s+pattern:)?/gm)).flatMap(
        ([, name, pattern]) => zoneNamed(name).map((zone) => ({ zone, isAdded: pattern !== undefined })),
      );
      // NSD would go on with the added zone, and pass over the project's statement without a word.
      const added = zones.flatMap(({ zone, isAdded }) => (isAdded && known(zone) ? zoneName(zone) : []));
      if (added.length > 0) {
        throw new ServerFailure(
          `NSD has ${series(added, 'and', MOST_NAMED)} from addzone, which no statement can take the place of`,
          'run nsd-control delzone for each, and deploy at once; until then it is not served',
        );
      }
      const declared = zones.flatMap(({ zone, isAdded }) => (isAdded ? [] : zone));
      return ok ? { zones: declared, contents: new Map() } : undefined;
    },
    // A zone that NSD serves turns SERVFAIL if its new file is bad, so each is checked.
    async check({ scratch, root, folder, zones }) {
      const commands = [
        ['nsd-checkconf', root],
        ...zones.map(({ domain, path }) => ['nsd-checkzone', '--', domain, path]),
      ];
      const runs = await machine.run(
        commands.map((words) => ({ words, cwd: folder })),
        scratch,
      );
      return runs.filter(({ ok }) => !ok).map(({ output }) => output || 'its checker failed');
    },
    async refresh(zones) {
      await control.runEach(
        zones.length > MOST_SINGLE_COMMANDS
          ? [['transfer']]
          : zones.map(({ domain }) => ['transfer', domain]),
      );
    },
    writeCopies: () => control.runAll([['write']]),
    reconfigure: () => control.runAll([['reconfig']]),
    reload: (zones) =>
      control.runAll(
        zones.length > MOST_SINGLE_COMMANDS ? [['reload']] : zones.map(({ domain }) => ['reload', domain]),
      ),
    declaredZones: (configuration) => zonesAmong(entriesOf(configuration, 'nsd'), () => PLAIN_ZONE),
    async group(configuration) {
      const user = serverSetting(entriesOf(configuration, 'nsd'), 'username') ?? 'nsd';
      return user === '' ? undefined : groupOfUser(machine, user);
    },
  };
}
