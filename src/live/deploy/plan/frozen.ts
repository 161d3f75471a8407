// Zones that a killed deploy may have left refusing updates.
import { removalOf } from '../../../base/machine';
import type { Observation } from '../observe/observation';
import { rewriteFile } from './dynamic';
import { install, order, type Step } from './steps';

/** `before` come ahead of all else, which may send updates. `after` follow the install of the files. */
export function thawSteps(seen: Observation): { before: Step[]; after: Step[] } {
  const frozen = [...seen.zones.values()].filter(({ isLeftFrozen }) => isLeftFrozen);
  // A thaw has named load the file, which may be lost, edited or from a backup.
  const saving = frozen.flatMap((zone) => {
    const journals = seen.server.companions.allOf(zone.path).slice(0, 1);
    const rewriting = journals.length > 0 ? rewriteFile(seen, zone) : [];
    return rewriting.length > 0 ? [install({ phases: [journals.map(removalOf)] }), ...rewriting] : [];
  });
  // After a killed move, a restart would go to the new zone's file, and lose what the old zone took meanwhile.
  const displaced = frozen.filter(({ declared }) => !declared && seen.ledger.deployed?.unfinished);
  const inPlace = frozen.filter((zone) => !displaced.includes(zone));
  const staying = displaced.filter(({ willBeDeclared }) => willBeDeclared);
  return { before: [...saving, ...order('thaw', inPlace)], after: order('thaw', staying) };
}
