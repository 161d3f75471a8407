// What a project wants of one server, as far as that does not depend on what the server has.
import { must } from '../../base/invariant';
import type { DnsRecord } from '../../dns/rrset';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { checkServer } from '../../pipeline/check/checks';
import type { Compiled } from '../../pipeline/compile';
import { KEYS_FILE, type OutputFile } from '../../pipeline/model/file-names';
import type { Zone } from '../../pipeline/model/zone';
import { dataContext } from '../../pipeline/render/contexts';
import { ifUnchanged, recordsWritten } from '../../pipeline/render/data-file';
import { DATA_TEMPLATE } from '../../pipeline/render/templates';
import type { Layout } from '../../pipeline/target';
import { nearestVersion } from '../../pipeline/versions';
import { pathOf, type DeploySite } from './site';

/** Checks the project for the version that the server reports. Undefined if it then has errors. */
export function wantedOf(compiled: Compiled, layout: Layout, site: DeploySite): Wanted | undefined {
  const version = nearestVersion(layout.target, site.status.version ?? '') ?? layout.version;
  checkServer(compiled, { ...layout, version }, compiled.collector.report);
  const wanted = compiled.collector.hasErrors()
    ? undefined
    : new Wanted(compiled, {
        ...layout,
        version,
        updateSecret: updateSecretOf(site),
        keptFiles: site.keptFiles,
      });
  return compiled.collector.hasErrors() ? undefined : wanted;
}

/** It is made once, and then stays in the folder. */
function updateSecretOf({ files, folders, server }: DeploySite): string | undefined {
  const path = pathOf(folders, { kind: 'conf', name: KEYS_FILE });
  return server.updates?.secretFor?.(files.read(path));
}

export class Wanted {
  /** All the output but the data files. If the collector has errors, they are not all there. */
  readonly configurationFiles: readonly OutputFile[];
  private readonly byKey: ReadonlyMap<string, Zone>;

  constructor(
    readonly compiled: Compiled,
    readonly layout: Layout,
  ) {
    this.configurationFiles = layout.target.render(compiled, layout, compiled.collector.report);
    this.byKey = new Map(compiled.zones.map((zone) => [zoneKey(zone), zone]));
  }

  get zones(): readonly Zone[] {
    return this.compiled.zones;
  }

  zone(id: ZoneId): Zone | undefined {
    return this.byKey.get(zoneKey(id));
  }

  /** The records of a zone's data file, were it to have this serial. */
  recordsOf(zone: Zone, serial: number): readonly DnsRecord[] {
    const namespace = must(
      this.compiled.namespaces.find(({ view }) => view === zone.view),
      'the view of a zone',
    );
    return recordsWritten(zone, namespace, this.compiled.template(DATA_TEMPLATE), serial);
  }

  /** The serial of a data file that is plainly the zone's as it should be. Undefined tells nothing. */
  serialIfSame(zone: ZoneId, file: Buffer | undefined): number | undefined {
    const written = (serial: number): { serial: number; text: string | undefined } => ({
      serial,
      text: this.textAt(zone, serial),
    });
    return file && ifUnchanged(file.toString(), this.compiled.template(DATA_TEMPLATE), written)?.serial;
  }

  /** A zone's data file, were it to have this serial. */
  textAt(id: ZoneId, serial: number | undefined): string | undefined {
    const zone = this.zone(id);
    if (!zone || serial === undefined) return undefined;
    const template = this.compiled.template(DATA_TEMPLATE);
    return template.render(dataContext(zone, serial, template), () => undefined);
  }
}
