// A project, as render would write it.
import { attempt, Invalid } from '../../base/errors';
import { SourceFile } from '../../base/file';
import { SOA_SERIAL_FIELD } from '../../dns/serial';
import { zoneKey } from '../../dns/zone-id';
import type { Compiled } from '../../pipeline/compile';
import type { Zone } from '../../pipeline/model/zone';
import { blaming } from '../../pipeline/render/blame';
import { recordsWritten } from '../../pipeline/render/data-file';
import { confFileName } from '../../pipeline/render/file-names';
import type { Layout } from '../../pipeline/render/layout';
import type { Template } from '../../pipeline/render/template';
import { confContext } from '../../servers/bind/contexts';
import { readBackConf } from '../../servers/bind/read-back';
import { optionsFor } from '../../servers/bind/zone-statement';
import { parseConf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { Provenance } from '../provenance/provenance';
import type { Side } from './side';
import { stanzasIn } from './stanzas';
import { projectEntries } from './target-entries';

/** Zones keep the serials of `earlier`, since a template may put one into other records. */
export function projectSide(compiled: Compiled, layout: Layout, earlier: Side = []): Side {
  const { project, namespaces, templates } = compiled;
  const entries = projectEntries(compiled, layout);
  const files = new Map(Array.from(project.zones.values(), ({ name: { file } }) => [file.path, file]));
  const earlierRecords = new Map(earlier.map((zone) => [zoneKey(zone), zone.records]));
  const served = namespaces.flatMap((namespace) => namespace.zones.map((zone) => ({ zone, namespace })));
  return served.map(({ zone, namespace }) => {
    const soa = earlierRecords.get(zoneKey(zone))?.find(({ type }) => type === 'SOA');
    const serial = Number(soa?.data.fields[SOA_SERIAL_FIELD] ?? 0);
    return {
      domain: zone.domain,
      view: zone.view,
      records: recordsWritten(zone, namespace, templates.data, serial),
      statements: statementsWritten(zone, templates.conf, layout),
      entry: entries?.zones.get(zone.domain),
      isDynamic: zone.options.isDynamic,
      provenance: new Provenance(zone, namespace),
      files,
    };
  });
}

/** Undefined if a user's template is at fault, which has then been reported. */
function statementsWritten(
  zone: Zone,
  template: Template,
  layout: Layout,
): readonly ConfStatement[] | undefined {
  const text = template.render(confContext(zone, layout), zone.report);
  if (text === undefined) return undefined;
  const output = new SourceFile(confFileName(zone.domain), text);
  if (template.file)
    readBackConf(output, zone, optionsFor(zone, layout.role), blaming(template.file, output, zone.report));
  const statements = attempt(parseConf, output);
  if (statements instanceof Invalid) return undefined;
  return stanzasIn(statements).find(({ domain }) => domain === zone.domain)?.statements;
}
