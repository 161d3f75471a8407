import type { Report } from '../../base/diagnostics/problem';
import type { Progress } from '../../base/source';
import { batchesOf } from '../batch';
import { dataFilePath, type OutputFile } from '../model/file-names';
import type { Zone } from '../model/zone';
import type { Layout, ServedProject } from '../target';
import { renderDataFile } from './data-file';
import type { ZoneHistory } from './history';
import type { SerialOptions } from './serial';
import { DATA_TEMPLATE } from './templates';

export interface RenderOptions {
  readonly layout: Layout;
  readonly serials: SerialOptions;
  readonly historyOf: (zone: Zone) => ZoneHistory;
  /** Comes before `serials.forced`. */
  readonly forcedSerialOf?: (zone: Zone) => number | undefined;
  readonly progress?: Progress | undefined;
}

/** Every file of the output, in a safe order. If any problem is an error, they are not all there. */
export function renderOutput(project: ServedProject, options: RenderOptions, report: Report): OutputFile[] {
  const { layout } = options;
  return [...renderData(project, options), ...layout.target.render(project, layout, report)];
}

export function renderData(project: ServedProject, options: RenderOptions): OutputFile[] {
  const { layout, serials, historyOf, progress } = options;
  const files: OutputFile[] = [];
  for (const namespace of layout.role === 'primary' ? project.namespaces : []) {
    const template = project.template(DATA_TEMPLATE);
    for (const batch of batchesOf(namespace.zones, 'Rendering domains', progress)) {
      const pasts = batch.map((zone) => ({ zone, history: historyOf(zone) }));
      for (const { zone, history } of pasts) {
        const choice = { ...serials, forced: options.forcedSerialOf?.(zone) ?? serials.forced };
        const written = renderDataFile(zone, namespace, template, history, choice);
        if (!written) continue;
        const { text, serial } = written;
        files.push({
          kind: 'data',
          name: dataFilePath(zone),
          text,
          serial,
          belongsToNamed: zone.options.isDynamic,
        });
      }
    }
  }
  return files;
}
