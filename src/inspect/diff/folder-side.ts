// Rendered output, as named would load it.
import { basename, join, resolve } from 'node:path';
import type { Report } from '../../base/diagnostics/problem';
import { attempt, Invalid } from '../../base/errors';
import { openFile, type Source } from '../../base/source';
import { absolute, parseZoneFileName, ROOT, type Name } from '../../dns/name';
import { inZone, type DnsRecord } from '../../dns/rrset';
import type { Folders } from '../../pipeline/layout';
import type { Target } from '../../pipeline/read/project';
import {
  confFileName,
  dataFileName,
  dataFilePath,
  INDEX_FILE,
  viewOfPath,
} from '../../pipeline/render/file-names';
import { PreviousFile } from '../../pipeline/render/previous';
import { bodyOf, keywordOf, parseConf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { Side, SideZone } from './side';
import { dataPathOf, stanzasIn, type Stanza } from './stanzas';
import { entriesIn, isSecondaryEntry, type TargetEntries } from './target-entries';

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
  written?: ReadonlySet<string>,
): Side | undefined {
  const index = readConf(source, join(folders.conf, INDEX_FILE), report);
  const dataFiles = dataFilesIn(source, folders.data);
  const entries = index ? undefined : folderEntries(source, folders.conf);
  const zones = index
    ? declaredZones(source, folders.conf, index, report)
    : entries
      ? zonesWithEntries(entries, dataFiles)
      : zonesWithData(written?.size ? dataFiles.filter((path) => written.has(path)) : dataFiles, domains);
  if (!index && zones.length === 0) return undefined;
  const recordsOf = recordReader(source, report);
  return zones.map((zone) => {
    // Without any data file, the folder is a confdir, whose stanzas say where the data is.
    const elsewhere = dataFiles.length > 0 ? undefined : dataPathOf(zone.statements ?? []);
    const path = resolve(folders.data, elsewhere ?? dataFilePath({ domain: zone.domain, view: zone.view }));
    return { ...zone, records: recordsOf(path, zone.domain) };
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

/** A user's template may include other files too. Their zones are not the project's to remove. */
function declaredZones(
  source: Source,
  folder: string,
  index: readonly ConfStatement[],
  report: Report,
): Stanza[] {
  const zonesIn = (statements: readonly ConfStatement[], view: string | undefined): Stanza[] => {
    const names = [
      ...includesIn(statements).map((path) => basename(path)),
      ...stanzasIn(statements).map(({ domain }) => confFileName(domain)),
    ];
    return [...new Set(names)].flatMap((name) =>
      stanzasIn(readConf(source, join(folder, view ?? '', name), report) ?? [])
        .filter(({ domain }) => confFileName(domain) === name)
        .map((stanza) => ({ ...stanza, view })),
    );
  };
  return index.flatMap((statement) => {
    const view = keywordOf(statement) === 'view' ? wordOf(statement, 1) : undefined;
    const inView = view === undefined ? [] : zonesIn(bodyOf(statement), view);
    // A view that a user's template adds has no folder.
    return inView.length > 0 ? inView : zonesIn([statement], undefined);
  });
}

function includesIn(statements: readonly ConfStatement[]): string[] {
  return statements.flatMap((statement) =>
    keywordOf(statement) === 'include' ? (wordOf(statement, 1) ?? []) : includesIn(bodyOf(statement)),
  );
}

/** Undefined if it is not there, or is not for BIND. */
export function readConf(source: Source, path: string, report: Report): ConfStatement[] | undefined {
  const file = openFile(source, path);
  if (!file || entriesIn(file.text)) return undefined;
  const statements = attempt(parseConf, file);
  if (!(statements instanceof Invalid)) return statements;
  const { message, hint, at = file.place(0) } = statements;
  report({ rule: 'syntax', at, message, hint });
  return [];
}

export function folderEntries(source: Source, folder: string): TargetEntries | undefined {
  return entriesIn(openFile(source, join(folder, INDEX_FILE))?.text ?? '');
}

/** The server that the folder was rendered for, if it has an index. */
export function folderTarget(source: Source, folder: string): Target | undefined {
  const index = openFile(source, join(folder, INDEX_FILE));
  return index && (entriesIn(index.text)?.target ?? 'bind');
}

/** A primary's configuration alone, whose data lies elsewhere, is nothing to compare with. */
function zonesWithEntries(
  { zones }: TargetEntries,
  dataFiles: readonly string[],
): Omit<SideZone, 'records'>[] {
  return Array.from(zones, ([domain, entry]) => ({ domain, entry, statements: undefined })).filter(
    ({ entry }) => dataFiles.length > 0 || isSecondaryEntry(entry),
  );
}

function zonesWithData(paths: readonly string[], domains: readonly Name[]): Omit<SideZone, 'records'>[] {
  const byFile = new Map(domains.map((domain) => [dataFileName(domain), domain]));
  return paths.flatMap((path) => {
    const domain = byFile.get(basename(path)) ?? attempt(parseZoneFileName, basename(path, '.data'));
    if (domain instanceof Invalid) return [];
    return { domain: absolute(domain, ROOT), view: viewOfPath(path), statements: undefined };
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
