// A project's trees, and who inherits from whom. Unlike the pipeline, it keeps what it can of half-typed files.
import { memoize } from '../base/collections';
import { Collector } from '../base/diagnostics/collector';
import { catching, EnvironmentError } from '../base/errors';
import { LIMITS } from '../base/limits';
import type { Source } from '../base/source';
import { absolute, type Name } from '../dns/name';
import { InheritanceGraph } from '../pipeline/merge/graph';
import { SubdomainGraph, subdomainsOf } from '../pipeline/merge/subdomains';
import { readProjectFiles, type ProjectFile } from '../pipeline/read/files';
import { parentsOf, readZone, type ZoneDefinition } from '../pipeline/read/zone';
import { isCfg, parseFile } from '../syntax/parse';
import { pairOf, pairsOf, type Node, type Pair } from '../syntax/tree';
import { parseHalfTyped } from '../syntax/yaml/read';

/** The zones that are merged for some domains, or for a subdomain of those of `outer`. */
export interface MergedLineage {
  readonly lineage: readonly Pair[];
  readonly domains: readonly Name[];
  readonly outer: MergedLineage | undefined;
}

/** A key or a value, and the entries that lead to it from the top of its file. */
export interface Spot {
  readonly path: readonly Pair[];
  readonly node: Node;
  readonly isKey: boolean;
}

const definitionOf = memoize((zone: Pair) => readZone(zone, () => undefined));

const parseWhatCanBe: typeof parseFile = (file, report, aliased) =>
  parseFile(file, report, aliased) ?? (isCfg(file) ? undefined : parseHalfTyped(file));

export class Outline {
  readonly files: readonly ProjectFile[];
  /** As they are written under `zones`. Of two with one name, the first. */
  readonly zones = new Map<string, Pair>();
  private readonly graph: InheritanceGraph;
  private readonly subdomains: SubdomainGraph;
  private allFamilies: MergedLineage[] | undefined;

  constructor(
    private readonly source: Source,
    configs: readonly string[],
  ) {
    const unheard = new Collector();
    const read = catching(EnvironmentError, () => readProjectFiles(source, configs, unheard, parseWhatCanBe));
    this.files = read instanceof EnvironmentError ? [] : read.files;
    for (const zone of this.entriesUnder('zones'))
      if (!this.zones.has(zone.key.text)) this.zones.set(zone.key.text, zone);
    const zones = new Map(Array.from(this.zones, ([name, zone]) => [name, definitionOf(zone)]));
    this.graph = new InheritanceGraph({ zones, complete: false }, unheard);
    this.subdomains = new SubdomainGraph({ zones, complete: false }, this.graph, unheard);
  }

  fileOf(identity: string): ProjectFile | undefined {
    return this.files.find(({ path }) => this.source.identity(path) === identity);
  }

  /** Those of a top-level key, in all the files. */
  entriesUnder(key: string): Pair[] {
    return this.files.flatMap(({ root }) => [...pairsOf(pairOf(root, key)?.value)]);
  }

  /** The zone's ancestors, and then itself. */
  lineage(zone: Pair): Pair[] {
    return [...this.written(this.graph.lineage(definitionOf(zone)).slice(0, -1)), zone];
  }

  inheritsFrom(zone: string, ancestor: string): boolean {
    return this.graph.inheritsFrom(zone, ancestor);
  }

  /** One for each zone that has domains or no heir, and one for each of its subdomains. */
  get families(): readonly MergedLineage[] {
    if (this.allFamilies) return this.allFamilies;
    const families: MergedLineage[] = (this.allFamilies = []);
    const add = (
      lineage: readonly ZoneDefinition[],
      domains: readonly Name[],
      outer?: MergedLineage,
    ): void => {
      const family = { lineage: this.written(lineage), domains, outer };
      families.push(family);
      for (const entry of families.length < LIMITS.zones ? subdomainsOf(lineage) : []) {
        const [plan, owner] = [this.subdomains.planOf(entry), entry.name.parsed];
        if (plan)
          add(
            plan.lineage,
            owner === undefined ? [] : domains.map((domain) => absolute(owner, domain)),
            family,
          );
      }
    };
    const definitions = Array.from(this.zones.values(), definitionOf);
    const parents = new Set(definitions.flatMap(parentsOf).map(({ text }) => text));
    for (const zone of definitions) {
      const domains = zone.domains.flatMap(({ parsed }) => parsed ?? []);
      if (domains.length > 0 || !parents.has(zone.name.text)) add(this.graph.lineage(zone), domains);
    }
    return families;
  }

  private written(lineage: readonly ZoneDefinition[]): Pair[] {
    return lineage.flatMap(({ name }) => this.zones.get(name.text) ?? []);
  }
}

/** What stands at an offset. In an anchor under an `x-` key, it is found by way of its first use. */
export function spotAt(root: Node | undefined, offset: number): Spot | undefined {
  const holds = ({ start, end }: Node): boolean => start <= offset && offset <= end;
  const searched = new Set<Node>();
  const search = (node: Node, path: readonly Pair[]): Spot | undefined => {
    if (node.kind === 'scalar' || node.kind === 'null')
      return holds(node) ? { path, node, isKey: false } : undefined;
    if (searched.has(node)) return undefined;
    searched.add(node);
    for (const item of node.kind === 'list' ? node.items : []) {
      const found = search(item, path);
      if (found) return found;
    }
    for (const pair of pairsOf(node)) {
      if (node === root && pair.key.text.startsWith('x-')) continue;
      if (holds(pair.key)) return { path: [...path, pair], node: pair.key, isKey: true };
      const found = search(pair.value, [...path, pair]);
      if (found) return found;
    }
    return undefined;
  };
  return root && search(root, []);
}

/** The zone that a spot lies in, if any. */
export function zoneOf({ path: [top, zone] }: Spot): Pair | undefined {
  return top?.key.text === 'zones' ? zone : undefined;
}

export function keysOf(path: readonly Pair[]): string[] {
  return path.map(({ key }) => key.text);
}
