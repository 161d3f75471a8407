// Which zones each subdomain is made from. It is worked out before any domain is expanded, so that
// cycles are found and sizes are counted without making a record.
import type { Collector } from '../../base/diagnostics/collector';
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { LIMITS } from '../../base/limits';
import type { Scalar } from '../../syntax/tree';
import { given, type Given, type Named } from '../entries/entry';
import { readZone, type ZoneDefinition } from '../read/zone';
import type { SubdomainDefinition } from '../sections/subdomains';
import type { Definitions, InheritanceGraph } from './graph';

export type SubdomainEntry = Named<Given<SubdomainDefinition>>;

export interface SubdomainPlan {
  /** The zones that the entry names, with their ancestors, and then an empty zone. */
  readonly lineage: readonly ZoneDefinition[];
  readonly nested: readonly SubdomainPlan[];
  /** One if nothing is nested in it. */
  readonly levels: number;
}

/** Making one reports unknown zones, cycles, and nesting that is too deep. */
export class SubdomainGraph {
  /** By the entry's value, which merging does not copy. Undefined where a mistake has been reported. */
  private readonly plans = new Map<SubdomainDefinition, SubdomainPlan | undefined>();
  private readonly open: SubdomainEntry[] = [];

  constructor(
    private readonly project: Definitions,
    private readonly inheritance: InheritanceGraph,
    private readonly collector: Collector,
  ) {
    for (const zone of project.zones.values()) {
      if (zone.subdomains) for (const entry of subdomainsOf([zone])) this.planOf(entry);
    }
  }

  /** Undefined if the subdomain cannot be made, for a reason that has been reported. */
  planOf(entry: SubdomainEntry): SubdomainPlan | undefined {
    if (this.plans.has(entry.value)) return this.plans.get(entry.value);
    const start = this.open.findIndex(({ value }) => value === entry.value);
    let plan: SubdomainPlan | undefined;
    if (start >= 0) {
      this.report(entry, cycleProblem(entry, this.open.slice(start + 1)));
    } else if (this.open.length >= LIMITS.subdomainDepth) {
      this.report(entry, tooDeep(entry));
    } else {
      this.open.push(entry);
      plan = this.makePlan(entry);
      this.open.pop();
    }
    this.plans.set(entry.value, plan);
    return plan;
  }

  private makePlan(entry: SubdomainEntry): SubdomainPlan | undefined {
    const parents = entry.value.flatMap(({ at, parsed }) => {
      if (parsed === undefined) return [];
      const name: Scalar = { kind: 'scalar', text: parsed, file: at.file, start: at.start, end: at.end };
      const zone = this.project.zones.get(parsed);
      // The zone may well be in a file that could not be read.
      if (!zone && this.project.complete) this.report(entry, unknownZone(name, this.project));
      return zone ? { name, zone } : [];
    });
    const ancestors = [...new Set(parents.flatMap(({ zone }) => this.inheritance.lineage(zone)))];
    if (parents.length < entry.value.length || !this.inheritance.isSound(ancestors)) return undefined;

    const nested: SubdomainPlan[] = [];
    for (const inner of subdomainsOf(ancestors)) {
      const plan = this.planOf(inner);
      if (!plan) return undefined;
      nested.push(plan);
    }
    const levels = 1 + nested.reduce((most, plan) => Math.max(most, plan.levels), 0);
    if (levels > LIMITS.subdomainDepth) {
      this.report(entry, tooDeep(entry));
      return undefined;
    }
    const empty = emptyZone(
      entry.key,
      parents.map(({ name }) => name),
    );
    return { lineage: [...ancestors, empty], nested, levels };
  }

  private report({ zone }: SubdomainEntry, problem: Problem): void {
    this.collector.within({ zone })(problem);
  }
}

/** The entries that stand at the end of a lineage, merged by their keys as they are written. */
export function subdomainsOf(lineage: readonly ZoneDefinition[]): SubdomainEntry[] {
  const standing = new Map<string, SubdomainEntry>();
  for (const { subdomains } of lineage) {
    if (subdomains?.kind === 'removal') standing.clear();
    for (const [key, entry] of given(subdomains)?.value.entries ?? []) {
      if (entry.kind === 'given') standing.set(key, entry);
      else standing.delete(key);
    }
  }
  return [...standing.values()];
}

function emptyZone(key: Scalar, inherits: readonly Scalar[]): ZoneDefinition {
  const name = { ...key, text: `subdomains.${key.text}` };
  const empty = readZone(
    { key: name, value: { ...key, kind: 'mapping', pairs: new Map() } },
    () => undefined,
  );
  return { ...empty, inherits };
}

function unknownZone(name: Scalar, { zones }: Definitions): Problem {
  return {
    rule: 'unknown-zone',
    at: name,
    message: `no zone is named ${quote(name.text)}`,
    hint: /[\s,]/.test(name.text)
      ? 'several zones go in a list, as [one, two]'
      : 'define it under zones, or include the file that does',
    guess: () => closest(name.text, zones.keys()),
  };
}

function cycleProblem(entry: SubdomainEntry, steps: readonly SubdomainEntry[]): Problem {
  const names = [entry, ...steps, entry].map(({ zone, key }) => `${key.text} of ${zone}`);
  return {
    rule: 'inheritance-cycle',
    at: entry.key,
    message: `the subdomain ${quote(entry.key.text)} would hold itself without end: ${names.join(' -> ')}`,
    hint: `a zone that it names has these subdomains too: give that one subdomains: null, or let it not inherit from ${quote(entry.zone)}`,
    notes: steps.map(({ key }) => ({
      at: key,
      message: `it holds the subdomain ${quote(key.text)} from here`,
    })),
  };
}

function tooDeep({ key }: SubdomainEntry): Problem {
  return {
    rule: 'limit',
    at: key,
    message: `subdomains are nested more than ${LIMITS.subdomainDepth} levels deep here`,
    hint: 'give a deep name one entry, as in subdomains: {a.b.c: ZONE}',
  };
}
