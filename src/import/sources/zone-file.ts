// A zone file, and its domain where no named.conf gives that.
import { basename, dirname } from 'node:path';
import type { Problem, Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { Invalid, attempt } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import { isWithin, labelsOf, withoutFinalDot, type Name } from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import { parseDomain } from '../../dns/typed-name';
import { readZoneFile, type FileRecord } from '../../syntax/zone-file/reader';
import { lookalikesInZone } from '../../syntax/zone-file/scanner';
import type { ImportedZone } from '../imported';

import { isPrivateKey, type ImportContext } from './context';
import { withServedSerial } from './journals';
import { checkFinalDots, checkSoa, servedRecords, type ZoneHead } from './served';

export interface ZoneFileSource {
  readonly file: SourceFile;
  /** Where the relative path of an $INCLUDE may start. */
  readonly folders: readonly string[];
}

const RECORDS_A_STEP = 10_000;
const LONE_COMMENT = /^[ \t]*;.*\w/m;

/** Without a named.conf, the folder that named ran in has to be looked for. */
export function looseZoneSource(file: SourceFile, path: string, { source }: ImportContext): ZoneFileSource {
  return { file, folders: [dirname(path), source.cwd, dirname(dirname(path))] };
}

/** `take` sees each included file, and gives the one to read for it. */
export function fileRecords(
  { file, folders }: ZoneFileSource,
  origin: Name,
  context: ImportContext,
  report: Report,
  take = (included: SourceFile): SourceFile => included,
  onLongTtl: (at: Place) => void = () => undefined,
): Iterable<FileRecord> {
  const include = (written: string): SourceFile | undefined => {
    const path = context.locate(written, folders);
    const included = path === undefined ? undefined : context.open(path);
    if (included && isPrivateKey(included))
      throw new Invalid(`${quote(written)} is a private key`, 'include the .key file beside it');
    return included && take(included);
  };
  return readZoneFile(file, { origin, report, include, onLongTtl });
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
  const written = writtenRecords(text, head.domain, context);
  if (!written) return undefined;
  const served = servedRecords(head, written, context);
  checkSoa(head, served.records, context);
  checkFinalDots(head.domain, written, context.report);
  return { ...head, ...served };
}

function writtenRecords(
  text: ZoneFileSource,
  domain: Name,
  context: ImportContext,
): FileRecord[] | undefined {
  let faults = 0;
  const searched = new Set<SourceFile>();
  const report: Report = (fault) => {
    faults++;
    context.report(fault);
  };
  const take = (file: SourceFile): SourceFile => {
    context.useAsNamed(file);
    if (searched.has(file)) return file;
    searched.add(file);
    for (const lookalike of lookalikesInZone(file)) context.warnOfLookalike(lookalike, 'named');
    if (!isAxfrSource(file.path) && LONE_COMMENT.test(file.text))
      context.note('left out the comments that stand beside no record', file.path);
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
  for (const record of fileRecords(text, domain, context, report, take, onLongTtl)) {
    if (!context.admits(record.at)) return undefined;
    if (records.push(record) % RECORDS_A_STEP === 0)
      context.progress(`Reading ${text.file.path}: ${records.length} records`);
  }
  return faults === 0 ? records : undefined;
}

export function isAxfrSource(source: string): boolean {
  return /^axfr:/i.test(source);
}

export function isRaw({ text }: SourceFile): boolean {
  return text.startsWith('\0\0\0\x02');
}

/** Stands in for the origin, to show which names depend on it. */
const UNKNOWN_ORIGIN: Name = 'unknown-origin.invalid.';
const FILE_PREFIX = /^(?:db|named|zone)[._]/i;
const FILE_SUFFIX = /(?:\.(?:zone|db|hosts|dns|txt|bind|data|fwd|forward|rev|reverse|signed))+$/i;

export function hasZoneAffix(name: string): boolean {
  return /^db\.|\.(?:zone|db)$/i.test(name);
}

/** The domain in a name such as db.X, X.zone, X.db or X. `db.192.0.2` has none. */
export function domainInName(name: string): Name | undefined {
  const unsigned = name.replace(/\.signed$/i, '');
  const bare = unsigned.replace(FILE_SUFFIX, '');
  const domain = attempt(parseDomain, bare.replace(FILE_PREFIX, ''));
  return domain instanceof Invalid || /(?:^|\.)[\d_-]*\.$/.test(domain) ? undefined : domain;
}

export function importLooseZone(
  file: SourceFile,
  path: string,
  given: Name | undefined,
  context: ImportContext,
): ImportedZone | undefined {
  const text = looseZoneSource(file, path, context);
  const domain = given ?? findOrigin(text, basename(path), context);
  if (domain === undefined) return undefined;
  const head = { domain, at: text.file.place(0), options: [] };
  const zone = importZoneFile(text, head, context);
  return zone && withServedSerial(zone, path, context);
}

function findOrigin(text: ZoneFileSource, name: string, context: ImportContext): Name | undefined {
  const named = domainInName(name);
  if (isRaw(text.file)) return named ?? UNKNOWN_ORIGIN;
  const faults: Problem[] = [];
  const records: FileRecord[] = [];
  for (const record of fileRecords(text, UNKNOWN_ORIGIN, context, (fault) => faults.push(fault))) {
    if (record.type === 'SOA' && !isWithin(record.owner, UNKNOWN_ORIGIN)) return record.owner;
    records.push(record);
  }
  const soa = records.find(({ type }) => type === 'SOA');
  if (!soa && faults.length > 0) {
    faults.forEach(context.report);
    return undefined;
  }
  const doubt = named === undefined ? 'nor does its name' : whyNameIsDoubtful(named, records);
  if (named !== undefined && doubt === undefined) {
    context.note("took these domains from their files' names", withoutFinalDot(named));
    return named;
  }
  context.report({
    rule: 'zone-origin',
    at: soa?.at ?? text.file.place(0),
    message: soa
      ? `the file does not say which domain it is for, ${must(doubt, 'the reason')}`
      : 'the file has no SOA record, so it is no whole zone',
    hint: soa
      ? 'import it alone with --origin NAME, give it an $ORIGIN line, or import the named.conf that lists it'
      : 'import the zone file that includes it, or the named.conf',
  });
  return undefined;
}

/** Why a file's name cannot be trusted, judging by the names that the file spells out. */
function whyNameIsDoubtful(domain: Name, records: readonly FileRecord[]): string | undefined {
  const suggestion = `and though its name suggests ${withoutFinalDot(domain)},`;
  const isReverse = records.some(({ type, owner }) => type === 'PTR' && /^\d+\./.test(owner));
  if (isReverse && !isWithin(domain, 'arpa.')) return `${suggestion} it looks like a reverse zone`;
  if (isReverse && /^\d+_\d+\./.test(domain)) return `${suggestion} the "_" may stand for a "/"`;
  const names = records.flatMap(({ owner, data }) => [owner, ...namesIn(data)]);
  if (names.some((name) => isWithin(name, domain))) return undefined;
  const labels = labelsOf(domain);
  if (labels.length < 2) return `${suggestion} nothing in it agrees`;

  // The name may have a word too many, as in db.example.com.inside and inside.example.com.zone.
  const [start, end] = [labels.slice(0, -1), labels.slice(1)].map((part) => `${part.join('.')}.`);
  const rival =
    names.find((name) => isWithin(name, start ?? domain)) ??
    records.find(({ owner }) => isWithin(owner, end ?? domain))?.owner;
  return labels.length > 2 && rival !== undefined ? `${suggestion} it has the name ${rival}` : undefined;
}
