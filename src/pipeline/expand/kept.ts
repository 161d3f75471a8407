// An editor compiles a project after each edit, and most of its zones are then what they were.
import { Removals } from '../entries/merger';
import { expandZone, standsAlone, type Expanded, type Instance } from './expand';
import type { Surroundings } from './parts';

interface Kept {
  /** All that it was made from. What has changed since is another object. */
  readonly inputs: readonly unknown[];
  readonly expanded: Expanded;
  readonly removals: Removals;
}

/** The expansions of the last run in which the whole project could be read. */
export class KeptExpansions {
  private earlier = new Map<string, Kept>();
  private latest = new Map<string, Kept>();

  /** It stands in for `expandZone`. */
  readonly expand = (instance: Instance, surroundings: Surroundings): Expanded => {
    const { definition, lineage, domain } = instance;
    if (!standsAlone(lineage)) return expandZone(instance, surroundings);
    const { project, hasReverse } = surroundings;
    const [key, inputs] = [
      `${domain} ${definition.name.text}`,
      [hasReverse, ...project.declarations, ...lineage],
    ];
    let kept = this.earlier.get(key);
    const isSame =
      kept?.inputs.length === inputs.length && kept.inputs.every((one, index) => one === inputs[index]);
    // Some mistakes are not reported while a file cannot be read.
    if (!kept || !isSame || (!project.complete && kept.expanded.scope.problems.length > 0)) {
      const removals = new Removals();
      kept = {
        inputs,
        removals,
        expanded: expandZone(instance, { ...surroundings, removals }),
      };
    }
    this.latest.set(key, kept);
    surroundings.removals.include(kept.removals);
    return kept.expanded;
  };

  endRun(wasComplete: boolean): void {
    if (wasComplete) this.earlier = this.latest;
    this.latest = new Map();
  }
}
