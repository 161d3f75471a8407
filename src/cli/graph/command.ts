import { command } from '../common/command';
import { oneOf, PROJECT_FLAGS } from '../common/flags';
import { onDisk } from '../common/progress';
import { projectConfigs } from '../common/project';
import { conclude } from '../common/report';
import { graph } from './graph';
import { graphDot, graphMermaid, graphTree } from './print';

const DRAWINGS = { tree: graphTree, mermaid: graphMermaid, dot: graphDot };

export const graphCommand = command({
  usage: 'graph',
  summary: 'Draw which zone inherits from which',
  flags: {
    ...PROJECT_FLAGS,
    format: oneOf('format', 'How to draw it', ['tree', 'mermaid', 'dot'] as const),
    verbose: { type: 'boolean', alias: 'v', describe: 'Name every zone and every domain' },
  } as const,
  examples: { '$0 graph --format dot | dot -Tsvg > zones.svg': 'Make a picture with Graphviz' },
  async run({ config, format = 'tree', verbose = false }) {
    const result = await onDisk((disk) => graph(disk, projectConfigs(disk, config), verbose));
    conclude(result, 'text', DRAWINGS[format](result.nodes));
  },
});
