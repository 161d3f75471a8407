// Rendered output, as the server would load it.
import { basename, join, resolve } from 'node:path';
import type { Report } from '../../base/diagnostics/problem';
import { attempt, Invalid } from '../../base/errors';
import { openFile, type Source } from '../../base/source';
import { absolute, parseZoneFileName, ROOT, type Name } from '../../dns/name';
import { inZone, type DnsRecord } from '../../dns/rrset';
import type { ZoneId } from '../../dns/zone-id';
import type { Folders } from '../../pipeline/layout';
import { dataFileName, dataFilePath, INDEX_FILE, viewOfPath } from '../../pipeline/model/file-names';
import { ledgerIn } from '../../pipeline/render/ledger';
import { PreviousFile } from '../../pipeline/render/previous';
import type { ConfiguredSettings, RenderedFolder, Target } from '../../pipeline/target';
import { TARGETS } from '../../servers/targets';
import { optionValue } from '../../syntax/named-conf/syntax';
import type { Side, SideZone } from './side';

/**
 * Undefined if the folders hold no output. Paths inside the files are those of the server, so only
 * their last parts count. `domains` are the project's, which tell what a lone data file is for.
 * Without a configuration, the data files tell the zones: those among `written`, if a
 * ledger says what renders wrote.
 */
export function folderSide(
  source: Source,
  folders: Folders,
  domains: readonly Name[],
  report: Report,
  written: ReadonlySet<string> = new Set(),
  needsRecords: (zone: ZoneId) => boolean = () => true,
): Side | undefined {
  const rendered = renderedFolder(source, folders.conf, written);
  const declared = rendered?.target.output.zonesInFolder(rendered, report);
  const dataFiles = dataFilesIn(source, folders.data);
  // A primary's configuration that does not say where its data lies is nothing to compare with.
  const zones: Omit<SideZone, 'records'>[] =
    declared?.filter(({ statements, isSecondary }) => dataFiles.length > 0 || statements || isSecondary) ??
    zonesWithData(written.size > 0 ? dataFiles.filter((path) => written.has(path)) : dataFiles, domains);
  if (zones.length === 0 && declared?.length !== 0) return undefined;
  const recordsOf = recordReader(source, report);
  const kept = ledgerIn(source, folders.data).deployed?.kept;
  return zones.map((zone) => {
    // Without any data file, the folder is a confdir, whose stanzas say where the data is.
    const file = kept?.get(dataFilePath({ domain: zone.domain, view: zone.view }));
    const elsewhere = file ?? (dataFiles.length > 0 ? undefined : optionValue(zone.statements ?? [], 'file'));
    const path = resolve(folders.data, elsewhere ?? dataFilePath({ domain: zone.domain, view: zone.view }));
    const storage =
      file === undefined ? {} : { storage: { file, journal: optionValue(zone.statements ?? [], 'journal') } };
    return { ...zone, ...storage, records: needsRecords(zone) ? recordsOf(path, zone.domain) : [] };
  });
}

/** Those of the folder, and of its views. A folder inside it that has an index is other output. */
function dataFilesIn(source: Source, folder: string): string[] {
  const namesIn = (path: string): string[] => (source.list(path) ?? []).map(({ name }) => name);
  const isData = (name: string): boolean => name.endsWith('.data');
  const own = namesIn(folder).filter(isData);
  const views = (source.list(folder) ?? []).filter(({ name, isFolder }) => isFolder && /^\w/.test(name));
  const inViews = views.flatMap(({ name: view }) => {
    const names = namesIn(join(folder, view));
    return names.includes(INDEX_FILE) ? [] : names.filter(isData).map((name) => `${view}/${name}`);
  });
  return [...own, ...inViews];
}

/** A folder of output, with the server that it was rendered for. Undefined if it has no index. */
export function renderedFolder(
  source: Source,
  path: string,
  written: ReadonlySet<string> = new Set(),
): (RenderedFolder & { readonly target: Target }) | undefined {
  const index = openFile(source, join(path, INDEX_FILE));
  const target = index && TARGETS.findLast(({ output }) => output.recognises(index));
  return target && { source, path, index, written, target };
}

function zonesWithData(paths: readonly string[], domains: readonly Name[]): Omit<SideZone, 'records'>[] {
  const byFile = new Map(domains.map((domain) => [dataFileName(domain), domain]));
  return paths.flatMap((path) => {
    const domain = byFile.get(basename(path)) ?? attempt(parseZoneFileName, basename(path, '.data'));
    if (domain instanceof Invalid) return [];
    return { domain: absolute(domain, ROOT), view: viewOfPath(path) };
  });
}

/** Files that differ only in their $ORIGIN are parsed once. A file that is missing has no records. */
function recordReader(source: Source, report: Report): (path: string, domain: Name) => readonly DnsRecord[] {
  const known = new Map<string, readonly DnsRecord[]>();
  return (path, domain) => {
    const previous = PreviousFile.open(source, path, domain);
    if (!previous) return [];
    const { file } = previous;
    if (file.text.includes('\0')) {
      const hint = 'compare with the output of a primary, or convert the file with named-compilezone';
      report({ rule: 'encoding', at: file.place(0), message: 'this zone file is not text', hint });
      return [];
    }
    const text = file.text.replace(`\n$ORIGIN ${domain}\n`, '\n');
    // A directive, an escape or the domain's own name may mean something else in another domain.
    const isPortable = !/\$(?!TTL)|\\/.test(text) && !text.toLowerCase().includes(domain);
    const records =
      (isPortable ? known.get(text) : undefined) ??
      Array.from(previous.records(report), (record) => inZone(record, domain));
    if (isPortable) known.set(text, records);
    return records;
  };
}

/**
 * Undefined without a configuration for the `target`. `zones` are the folder's. Its named.conf counts only
 * if it is among the files that renders have `written`: the folder may be the server's own.
 */
export function folderServerSide(
  source: Source,
  folder: string,
  zones: Side,
  written: ReadonlySet<string>,
  report: Report,
  target: Target,
): ConfiguredSettings | undefined {
  const rendered = renderedFolder(source, folder, written);
  if (!rendered) return zones.length === 0 ? new Map() : undefined;
  const domains = zones.map(({ domain }) => domain);
  return rendered.target === target ? target.output.settingsInFolder(rendered, domains, report) : undefined;
}
