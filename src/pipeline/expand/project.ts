import { append } from '../../base/collections';
import type { Collector, Reach } from '../../base/diagnostics/collector';
import type { Progress } from '../../base/source';
import { withoutFinalDot, type Name } from '../../dns/name';
import { isReverseName } from '../../dns/reverse';
import { given } from '../entries/entry';
import { Removals } from '../entries/merger';
import { InheritanceGraph } from '../merge/graph';
import { Namespace } from '../model/namespace';
import type { Zone } from '../model/zone';
import type { Project } from '../read/project';
import { expandZone, type Expanded } from './expand';
import { listedZones } from './listings';
import { sizeProblem } from './size';

export interface ViewZones {
  readonly namespace: Namespace;
  /** Zones for every view whose domain this one has a zone of its own for. Their reverse zones still count. */
  readonly shadowed: readonly Zone[];
}

/** Makes a zone of every domain whose ancestry is sound: once for each view, or once if there are none. */
export function expandProject(project: Project, collector: Collector, progress: Progress): ViewZones[] {
  const graph = new InheritanceGraph(project, collector);
  const tooLarge = sizeProblem(project, graph);
  if (tooLarge) collector.report(tooLarge);
  const listed = tooLarge ? [] : listedZones(project, graph, collector);
  const hasReverse = [...project.zones.values()].some(({ reverse }) => given(reverse)?.value.length);
  const surroundings = { project, graph, removals: new Removals(), hasReverse };
  const zones: Zone[] = [];
  const unbuilt = new Set<Name>();
  const heirs = new Map<string, Reach[]>();
  collector.domainsReachedBy = (zone) => heirs.get(zone) ?? [];

  for (const [index, { definition, lineage, views, domains }] of listed.entries()) {
    progress('Merging zones', index, listed.length);
    const isSound = graph.isSound(lineage);
    const first = domains.find(({ domain }) => !isReverseName(domain));
    let shared: Expanded | undefined;
    for (const { domain, at } of domains) {
      if (isSound && !shared?.servesAlso(domain))
        shared = expandZone(definition, lineage, domain, surroundings);
      const reach = {
        zone: definition.name.text,
        domain: withoutFinalDot(domain),
        levels: shared?.expansion.levels,
      };
      for (const { name } of lineage) append(heirs, name.text, reach);
      if (!shared) {
        unbuilt.add(domain);
        continue;
      }
      const report = collector.within(reach);
      shared.problems.forEach(report);
      // V8 gives a literal that starts with a spread and goes on a shape of its own, which slows every check.
      zones.push({
        domain,
        view: undefined,
        views,
        at,
        isFirst: domain === (first ?? domains[0])?.domain,
        definition: definition.name,
        report,
        ...shared.expansion,
        pointers: first ? shared.expansion.pointers : [],
      });
    }
  }

  for (const { zone, problem } of surroundings.removals.idle()) {
    for (const reach of collector.domainsReachedBy(zone)) collector.within(reach)(problem);
  }
  const { views } = project.server;
  if (views.length > 0 && !tooLarge) return views.map(({ name }) => zonesOfView(name, zones, unbuilt));
  // A zone that names a view all the same has been reported, and may share its domain with another.
  return [
    {
      namespace: new Namespace(
        undefined,
        zones.filter((zone) => !zone.views),
        unbuilt,
      ),
      shadowed: [],
    },
  ];
}

function zonesOfView(view: string, zones: readonly Zone[], unbuilt: ReadonlySet<Name>): ViewZones {
  const own = zones.filter(({ views }) => views?.includes(view)).map((zone) => ({ ...zone, view }));
  const common = zones.filter(({ views }) => !views).map((zone) => ({ ...zone, view }));
  const taken = new Set(own.map(({ domain }) => domain));
  return {
    namespace: new Namespace(view, [...own, ...common.filter(({ domain }) => !taken.has(domain))], unbuilt),
    shadowed: common.filter(({ domain }) => taken.has(domain)),
  };
}
