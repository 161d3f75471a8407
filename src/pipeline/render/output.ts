import type { Report } from '../../base/diagnostics/problem';
import type { Progress } from '../../base/source';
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
  return (layout.role === 'primary' ? project.namespaces : []).flatMap((namespace) =>
    namespace.zones.flatMap((zone, index, all): OutputFile[] => {
      progress?.('Rendering domains', index, all.length);
      const choice = { ...serials, forced: options.forcedSerialOf?.(zone) ?? serials.forced };
      const written = renderDataFile(
        zone,
        namespace,
        project.template(DATA_TEMPLATE),
        historyOf(zone),
        choice,
      );
      if (!written) return [];
      const { text, serial } = written;
      return [
        { kind: 'data', name: dataFilePath(zone), text, serial, belongsToNamed: zone.options.isDynamic },
      ];
    }),
  );
}
