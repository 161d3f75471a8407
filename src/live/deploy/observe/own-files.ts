// The zone files that a server was given by hand. Where it hands over no zone, only they tell which names to ask for.
import { resolve } from 'node:path';
import { attempt, Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import { openFile } from '../../../base/source';
import type { Name } from '../../../dns/name';
import { inZone, type DnsRecord } from '../../../dns/rrset';
import { zoneKey, type ZoneId } from '../../../dns/zone-id';
import { entriesOf } from '../../../servers/common/colon-dialect';
import { zoneNamed } from '../../../servers/common/live-zones';
import type { PrimarySetup } from '../../../servers/common/setup';
import { readZoneFile } from '../../../syntax/zone-file/reader';
import { dataPathIn, type DeploySite } from '../site';

/** By `zoneKey`. A file that cannot be read whole is left out, and so is one of the folder. */
export async function recordsInOwnFiles(
  site: DeploySite,
  zones: readonly ZoneId[],
): Promise<Map<string, DnsRecord[]>> {
  const { setup, files, configuration } = site;
  if (!setup || zones.length === 0) return new Map();
  const asked = new Set(zones.map(zoneKey));
  const entries = entriesOf(configuration, setup.syntax);
  return files.gather(() => {
    const found = new Map<string, DnsRecord[]>();
    for (const { name, read } of setup.zonesIn(entries, (path) => open(site, path))) {
      for (const zone of zoneNamed(name).filter((one) => asked.has(zoneKey(one)))) {
        const primary = attempt(read, zone.domain);
        if (primary instanceof Invalid || typeof primary === 'string') continue;
        const records = recordsOf(site, zone.domain, primary);
        if (records) found.set(zoneKey(zone), records);
      }
    }
    return found;
  });
}

function recordsOf(
  site: DeploySite,
  domain: Name,
  { folder = '', file: written, defaultTtl }: PrimarySetup,
): DnsRecord[] | undefined {
  const pathTo = (path: string): string => resolve(site.configuration.folder, folder, path);
  const file =
    pathTo(written) === dataPathIn(site.folders, { domain }) ? undefined : open(site, pathTo(written));
  if (!file) return undefined;
  const mistakes: unknown[] = [];
  const records = Array.from(
    readZoneFile(file, {
      origin: domain,
      defaultTtl,
      report: (problem) => mistakes.push(problem),
      include: (path) => open(site, pathTo(path)),
    }),
    (record) => inZone(record, domain),
  );
  return mistakes.length === 0 ? records : undefined;
}

function open({ files, configuration }: DeploySite, written: string): SourceFile | undefined {
  const path = resolve(configuration.folder, written);
  return files.info(path, true)?.bytes && openFile(files, path);
}
