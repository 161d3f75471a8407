import { Collector } from '../../base/diagnostics/collector';
import type { Source } from '../../base/source';
import { outline, type GraphNode } from '../../inspect/graph/outline';
import { InheritanceGraph } from '../../pipeline/merge/graph';
import { readProject } from '../../pipeline/read/project';
import type { Verdict } from '../render/render';

export interface GraphResult extends Pick<Verdict, 'ok' | 'diagnostics'> {
  readonly nodes: readonly GraphNode[];
}

/** The zones are not expanded, so a mistake in their records does not keep the graph from being drawn. */
export function graph(source: Source, configs: readonly string[], showAll: boolean): GraphResult {
  const collector = new Collector();
  const project = readProject(source, configs, collector);
  const inheritance = new InheritanceGraph(project, collector);
  const ok = !collector.hasErrors();
  return { ok, diagnostics: collector.list(), nodes: ok ? outline(project, inheritance, showAll) : [] };
}
