import { Collector } from '../../base/diagnostics/collector';
import type { Source } from '../../base/source';
import { outline, type GraphNode } from '../../inspect/graph/outline';
import { InheritanceGraph } from '../../pipeline/merge/graph';
import { SubdomainGraph } from '../../pipeline/merge/subdomains';
import { readProject } from '../../pipeline/read/project';
import { TARGETS } from '../../servers/targets';
import { command } from '../common/command';
import { choice, PROJECT_FLAGS } from '../common/flags';
import { onDisk } from '../common/progress';
import { projectConfigs } from '../common/project';
import { conclude, type CheckResult } from '../common/report';
import { graphDot, graphMermaid, graphTree } from './drawings';

const DRAWINGS = { tree: graphTree, mermaid: graphMermaid, dot: graphDot };

export const graphCommand = command({
  usage: 'graph',
  summary: 'Draw which zone inherits from which',
  flags: {
    ...PROJECT_FLAGS,
    format: choice('format', 'How to draw it', ['tree', 'mermaid', 'dot'] as const),
    verbose: { type: 'boolean', alias: 'v', describe: 'Name every zone and every domain' },
  } as const,
  examples: { '$0 graph --format dot | dot -Tsvg > zones.svg': 'Make a picture with Graphviz' },
  async run({ config, format = 'tree', verbose = false }) {
    const result = await onDisk((disk) => graph(disk, projectConfigs(disk, config), verbose));
    conclude(result, 'text', DRAWINGS[format](result.nodes));
  },
});

export interface GraphResult extends CheckResult {
  readonly nodes: readonly GraphNode[];
}

/** The zones are not expanded, so a mistake in their records does not keep the graph from being drawn. */
export function graph(source: Source, configs: readonly string[], showAll: boolean): GraphResult {
  const collector = new Collector();
  const project = readProject(source, configs, TARGETS, collector);
  const inheritance = new InheritanceGraph(project, collector);
  // Making it reports the subdomains that name no zone, or hold themselves.
  new SubdomainGraph(project, inheritance, collector);
  const ok = !collector.hasErrors();
  return { ok, diagnostics: collector.list(), nodes: ok ? outline(project, inheritance, showAll) : [] };
}
