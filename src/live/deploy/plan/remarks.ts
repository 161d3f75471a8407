// What a deploy does, or cannot do, beyond the zones of its plan.
import { join } from 'node:path';
import { series } from '../../../base/diagnostics/wording';
import { displayPath } from '../../../base/source';
import { zoneKey } from '../../../dns/zone-id';
import type { Checkout } from '../../../host/git';
import { hasChanges } from '../../../inspect/diff/plan';
import { INDEX_FILE, NAMED_FILE } from '../../../pipeline/model/file-names';
import { remarksOnTakeover } from '../adopt/copies';
import type { Observation } from '../observe/observation';
import { listOfZones, pathOf } from '../site';
import type { DeployPlan } from './plan';
import { unknownZones } from './refusals';

const MOST_FILES = 3;

export function remarksOn(seen: Observation, deploy: DeployPlan, checkout: Checkout | undefined): string[] {
  const { server, folders, status, ledger, includer, coming: configuration } = seen;
  const { diff: plan, loads, files, installation } = deploy;
  const shown = (path: string): string => displayPath(seen.files, path);
  const written = new Set(installation.written);
  const changed = files.filter((file) => written.has(pathOf(folders, file)));
  const unknown = unknownZones(seen, deploy);
  const loaded = new Set(loads.map(({ zone }) => zoneKey(zone)));
  const unsigned = deploy.readBacks.map(({ zone }) => zone).filter((zone) => !loaded.has(zoneKey(zone)));
  const planned = new Set(plan.zones.map(zoneKey));
  const moves = deploy.preparation.filter((step) => step.kind === 'move');
  const moving = new Set(moves.map(({ zone }) => zoneKey(zone)));
  const reseeded = loads.flatMap(({ zone, isReseeded }) =>
    isReseeded && !moving.has(zoneKey(zone)) ? zone : [],
  );
  const domains = new Set(loads.map(({ zone }) => zone.domain));
  const strays = deploy.removed.filter(
    (zone) => !zone.declared && !zone.inFolder && !domains.has(zone.domain),
  );
  const returning = deploy.dynamic.steps.flatMap(({ kind, zone }) =>
    kind === 'reconcile' && seen.zones.get(zoneKey(zone))?.written !== undefined ? zone : [],
  );
  const behind = loads.filter(({ zone, isReseeded }) => !isReseeded && !planned.has(zoneKey(zone)));
  // Such as the keys of NSD or Knot, which no plan shows, or what a template adds.
  const unlisted = hasChanges(plan) ? [] : changed.filter(({ kind }) => kind !== 'data');
  const ownFiles = new Set(files.map((file) => pathOf(folders, file)));
  const keyFiles =
    ledger.deployed?.unfinished === false ? deploy.unread.filter((path) => !ownFiles.has(path)) : [];
  const frozen = [...seen.zones.values()].filter(({ isLeftFrozen }) => isLeftFrozen);
  const generated = join(folders.conf, NAMED_FILE);
  const isUnused = files.some(({ name }) => name === NAMED_FILE) && !configuration.get(generated);

  return [
    ledger.deployed?.unfinished && 'The last deploy did not end. This one finishes it.',
    frozen.length > 0 &&
      `${server.name} takes no updates to ${listOfZones(frozen)}, as a killed deploy may leave it. This deploy ends that.`,
    behind.length > 0 &&
      `${server.name} is given the file of ${listOfZones(behind.map(({ zone }) => zone))} anew, with the records that it serves.`,
    keyFiles.length > 0 &&
      `${server.name} reads ${series(keyFiles.map(shown), 'and', MOST_FILES)} again, which changed after the last deploy.`,
    unsigned.length > 0 && `${server.name} has yet to sign all of ${listOfZones(unsigned)}.`,
    unknown.length > 0 &&
      `${server.name} hands over no whole copy of ${listOfZones(unknown)}, by AXFR or otherwise. A record that only the server has is not in this plan, and would be dropped.`,
    seen.mayHaveUnknownZones &&
      `${shown(join(folders.conf, INDEX_FILE))} is missing, and ${server.name} does not list its zones. One that the project lacks is not in this plan, and would be dropped.`,
    strays.length > 0 &&
      `${server.name} has no statement left for ${listOfZones(strays)}, and drops such a zone at its next reload. To keep one, put its statement back, or add it to the project.`,
    deploy.hiding.length > 0 &&
      `${server.name} answers for ${listOfZones(deploy.hiding.map(({ zone }) => zone))} from a zone of its own, and not with the records that the project has there.`,
    returning.length > 0 &&
      `What others wrote in ${listOfZones(returning)} is still in the folder, and is served again.`,
    reseeded.length > 0 && `Reseeding drops every update that was made to ${listOfZones(reseeded)}.`,
    unlisted.length > 0 &&
      `The configuration changes in ${series(
        unlisted.map((file) => shown(pathOf(folders, file))),
        'and',
        MOST_FILES,
      )}.`,
    ...remarksOnTakeover(seen),
    includer !== undefined &&
      `${shown(includer)} gets an include of ${shown(join(folders.conf, INDEX_FILE))}.`,
    isUnused && `The project's named: has no effect until named reads ${shown(generated)}.`,
    status.otherRoot !== undefined &&
      `${server.name} runs in the chroot ${status.otherRoot}. Unless its configuration and the folder are mounted there, add --root ${status.otherRoot}.`,
    seen.runsWithOtherFile &&
      `${server.name} was started with ${status.configuration ?? 'another file'}, which does not lead to ${shown(seen.namedConf)}.`,
    checkout?.hasUncommitted &&
      'The checkout has uncommitted changes, which a deploy from another checkout would undo.',
    !checkout &&
      ledger.deployed?.commit &&
      'Without a git checkout, nothing shows that the project has the commit that was last deployed.',
  ].filter((remark) => typeof remark === 'string');
}
