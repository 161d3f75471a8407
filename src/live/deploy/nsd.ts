// NSD, through nsd-control.
import { groupOfUser } from '../../host/access';
import type { Server } from '../../host/dig';
import { runProgram, severalAtOnce } from '../../host/program';
import { colonDialect, serverSetting, zoneEntries } from './colon-dialect';
import { MOST_SINGLE_COMMANDS, type ControlProgram } from './control';
import { queryLiveZones, type NameServer } from './name-server';

export function nsd(control: ControlProgram, address: Server): NameServer {
  return {
    name: 'NSD',
    dialect: colonDialect('nsd'),
    status: () => control.status().then(() => ({})),
    liveZones(zones) {
      // NSD signs nothing, so it serves the serial of the file even if that has keys in it.
      const { liveZones } = queryLiveZones(address, zones);
      for (const [key, live] of liveZones) liveZones.set(key, { ...live, loaded: live.served });
      return Promise.resolve(liveZones);
    },
    // A zone that NSD serves turns SERVFAIL if its new file is bad, so each is checked.
    async check({ root, folder, zones }) {
      const commands = [
        ['nsd-checkconf', root],
        ...zones.map(({ domain, path }) => ['nsd-checkzone', '--', domain, path]),
      ];
      const runs = await severalAtOnce(commands, (words) => runProgram(words, folder));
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
      return user === '' ? undefined : groupOfUser(user);
    },
  };
}
