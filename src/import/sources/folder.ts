// A folder of zone files, with all that gathers beside them.
import { join } from 'node:path';
import type { SourceFile } from '../../base/file';
import { sortedBy } from '../../base/order';
import { displayPath } from '../../base/source';
import { ROOT, labelsOf } from '../../dns/name';
import type { ImportedZone } from '../imported';
import type { ImportContext } from './context';
import { fileKind, hasSoa, type FileKind } from './file-kind';
import { isSplitZone, readOctodnsFile, readSplitZone } from './octodns';
import {
  domainInName,
  fileRecords,
  hasZoneAffix,
  importLooseZone,
  isRaw,
  looseZoneSource,
} from './zone-file';

interface FolderFile {
  readonly name: string;
  readonly path: string;
  readonly file: SourceFile;
  readonly kind: FileKind;
}

const NAME_OF_A_PART = /\.(?:inc|incl|include|part|common|shared|base|soa|head|header|template|tmpl)\b/i;
const NO_ZONES = 'files that hold no zone';

/** These are never opened. */
const SKIPPED_BY_NAME: readonly (readonly [string, RegExp])[] = [
  ['hidden files', /^\./],
  ['backups', /[~#]$|,v$|\.(?:bak|backup|old|orig|save|swp|tmp|rej|dpkg-\w+|rpm\w+)(?:[._-]?\d[\d._-]*)?$/i],
  ['backups', /[a-z][._-](?:19|20)\d\d-?\d\d-?\d\d[\d_-]*$| (?:copy|\(\d+\))(?:\.\w+)?$/i],
  ['journals', /\.(?:jnl|jnw|jbk)$/i],
  ['keys', /\.(?:key|keys|private|state|mkeys|pem)$|^(?:dsset|keyset)-|^managed-keys/i],
  [NO_ZONES, /^(?:readme|licen[cs]e|copying|changelog|makefile)(?:\.(?:md|txt|rst))?$/i],
];

const SKIPPED_BY_KIND: Partial<Record<FileKind, string>> = {
  conf: "configuration, which gives the zones' options if you import it instead",
  cfg: 'nozone projects',
  project: 'nozone projects',
  'octodns-config': "octoDNS's own settings",
  key: 'keys',
  binary: NO_ZONES,
};

export function readFolder(folder: string, context: ImportContext): ImportedZone[] {
  if (isSplitZone(folder)) return [readSplitZone(folder, context) ?? []].flat();
  const entries = sortedBy(context.source.list(folder) ?? [], ({ name }) => name);
  const names = new Set(entries.map(({ name }) => name));
  const pass = (what: string, path: string): void => {
    context.note(`passed over ${what}`, displayPath(context.source, path));
  };

  const zones: ImportedZone[] = [];
  const candidates: FolderFile[] = [];
  for (const { name, isFolder } of entries) {
    const path = join(folder, name);
    const isSignedCopy = name.endsWith('.signed') && names.has(name.slice(0, -'.signed'.length));
    const what = isSignedCopy
      ? 'signed copies'
      : SKIPPED_BY_NAME.find(([, pattern]) => pattern.test(name))?.[0];
    const file = isFolder || what !== undefined ? undefined : context.open(path);
    if (file) candidates.push({ name, path, file, kind: fileKind(file, name) });
    else if (isFolder && isSplitZone(path)) zones.push(...readFolder(path, context));
    else pass(what ?? (isFolder ? 'folders, which you can name as further sources' : 'broken links'), path);
  }

  const includes = new Map(candidates.map((candidate) => [candidate, filesIncludedBy(candidate, context)]));
  const fragments = new Set([...includes.values()].flat());
  for (const [index, candidate] of candidates.entries()) {
    context.progress('Reading files', index, candidates.length);
    const { path, file, kind } = candidate;
    const what = whyNoZone(candidate, includes.get(candidate) ?? []);
    if (fragments.has(file) && !standsAlone(candidate)) {
      context.note('read only as parts of the zones that include them', file.path);
    } else if (what !== undefined) {
      pass(what, path);
    } else {
      const read = kind === 'octodns' ? readOctodnsFile : importLooseZone;
      const zone = read(file, path, undefined, context);
      if (zone) zones.push(zone);
    }
  }
  return zones;
}

function filesIncludedBy({ file, path, kind }: FolderFile, context: ImportContext): SourceFile[] {
  const included: (SourceFile | undefined)[] = [];
  if (kind === 'zone' && /^\$INCLUDE/im.test(file.text)) {
    // Faults are reported when the zone itself is read.
    const text = looseZoneSource(file, path, context);
    const take = (other: SourceFile): SourceFile => {
      included.push(other);
      return other;
    };
    Array.from(fileRecords(text, ROOT, context, () => undefined, take));
  } else if (kind === 'octodns') {
    for (const [, written = ''] of file.text.matchAll(/^[^#\n]*!include[ [\]"']+([^\s,\]"']+)/gm))
      included.push(context.open(join(path, '..', written)));
  }
  // A file that includes itself is a broken zone, and no part of another.
  return included.includes(file) ? [] : included.filter((other) => other !== undefined);
}

function whyNoZone({ name, file, kind }: FolderFile, included: readonly SourceFile[]): string | undefined {
  if (kind === 'octodns') return isDomainLike(name.replace(/\.ya?ml$/i, '')) ? undefined : NO_ZONES;
  if (kind !== 'zone') return SKIPPED_BY_KIND[kind];
  if (isRaw(file)) return "zones in named's raw format, which named-compilezone can turn into text";
  if (file.text.startsWith('#!')) return NO_ZONES;
  // One that is named or starts like a zone, and lacks its SOA, is broken.
  const isMeantAsZone = isDomainLike(name) && (hasZoneAffix(name) || /^\$INCLUDE/im.test(file.text));
  return isMeantAsZone || [file, ...included].some(hasSoa) ? undefined : NO_ZONES;
}

/** One domain's file may be the whole of another's, by an $INCLUDE. */
function standsAlone({ name, file }: FolderFile): boolean {
  return hasSoa(file) && isDomainLike(name) && !NAME_OF_A_PART.test(name);
}

function isDomainLike(name: string): boolean {
  return labelsOf(domainInName(name) ?? ROOT).length > 1;
}
