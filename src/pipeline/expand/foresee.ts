// Counts the blocks of many zones and subdomains before the first is expanded, so that a project that is
// too large as a whole is refused at once. Mistakes are left for the expansion to report.
import { memoize } from '../../base/collections';
import { isAbsolute, type Name } from '../../dns/name';
import type { Given } from '../entries/entry';
import { mergeVariables } from '../entries/merge-variables';
import { Merger, Removals } from '../entries/merger';
import { Scope } from '../entries/scope';
import type { Allowance } from '../generate/allowance';
import { Filters } from '../generate/filters';
import { planBlock } from '../generate/passes';
import type { InheritanceGraph } from '../merge/graph';
import type { SubdomainGraph, SubdomainPlan } from '../merge/subdomains';
import type { ZoneDefinition } from '../read/zone';
import { standing } from '../sections/draft';
import type { Block } from '../sections/generate';

/** One merging of a lineage that is to come. */
export interface Coming {
  readonly lineage: readonly ZoneDefinition[];
  readonly domain: Name;
  /** How many zones will have its records. */
  readonly copies: number;
}

interface Graphs {
  readonly graph: InheritanceGraph;
  readonly subdomains: SubdomainGraph;
}

/** It never counts more than the expansion will: a block that goes through the machines counts as nothing. */
export function foresee(coming: readonly Coming[], allowance: Allowance, graphs: Graphs): void {
  allowance.tryOut((trial) => {
    for (const { lineage, domain, copies } of coming) {
      trial.countFor(copies);
      if (lineage.some(({ generate, subdomains }) => generate ?? subdomains))
        count(lineage, new Scope(domain, false), trial, graphs);
    }
  });
}

/** What a block that needs no variable counts for after the first time, when its hidden machines are there. */
const repeatedSizes = memoize<InheritanceGraph, Map<Block, number>>(() => new Map());

function count(lineage: readonly ZoneDefinition[], scope: Scope, trial: Allowance, graphs: Graphs): void {
  if (trial.refusal) return;
  const merger = new Merger(scope, graphs.graph, new Removals());
  mergeVariables(
    lineage.map((zone) => zone.vars),
    merger,
  );
  for (const block of standing(merger.byKey(lineage.map((zone) => zone.generate)))) {
    countBlock(block, scope, trial, repeatedSizes(graphs.graph));
  }
  for (const entry of standing(merger.byKey(lineage.map((zone) => zone.subdomains)))) {
    const [name, plan] = [scope.peek(entry.name), graphs.subdomains.planOf(entry)];
    const owner = name === undefined ? undefined : scope.shorten(name);
    if (owner !== undefined && !isAbsolute(owner) && plan && hasBlocks(plan))
      count(plan.lineage, scope.below(owner, false), trial, graphs);
  }
}

function countBlock(block: Given<Block>, scope: Scope, trial: Allowance, repeats: Map<Block, number>): void {
  const repeated = repeats.get(block.value);
  if (repeated !== undefined) {
    trial.spend(block.key, repeated, repeated);
    return;
  }
  const { size = 0, hiddenSize = 0 } =
    scope.watch(
      () => planBlock(block, scope, [], new Filters()),
      ({ result }) => result && repeats.set(block.value, result.size - result.hiddenSize),
    ) ?? {};
  trial.spend(block.key, size, size - hiddenSize);
}

function hasBlocks({ lineage, nested }: SubdomainPlan): boolean {
  return lineage.some(({ generate }) => generate) || nested.some(hasBlocks);
}
