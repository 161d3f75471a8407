// A folder of zone files, with all that gathers beside them.
import { basename, dirname, join } from 'node:path';
import type { SourceFile } from '../../base/file';
import { sortedBy } from '../../base/order';
import { displayPath, type FolderEntry } from '../../base/source';
import { ROOT, labelsOf } from '../../dns/name';
import type { ImportedZone } from '../imported';
import type { ImportContext } from './context';
import { dialectOf } from './exports';
import { formatOf, NO_ZONES, OCTODNS_ZONE, ZONE_FILE, type Format, type Found } from './formats';
import { DEBIANS_OWN, isDebiansOwn } from './left-to-others';
import { domainInName, hasZoneAffix, importLooseZone, looseZoneSource } from './loose-zone';
import { isSplitZone } from './octodns';
import { configsIn, octodnsFolder, readOctodnsConfig } from './octodns-config';
import { fileRecords, hasSoa, isRaw } from './zone-file';

interface FolderItem extends FolderEntry {
  readonly path: string;
}

interface FolderFile {
  readonly name: string;
  readonly path: string;
  readonly file: SourceFile;
  readonly format: Format;
}

const NAME_OF_A_PART = /\.(?:inc|incl|include|part|common|shared|base|soa|head|header|template|tmpl)\b/i;
const RECORD_LINE = /^[^\s;]*[ \t]+(?:(?:\d\w*|IN)[ \t]+){1,2}(?:A|AAAA|CNAME|MX|TXT)[ \t]/m;

