// NSD, through nsd-control.
import { severalAtOnce } from '../../base/machine';
import { colonDialect, serverSetting, zoneEntries } from '../common/colon-dialect';
import type { ColonServer } from '../common/colon-server';
import { groupOfUser, MOST_SINGLE_COMMANDS } from '../common/control-program';
import {
  NO_COMPANION_FILES,
  type DriverContext,
  type DriverFactory,
  type ServerDriver,
} from '../common/driver';

export function nsdDriver(colon: ColonServer): DriverFactory {
  return {
    usualFiles: ['/etc/nsd/nsd.conf'],
    controlCommand: (mainFile) => ['nsd-control', ...(mainFile === undefined ? [] : ['-c', mainFile])],
    open: (context) => openNsd(colon, context),
  };
}

function openNsd(colon: ColonServer, { machine, control, queryZones }: DriverContext): ServerDriver {
  return {
    name: 'NSD',
    dialect: colonDialect(colon),
    status: () => control.status().then(() => ({})),
    mainFile: () => control.optionValue('-c'),
    companions: NO_COMPANION_FILES,
    liveZones(zones) {
      // NSD signs nothing, so it serves the serial of the file even if that has keys in it.
      const { liveZones } = queryZones(zones);
      for (const [key, live] of liveZones) liveZones.set(key, { ...live, loaded: live.served });
      return Promise.resolve(liveZones);
    },
    // A zone that NSD serves turns SERVFAIL if its new file is bad, so each is checked.
    async check({ root, folder, zones }) {
      const commands = [
        ['nsd-checkconf', root],
        ...zones.map(({ domain, path }) => ['nsd-checkzone', '--', domain, path]),
      ];
      const runs = await severalAtOnce(commands, (words) => machine.run(words, folder));
      return runs.filter(({ ok }) => !ok).map(({ output }) => output || 'its checker failed');
    },
    reconfigure: () => control.runAll([['reconfig']]),
    reload: (zones) =>
      control.runAll(
        zones.length > MOST_SINGLE_COMMANDS ? [['reload']] : zones.map(({ domain }) => ['reload', domain]),
      ),
    signing: (configuration) => new Map(zoneEntries(configuration, 'nsd').map(([domain]) => [domain, ''])),
    async group(configuration) {
      const user = serverSetting(configuration, 'nsd', 'username') ?? 'nsd';
      return user === '' ? undefined : groupOfUser(machine, user);
    },
  };
}
