// A folder of zone files, with all that gathers beside them.
import { basename, dirname, join } from 'node:path';
import type { SourceFile } from '../../base/file';
import { sortedBy } from '../../base/order';
import { displayPath } from '../../base/source';
import { ROOT, labelsOf } from '../../dns/name';
import type { ImportedZone } from '../imported';
import type { ImportContext } from './context';
import { dialectOf } from './exports';
import { formatOf, NO_ZONES, OCTODNS_ZONE, ZONE_FILE, type Format } from './formats';
import { DEBIANS_OWN, isDebiansOwn } from './left-to-others';
import { isSplitZone } from './octodns';
import { configsIn, octodnsFolder, readOctodnsConfig } from './octodns-config';
import {
  domainInName,
  fileRecords,
  hasSoa,
  hasZoneAffix,
  importLooseZone,
  isRaw,
  looseZoneSource,
} from './zone-file';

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

export function readFolder(folder: string, context: ImportContext): ImportedZone[] {
  if (isSplitZone(folder))
    return [octodnsFolder(dirname(folder), context).read(folder, basename(folder), undefined) ?? []].flat();
  const entries = sortedBy(context.source.list(folder) ?? [], ({ name }) => name);
  const names = new Set(entries.map(({ name }) => name));
  const pass = (what: string, path: string): void => {
    context.note(`passed over ${what}`, displayPath(context.source, path));
  };

  // The top of an octoDNS repository holds no zone itself.
  const [config, rival] = entries.some(({ name }) => /\..*\.|\.$/.test(name) && !name.startsWith('.'))
    ? []
    : configsIn(folder, context);
  if (config && !rival) {
    context.note("read octoDNS's configuration", config.file.path);
    return readOctodnsConfig(config.file, config.path, context);
  }

  const zones: ImportedZone[] = [];
  const readOctodns = (path: string, name: string): ImportedZone | undefined =>
    octodnsFolder(folder, context).read(path, name, undefined);
  const candidates: FolderFile[] = [];
  for (const { name, isFolder } of entries) {
    const path = join(folder, name);
    if (context.named.has(path)) continue;
    const isSignedCopy = name.endsWith('.signed') && names.has(name.slice(0, -'.signed'.length));
    const what = isSignedCopy
      ? 'signed copies'
      : SKIPPED_BY_NAME.find(([, pattern]) => pattern.test(name))?.[0];
    const file = isFolder || what !== undefined ? undefined : context.open(path);
    if (file) candidates.push({ name, path, file, format: formatOf(file, name) });
    else if (!isFolder || !isSplitZone(path))
      pass(what ?? (isFolder ? 'folders, which you can name as further sources' : 'broken links'), path);
    // A split folder is read with the zone's file, if there is one.
    else if (!names.has(`${name}yaml`)) zones.push(...[readOctodns(path, name) ?? []].flat());
  }

  const includes = new Map(candidates.map((candidate) => [candidate, filesIncludedBy(candidate, context)]));
  const fragments = new Set([...includes.values()].flat());
  // Among a server's zone files, one without an SOA is broken.
  const isServers = candidates.some(({ file }) => hasSoa(file));
  for (const [index, candidate] of candidates.entries()) {
    context.progress('Reading files', index, candidates.length);
    const { name, path, file, format } = candidate;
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
          ? readOctodns(path, name)
          : format === ZONE_FILE
            ? importLooseZone(file, path, undefined, context, isServers && !isExport(candidate))
            : format.readZone(file, path, undefined, context);
      if (zone) zones.push(zone);
    }
  }
  return zones;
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
