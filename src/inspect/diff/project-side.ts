// A project, as render would write it.
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import type { Compiled } from '../../pipeline/compile';
import { openRRsetsOf } from '../../pipeline/model/grants';
import { recordsWritten } from '../../pipeline/render/data-file';
import { DATA_TEMPLATE } from '../../pipeline/render/templates';
import { tablesOf } from '../../pipeline/sections/generate';
import type { ConfiguredSettings, Layout } from '../../pipeline/target';
import { Provenance } from '../provenance/provenance';
import { serialAmong, type Side } from './side';

/** Zones keep the serials of `earlier`, since a template may put one into other records, and the files that they were taken over with. */
export function projectSide(
  compiled: Compiled,
  layout: Layout,
  earlier: Side = [],
  isWanted: (zone: ZoneId) => boolean = () => true,
): Side {
  const { project, namespaces, template } = compiled;
  const keptFiles =
    layout.keptFiles ??
    new Map(earlier.flatMap((zone) => (zone.storage ? [[zoneKey(zone), zone.storage]] : [])));
  // Two projects are compared in the words of their `named`, which lead back to their lines.
  const [inNamed, inOwnWords] = [...new Set([compiled.targets[0], layout.target])].map(({ output }) =>
    output.zonesOfProject(compiled, { ...layout, keptFiles }),
  );
  const read = [...project.zones.values()].flatMap(({ name, generate }) => [
    name.file,
    ...tablesOf(generate),
  ]);
  const files = new Map(read.map((file) => [file.path, file]));
  const earlierRecords = new Map(earlier.map((zone) => [zoneKey(zone), zone.records]));
  const served = namespaces.flatMap((namespace) =>
    namespace.zones.filter(isWanted).map((zone) => ({ zone, namespace })),
  );
  return served.map(({ zone, namespace }) => {
    const serial = serialAmong(earlierRecords.get(zoneKey(zone)));
    return {
      domain: zone.domain,
      view: zone.view,
      records: recordsWritten(zone, namespace, template(DATA_TEMPLATE), serial),
      ...inNamed?.(zone),
      ...inOwnWords?.(zone),
      isOpen: openRRsetsOf(zone.options, zone.domain),
      provenance: new Provenance(zone, namespace),
      files,
    };
  });
}

/** The settings of the server as the templates write them, with the lines of the project. */
export function projectServerSide(compiled: Compiled, layout: Layout): ConfiguredSettings {
  return layout.target.output.settingsOfProject(compiled, layout, compiled.collector.report);
}
