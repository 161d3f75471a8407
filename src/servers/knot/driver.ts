// Knot, through knotc.
import { severalAtOnce } from '../../base/machine';
import { colonDialect, serverSetting, zoneEntries } from '../common/colon-dialect';
import type { ColonServer } from '../common/colon-server';
import { groupOfUser } from '../common/control-program';
import {
  NO_COMPANION_FILES,
  type DriverContext,
  type DriverFactory,
  type ServerDriver,
} from '../common/driver';

export function knotDriver(colon: ColonServer): DriverFactory {
  return {
    usualFiles: ['/etc/knot/knot.conf'],
    withholdsCatalogs: /Knot/,
    controlCommand: (mainFile) => ['knotc', ...(mainFile === undefined ? [] : ['-c', mainFile])],
    open: (context) => openKnot(colon, context),
  };
}

function openKnot(colon: ColonServer, { machine, control, queryZones }: DriverContext): ServerDriver {
  return {
    name: 'Knot',
    dialect: { ...colonDialect(colon), dataPath: (path) => colon.zoneFile(path) ?? path },
    status: () => control.status().then(() => ({})),
    mainFile: () => control.optionValue('-c'),
    companions: NO_COMPANION_FILES,
    liveZones: (zones) => Promise.resolve(queryZones(zones).liveZones),
    async check({ root, folder, zones }) {
      const batches = inBatches(zones.map(({ domain }) => domain));
      const actions = [['conf-check'], ...batches.map((domains) => ['zone-check', ...domains])];
      const runs = await severalAtOnce(actions, (words) =>
        machine.run(['knotc', '-c', root, ...words], folder),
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
    signing: (configuration) =>
      new Map(
        zoneEntries(configuration, colon.name).map(([domain, entry]) => [
          domain,
          colon.signingPolicy(entry) ?? '',
        ]),
      ),
    async group(configuration) {
      const user = serverSetting(configuration, 'knot', 'user')?.split(':')[0];
      return user === undefined ? undefined : groupOfUser(machine, user);
    },
  };
}

function inBatches<T>(items: readonly T[], size = 500): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
