// The records and comments of a zone file whose domain is known.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { isAbsolute, withoutFinalDot, type Name } from '../../dns/name';
import { readZoneFile, type FileRecord, type ReadOptions } from '../../syntax/zone-file/reader';
import { lookalikesInZone, type ScannedEntry } from '../../syntax/zone-file/scanner';
import type { ImportedZone } from '../imported';
import { isPrivateKey, type ImportContext } from './context';
import { featureIn, withWord, type Dialect, type Feature } from './exports';
import { MEND_THE_PATH } from './paths';
import { providersFeature } from './routing';
import { checkFinalDots, checkOrigin, checkSoa, servedRecords, type ZoneHead } from './served';

export interface ZoneFileSource {
  readonly file: SourceFile;
  /** Where the relative path of an $INCLUDE may start. */
  readonly folders: readonly string[];
  readonly dialect?: Dialect | undefined;
  /** For a server that gives this TTL, and not that of the record above, where there is no $TTL. */
  readonly defaultTtl?: number | undefined;
  /** No server loads it as it is, so it may lack an SOA. */
  readonly isList?: boolean;
}

const RECORDS_A_STEP = 10_000;
/** How nozone, Knot and NSD start a file that they write. */
const BANNER = /^;+ (?:Written by nozone\.|Zone dump \(Knot|zone \S+ written by NSD)/;

/** What a caller hears of while a file is read. */
interface Listeners {
  /** Sees each included file, and gives the one to read for it. */
  readonly take?: (included: SourceFile) => SourceFile;
  readonly onLongTtl?: (at: Place) => void;
  readonly onLastComments?: ReadOptions['onLastComments'];
  readonly onFeature?: (feature: Feature) => void;
  readonly onOrigin?: (entry: ScannedEntry, origin: Name | undefined) => void;
}

export function fileRecords(
  { file, folders, dialect, defaultTtl, isList }: ZoneFileSource,
  origin: Name,
  context: ImportContext,
  report: Report,
  {
    take = (included) => included,
    onLongTtl = () => undefined,
    onLastComments,
    onFeature,
    onOrigin,
  }: Listeners = {},
): Iterable<FileRecord> {
  const include = (written: string): SourceFile => {
    const path = context.paths.locate(written, folders);
    const included = path === undefined ? undefined : context.open(path);
    if (!included)
      throw new Invalid(
        context.paths.absence('file', context.paths.candidates(written, folders)),
        MEND_THE_PATH,
      );
    if (isPrivateKey(included))
      throw new Invalid(`${quote(written)} is a private key`, 'include the .key file beside it');
    return take(included);
  };
  const adapt: ReadOptions['adapt'] = (entry, current) => {
    if (!/^\$ORIGIN$/i.test(entry.words[0]?.text ?? '')) return dialect?.adapt ? dialect.adapt(entry) : entry;
    // A registrar means the whole name.
    if (isList)
      return withWord(entry, 1, (name) => (name.includes('.') && !isAbsolute(name) ? `${name}.` : name));
    onOrigin?.(entry, current);
    return entry;
  };
  const divert: ReadOptions['divert'] =
    dialect?.feature &&
    ((owner, rest, { at, comment }) => {
      const words = featureIn(dialect, rest);
      if (words) onFeature?.({ owner, words, at, comment });
      return words !== undefined;
    });
  return readZoneFile(file, {
    origin,
    defaultTtl,
    report,
    include,
    onLongTtl,
    onLastComments,
    adapt,
    divert,
  });
}

export function hasSoa({ text }: SourceFile): boolean {
  return /^[^\s;]*[ \t]+(?:(?:\d\w*|IN)[ \t]+){0,2}SOA[\s(]/im.test(text);
}

/** Undefined if the text is broken, which has then been reported. */
export function importZoneFile(
  text: ZoneFileSource,
  head: ZoneHead,
  context: ImportContext,
): ImportedZone | undefined {
  const { file } = text;
  if (isRaw(file)) {
    context.report({
      rule: 'zone-file',
      at: head.at,
      message: `${file.path} is in named's raw format, and not text`,
      hint: `convert it: named-compilezone -f raw -F text -o NEW-FILE ${withoutFinalDot(head.domain)} FILE`,
    });
    return undefined;
  }
  const { domain } = head;
  const content = contentOf(text, domain, context);
  if (!content) return undefined;
  const { records: written, features, below } = content;
  const leftOut = features.map(({ owner, words, at }) =>
    providersFeature(
      { owner, type: words.slice(0, words[0] === 'A' ? undefined : 1).join(' ') },
      words.join(' '),
      at,
      context,
    ),
  );
  const meant =
    text.dialect?.meaning?.({ file, domain, records: written, features, leftOut }, context) ?? written;
  const served = servedRecords({ ...head, leftOut }, meant, context);
  if (!text.isList || meant.length === 0 || meant.some(({ type }) => type === 'SOA')) {
    checkSoa(head, served.records, context);
  } else {
    context.report({
      rule: 'left-out',
      at: head.at,
      message: `the file has no SOA record, so ${withoutFinalDot(domain)} gets nozone's own`,
      hint: "that is right for a registrar's list; for a part of a zone, import the file that includes it",
    });
  }
  checkFinalDots(domain, meant, context.report);
  return { ...head, ...served, below };
}

function contentOf(
  text: ZoneFileSource,
  domain: Name,
  context: ImportContext,
): { records: FileRecord[]; features: Feature[]; below: string | undefined } | undefined {
  let faults = 0;
  let below: string | undefined;
  const searched = new Set<SourceFile>();
  const ownersComments = commentFilterOf(text);
  const report: Report = (fault) => {
    faults++;
    context.report(fault);
  };
  const take = (file: SourceFile): SourceFile => {
    context.useAsNamed(file);
    if (searched.has(file)) return file;
    searched.add(file);
    for (const lookalike of lookalikesInZone(file)) context.warnOfLookalike(lookalike, 'named');
    return file;
  };
  const onLongTtl = (at: Place): void => {
    context.report({
      rule: 'served-differently',
      at,
      message: 'this TTL is above 2147483647, so named serves it as 0',
      hint: 'it is imported as 0; change that in the project if you meant another',
    });
  };
  take(text.file);
  const records: FileRecord[] = [];
  const features: Feature[] = [];
  const listeners: Listeners = {
    take,
    onLongTtl,
    onLastComments: (comments) => (below = ownersComments(comments, false)),
    onFeature: (feature) => features.push(feature),
    onOrigin: (entry, origin) => {
      checkOrigin(entry, origin, context.report);
    },
  };
  for (const record of fileRecords(text, domain, context, report, listeners)) {
    if (!context.admits(record.at)) return undefined;
    const above = record.above && ownersComments(record.above, records.length === 0);
    if (records.push(above === record.above ? record : { ...record, above }) % RECORDS_A_STEP === 0)
      context.progress(`Reading ${text.file.path}: ${records.length} records`);
  }
  return faults === 0 ? { records, features, below } : undefined;
}

/** Gives comments less the banner and the titles that a program wrote. An export may have been edited since. */
function commentFilterOf({
  file,
  dialect,
}: ZoneFileSource): (comments: string, isFirst: boolean) => string | undefined {
  if (isAxfrSource(file.path) || BANNER.test(file.text)) return () => undefined;
  const titles = dialect?.titles;
  if (!titles) return (comments) => comments;
  return (comments, isFirst) => {
    const lines = isFirst ? [] : comments.split('\n').filter((line) => !titles.test(line));
    return lines.join('\n') || undefined;
  };
}

export function isAxfrSource(source: string): boolean {
  return /^axfr:/i.test(source);
}

export function isRaw({ text }: SourceFile): boolean {
  return text.startsWith('\0\0\0\x02');
}
