import type { Report } from '../../base/diagnostics/problem';
import type { Progress } from '../../base/source';
import { renderBindConf } from '../../servers/bind/files';
import { renderTargetConf } from '../../servers/common/files';
import { fitsTarget } from '../../servers/common/limits';
import type { Zone } from '../model/zone';
import { renderDataFile, type Past } from './data-file';
import { dataFilePath } from './file-names';
import type { Layout } from './layout';
import type { OutputFile } from './output-file';
import type { SerialOptions } from './serial';
import type { Served } from './served';
import { checkSecondary } from './servers/secondary-checks';

export interface RenderOptions {
  readonly layout: Layout;
  readonly serials: SerialOptions;
  readonly pastOf: (zone: Zone) => Past;
  readonly progress?: Progress | undefined;
}

/** Every file of the output, in a safe order. If any problem is an error, they are not all there. */
export function renderOutput(project: Served, options: RenderOptions, report: Report): OutputFile[] {
  const { layout } = options;
  const { role, target } = layout;
  if (target !== 'bind' && !fitsTarget(project, layout, target, report)) return [];
  if (role === 'secondary') checkSecondary(project, layout);
  const data = role === 'primary' ? renderData(project, options) : [];
  if (target === 'bind') return [...data, ...renderBindConf(project, layout, report)];
  return [...data, ...renderTargetConf(project, layout, target, report)];
}

function renderData(
  { namespaces, templates }: Served,
  { serials, pastOf, progress }: RenderOptions,
): OutputFile[] {
  return namespaces.flatMap((namespace) =>
    namespace.zones.flatMap((zone, index, all): OutputFile[] => {
      progress?.('Rendering domains', index, all.length);
      const text = renderDataFile(zone, namespace, templates.data, pastOf(zone), serials)?.text;
      const belongsToNamed = zone.options.isDynamic;
      return text === undefined ? [] : [{ kind: 'data', name: dataFilePath(zone), text, belongsToNamed }];
    }),
  );
}