/** These are never opened. */
const SKIPPED_BY_NAME: readonly (readonly [string, RegExp])[] = [
  ['hidden files', /^\./],
  ['backups', /[~#]$|,v$|\.(?:bak|backup|old|orig|save|swp|tmp|rej|dpkg-\w+|rpm\w+)(?:[._-]?\d[\d._-]*)?$/i],
  ['backups', /[a-z][._-](?:19|20)\d\d-?\d\d-?\d\d[\d_-]*$| (?:copy|\(\d+\))(?:\.\w+)?$/i],
  ['journals', /\.(?:jnl|jnw|jbk)$/i],
  ['keys', /\.(?:key|keys|private|state|mkeys|pem)$|^(?:dsset|keyset)-|^managed-keys/i],
  [NO_ZONES, /^(?:readme|licen[cs]e|copying|changelog|makefile)(?:\.(?:md|txt|rst))?$/i],
];

/** What a server reads first, the likeliest first. */
const MAIN_CONFIGURATIONS = ['named.conf', 'nsd.conf', 'knot.conf', 'named.conf.local'];
/** Where a repository keeps its zones, beside the files that they include. */
const ZONES_FOLDER = 'zones';

/** What a folder holds, by what is to be done with it. */
interface Contents {
  readonly candidates: FolderFile[];
  readonly splitZones: FolderItem[];
  /** Each with what it is. */
  readonly passed: (readonly [string, string])[];
}

export function readFolder(folder: string, context: ImportContext): Found {
  if (isSplitZone(folder)) return { zones: [readOctodns(folder, context) ?? []].flat() };
  const entries = entriesIn(folder, context);

  // The top of an octoDNS repository holds no zone itself.
  const [config, rival] = entries.some(({ name }) => /\..*\.|\.$/.test(name) && !name.startsWith('.'))
    ? []
    : configsIn(folder, context);
  if (config && !rival) {
    context.note("read octoDNS's configuration", config.file.path);
    return { zones: readOctodnsConfig(config.file, config.path, context) };
  }

  const top = contentsOf(entries, context);
  const main = neededConfiguration(top.candidates);
  if (main && 'read' in main.format) {
    context.note('read the zones that this configuration lists', main.file.path);
    return main.format.read(main.file, main.path, context);
  }
  const below = entries.find(({ name, isFolder }) => isFolder && name === ZONES_FOLDER);
  if (!below || top.candidates.some(standsAlone)) return { zones: zonesIn(top, context) };
  const both = [...entries.filter((entry) => entry !== below), ...entriesIn(below.path, context)];
  return { zones: zonesIn(contentsOf(both, context), context) };
}

function readOctodns(path: string, context: ImportContext): ImportedZone | undefined {
  return octodnsFolder(dirname(path), context).read(path, basename(path), undefined);
}

function contentsOf(entries: readonly FolderItem[], context: ImportContext): Contents {
  const paths = new Set(entries.map(({ path }) => path));
  const { candidates, splitZones, passed }: Contents = { candidates: [], splitZones: [], passed: [] };
  for (const entry of entries.filter(({ path }) => !context.named.has(path))) {
    const { name, path, isFolder } = entry;
    const isSignedCopy = name.endsWith('.signed') && paths.has(path.slice(0, -'.signed'.length));
    const what = isSignedCopy
      ? 'signed copies'
      : SKIPPED_BY_NAME.find(([, pattern]) => pattern.test(name))?.[0];
    const file = isFolder || what !== undefined ? undefined : context.open(path);
    if (file) candidates.push({ name, path, file, format: formatOf(file, name) });
    else if (!isFolder || !isSplitZone(path))
      passed.push([
        what ?? (isFolder ? 'folders, which you can name as further sources' : 'broken links'),
        path,
      ]);
    // A split folder is read with the zone's file, if there is one.
    else if (!paths.has(`${path}yaml`)) splitZones.push(entry);
  }
  return { candidates, splitZones, passed };
}

function zonesIn({ candidates, splitZones, passed }: Contents, context: ImportContext): ImportedZone[] {
  const pass = (what: string, path: string): void => {
    context.note(`passed over ${what}`, displayPath(context.source, path));
  };
  for (const [what, path] of passed) pass(what, path);
  const zones = splitZones.flatMap(({ path }) => readOctodns(path, context) ?? []);
  const includes = new Map(candidates.map((candidate) => [candidate, filesIncludedBy(candidate, context)]));
  const fragments = new Set([...includes.values()].flat());
  // Among a server's zone files, one without an SOA is broken.
  const isServers = candidates.some(({ file }) => hasSoa(file));
  for (const [index, candidate] of candidates.entries()) {
    context.progress('Reading files', index, candidates.length);
    const { path, file, format } = candidate;
    const what = whyNoZone(candidate, includes.get(candidate) ?? []);
    if (fragments.has(file) && !standsAlone(candidate)) {
      context.note('read only as parts of the zones that include them', file.path);
    } else if (what !== undefined) {
      pass(what, path);
    } else if (!context.settings.keepsAll && isDebiansOwn(path, file)) {
      context.note(DEBIANS_OWN, file.path);
    } else if ('readZone' in format) {
      const zone =
        format === OCTODNS_ZONE
          ? readOctodns(path, context)
          : format === ZONE_FILE
            ? importLooseZone(file, path, undefined, context, isServers && !isExport(candidate))
            : format.readZone(file, path, undefined, context);
      if (zone) zones.push(zone);
    }
  }
  return zones;
}

function entriesIn(folder: string, { source }: ImportContext): FolderItem[] {
  const entries = sortedBy(source.list(folder) ?? [], ({ name }) => name);
  return entries.map(({ name, isFolder }) => ({ name, isFolder, path: join(folder, name) }));
}

/** A server's configuration, where the files beside it are no zones, or do not all tell their domains. */
function neededConfiguration(candidates: readonly FolderFile[]): FolderFile | undefined {
  const [main] = MAIN_CONFIGURATIONS.flatMap((wanted) => candidates.filter(({ name }) => name === wanted));
  if (!main) return undefined;
  const zoneFiles = candidates.filter(({ path, file }) => hasSoa(file) && !isDebiansOwn(path, file));
  const isNameless = ({ name, file }: FolderFile): boolean =>
    domainInName(name) === undefined && !/^\$ORIGIN|^\S+\.\s.*\bSOA\b/im.test(file.text);
  return zoneFiles.length === 0 || zoneFiles.some(isNameless) ? main : undefined;
}

function filesIncludedBy({ file, path, format }: FolderFile, context: ImportContext): SourceFile[] {
  const included: (SourceFile | undefined)[] = [];
  if (format === ZONE_FILE && /^\$INCLUDE/im.test(file.text)) {
    // Faults are reported when the zone itself is read.
    const text = looseZoneSource(file, path, context);
    const take = (other: SourceFile): SourceFile => {
      included.push(other);
      return other;
    };
    Array.from(fileRecords(text, ROOT, context, () => undefined, { take }));
  } else if (format === OCTODNS_ZONE) {
    for (const [, written = ''] of file.text.matchAll(/^[^#\n]*!include[ [\]"']+([^\s,\]"']+)/gm))
      included.push(context.open(join(path, '..', written)));
  }
  // A file that includes itself is a broken zone, and no part of another.
  return included.includes(file) ? [] : included.filter((other) => other !== undefined);
}

function whyNoZone(candidate: FolderFile, included: readonly SourceFile[]): string | undefined {
  const { name, file, format } = candidate;
  if (format === OCTODNS_ZONE) return isDomainLike(name.replace(/\.ya?ml$/i, '')) ? undefined : NO_ZONES;
  if (format !== ZONE_FILE) return format.inFolder;
  if (isRaw(file)) return "zones in named's raw format, which named-compilezone can turn into text";
  if (file.text.startsWith('#!')) return NO_ZONES;
  // One that is named or starts like a zone, and lacks its SOA, is broken.
  const isMeantAsZone = isDomainLike(name) && (hasZoneAffix(name) || /^\$INCLUDE/im.test(file.text));
  return isMeantAsZone || isExport(candidate) || [file, ...included].some(hasSoa) ? undefined : NO_ZONES;
}

function isExport({ name, file }: FolderFile): boolean {
  return (
    RECORD_LINE.test(file.text) &&
    (dialectOf(file) !== undefined || (isDomainLike(name) && /\.txt$/i.test(name)))
  );
}

/** One domain's file may be the whole of another's, by an $INCLUDE. */
function standsAlone({ name, file }: FolderFile): boolean {
  return hasSoa(file) && isDomainLike(name) && !NAME_OF_A_PART.test(name);
}

function isDomainLike(name: string): boolean {
  return labelsOf(domainInName(name) ?? ROOT).length > 1;
}
