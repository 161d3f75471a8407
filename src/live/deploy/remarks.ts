// What a deploy does, or cannot do, beyond the zones of its plan.
import { join } from 'node:path';
import { series } from '../../base/diagnostics/wording';
import { zoneKey } from '../../dns/zone-id';
import type { Checkout } from '../../host/git';
import { hasChanges } from '../../inspect/diff/plan';
import { INDEX_FILE, NAMED_FILE } from '../../pipeline/model/file-names';
import type { Deployment } from './prepare';
import { listOfZones, pathOf } from './site';

const MOST_FILES = 3;

export function remarksOnDeployment(
  deployment: Deployment,
  checkout: Checkout | undefined,
  shown: (path: string) => string,
): string[] {
  const { site, plan, ledger, edit, loads, files, changed, configuration } = deployment;
  const { server, folders, status } = site;
  const planned = new Set(plan.zones.map(zoneKey));
  const reseeded = loads.filter(({ isReseeded }) => isReseeded).map(({ zone }) => zone);
  const behind = loads.filter(({ zone, isReseeded }) => !isReseeded && !planned.has(zoneKey(zone)));
  // Such as the keys of NSD or Knot, which no plan shows, or what a template adds.
  const unlisted = hasChanges(plan) ? [] : changed.filter(({ kind }) => kind !== 'data');
  const generated = join(folders.conf, NAMED_FILE);
  const isUnused = files.some(({ name }) => name === NAMED_FILE) && !configuration.get(generated);
  const isElsewhere = status.configuration !== undefined && !configuration.get(status.configuration);

  return [
    ledger.deployed?.unfinished && 'The last deploy did not end. This one finishes it.',
    behind.length > 0 &&
      `${server.name} has yet to load the file of ${listOfZones(behind.map(({ zone }) => zone))}.`,
    reseeded.length > 0 && `Reseeding drops every update that was made to ${listOfZones(reseeded)}.`,
    unlisted.length > 0 &&
      `The configuration changes in ${series(
        unlisted.map((file) => shown(pathOf(folders, file))),
        'and',
        MOST_FILES,
      )}.`,
    edit && `${shown(edit.path)} gets an include of ${shown(join(folders.conf, INDEX_FILE))}.`,
    isUnused && `The project's named: has no effect until named reads ${shown(generated)}.`,
    isElsewhere &&
      `${server.name} was started with ${status.configuration}, which does not lead to ${shown(site.namedConf)}.`,
    checkout?.hasUncommitted &&
      'The checkout has uncommitted changes, which a deploy from another checkout would undo.',
    !checkout &&
      ledger.deployed?.commit &&
      'Without a git checkout, nothing shows that the project has the commit that was last deployed.',
  ].filter((remark) => typeof remark === 'string');
}
