import type { Collector } from '../../base/diagnostics/collector';
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import { sortedBy } from '../../base/order';
import type { Scalar } from '../../syntax/tree';
import { writtenIn } from '../entries/entry';
import type { Project } from '../read/project';
import type { ZoneDefinition } from '../read/zone';

export type Definitions = Pick<Project, 'zones' | 'complete'>;

interface Edge {
  readonly child: ZoneDefinition;
  readonly parent: ZoneDefinition;
  readonly at: Scalar;
}

interface Cycle {
  readonly closing: Edge;
  /** The first few edges that lead from the closing edge's parent back to its child. */
  readonly steps: readonly Edge[];
  readonly omitted: number;
}

/** As much of a cycle as a diagnostic shows. */
const MOST_STEPS = 20;

/** Who inherits from whom. Making one reports unknown parents and cycles. */
export class InheritanceGraph {
  private readonly edges = new Map<ZoneDefinition, Edge[]>();
  /** Zones with a parent that is unknown or that closes a cycle. */
  private readonly broken = new Set<ZoneDefinition>();
  /** Each zone's place in an order that has parents before children. */
  private readonly ranks = new Map<ZoneDefinition, number>();
  /** The answers of `inheritsFrom` that took a search, by ancestor and then by zone. */
  private readonly searched = new Map<ZoneDefinition, Map<ZoneDefinition, boolean>>();

  constructor(
    private readonly project: Definitions,
    collector: Collector,
  ) {
    for (const zone of project.zones.values()) this.edges.set(zone, this.readEdges(zone, collector));
    const done = new Set<ZoneDefinition>();
    for (const zone of sortedBy(project.zones.values(), ({ name }) => name.text)) {
      this.walk(zone, done, (cycle) => {
        this.broken.add(cycle.closing.child);
        collector.within({ zone: cycle.closing.child.name.text })(cycleProblem(cycle));
      });
    }
    for (const zone of done) this.ranks.set(zone, this.ranks.size);
  }

  /** A zone's ancestors, depth first and parents before children, and then the zone itself. */
  lineage(zone: ZoneDefinition): ZoneDefinition[] {
    const order = new Set<ZoneDefinition>();
    this.walk(zone, order);
    return [...order];
  }

  isSound(lineage: readonly ZoneDefinition[]): boolean {
    return !lineage.some((zone) => this.broken.has(zone));
  }

  /** It searches only the zones between the two: to list every ancestor would be quadratic in a chain. */
  inheritsFrom(name: string, ancestorName: string): boolean {
    if (name !== ancestorName && name === writtenIn(ancestorName)) return true;
    const zone = this.project.zones.get(writtenIn(name));
    const ancestor = this.project.zones.get(writtenIn(ancestorName));
    if (!zone || !ancestor) return false;
    const known = this.searched.get(ancestor) ?? new Map<ZoneDefinition, boolean>();
    const between = new Set([zone]);
    const lowest = this.rankOf(ancestor);
    let found = false;
    // The loop also takes the zones that it adds.
    for (const passed of between) {
      const edges = known.has(passed) ? [] : (this.edges.get(passed) ?? []);
      found = known.get(passed) ?? edges.some(({ parent }) => parent === ancestor);
      if (found) break;
      for (const { parent } of edges) if (this.rankOf(parent) > lowest) between.add(parent);
    }
    if (between.size > 1) this.searched.set(ancestor, known.set(zone, found));
    return found;
  }

  private rankOf(zone: ZoneDefinition): number {
    return must(this.ranks.get(zone), 'the rank of a zone');
  }

  /** Adds zones to `done` as it leaves them. It keeps its own stack, since a chain may be long. */
  private walk(start: ZoneDefinition, done: Set<ZoneDefinition>, onCycle?: (cycle: Cycle) => void): void {
    const path: Edge[] = [];
    const open = new Map(done.has(start) ? [] : [[start, { depth: 0, nextEdge: 0 }]]);
    for (let zone = start, visit; (visit = open.get(zone)); zone = path.at(-1)?.parent ?? start) {
      const edge = this.edges.get(zone)?.[visit.nextEdge++];
      const again = edge && open.get(edge.parent);
      if (!edge) {
        open.delete(zone);
        done.add(zone);
        path.pop();
      } else if (again) {
        const steps = path.slice(again.depth, again.depth + MOST_STEPS);
        onCycle?.({ closing: edge, steps, omitted: path.length - again.depth - steps.length });
      } else if (!done.has(edge.parent)) {
        path.push(edge);
        open.set(edge.parent, { depth: path.length, nextEdge: 0 });
      }
    }
  }

  private readEdges(child: ZoneDefinition, collector: Collector): Edge[] {
    const { zones, complete } = this.project;
    return child.inherits.flatMap((at) => {
      const parent = at.kind === 'scalar' ? zones.get(at.text) : undefined;
      if (at.kind === 'scalar' && parent) return { child, parent, at };
      this.broken.add(child);
      // The parent may well be in a file that could not be read.
      if (at.kind !== 'scalar' || !complete) return [];
      collector.within({ zone: child.name.text })({
        rule: 'unknown-zone',
        at,
        message: `no zone is named ${quote(at.text)}`,
        hint: at.text.includes('${')
          ? 'inherits takes no variables: write the name out'
          : /[\s,]/.test(at.text)
            ? 'several parents go in a list, as [one, two]'
            : 'define it under zones, or include the file that does',
        guess: () => closest(at.text, zones.keys()),
      });
      return [];
    });
  }
}

function cycleProblem({ closing, steps, omitted }: Cycle): Problem {
  const names = [
    ...[closing, ...steps].map(({ child }) => child.name.text),
    ...(omitted > 0 ? [`(${omitted} more)`] : []),
    closing.child.name.text,
  ];
  return {
    rule: 'inheritance-cycle',
    at: closing.at,
    message: `${quote(closing.child.name.text)} inherits from itself: ${names.join(' -> ')}`,
    hint: 'remove one of these steps, and move what the zones share to a base of its own',
    notes: steps.map(({ child, parent, at }) => ({
      at,
      message: `${quote(child.name.text)} inherits from ${quote(parent.name.text)} here`,
    })),
  };
}
