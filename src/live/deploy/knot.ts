// Knot, through knotc.
import { groupOfUser } from '../../host/access';
import type { Server } from '../../host/dig';
import { runProgram, severalAtOnce } from '../../host/program';
import { SYNTAX } from '../../servers/common/syntax';
import { settingOf } from '../../syntax/colon-conf';
import { colonDialect, serverSetting, zoneEntries } from './colon-dialect';
import type { Configuration } from './configuration';
import { inBatches, type ControlProgram } from './control';
import { queryLiveZones, type NameServer } from './name-server';

export function knot(control: ControlProgram, address: Server): NameServer {
  return {
    name: 'Knot',
    dialect: { ...colonDialect('knot'), dataPath: (path) => SYNTAX.knot.zoneFile(path) ?? path },
    status: () => control.status().then(() => ({})),
    liveZones: (zones) => Promise.resolve(queryLiveZones(address, zones).liveZones),
    async check({ root, folder, zones }) {
      const batches = inBatches(zones.map(({ domain }) => domain));
      const actions = [['conf-check'], ...batches.map((domains) => ['zone-check', ...domains])];
      const runs = await severalAtOnce(actions, (words) =>
        runProgram(['knotc', '-c', root, ...words], folder),
      );
      const failed = runs.find(({ ok }) => !ok);
      return failed ? [failed.output || 'knotc failed'] : [];
    },
    reconfigure: () => control.runAll([['reload']]),
    // With -b, knotc waits, and fails if a zone does not load. For a signed zone there is no other proof.
    async reload(zones) {
      for (const domains of inBatches(zones.map(({ domain }) => domain)))
        await control.runAll([['-b', 'zone-reload', ...domains]]);
    },
    // The journal of a signed zone holds the whole zone. Once that is out of date, Knot cannot sign the zone again.
    async dropJournals(zones) {
      for (const domains of inBatches(zones.map(({ domain }) => domain)))
        await control.runAll([['-b', '-f', 'zone-purge', ...domains, '+journal']]);
    },
    signing: signingIn,
    async group(configuration) {
      const user = serverSetting(configuration, 'knot', 'user')?.split(':')[0];
      return user === undefined ? undefined : groupOfUser(user);
    },
  };
}

function signingIn(configuration: Configuration): Map<string, string> {
  return new Map(
    zoneEntries(configuration, 'knot').map(([domain, entry]) => {
      const isSigned = /^(?:on|true)$/i.test(settingOf(entry, 'dnssec-signing') ?? 'off');
      return [domain, isSigned ? (settingOf(entry, 'dnssec-policy') ?? 'default') : ''];
    }),
  );
}
