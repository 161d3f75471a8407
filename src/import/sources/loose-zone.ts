// A zone file that no configuration names, so that its domain has to be found.
import { basename, dirname } from 'node:path';
import type { Problem } from '../../base/diagnostics/problem';
import { Invalid, attempt } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import { APEX, isAbsolute, isWithin, labelsOf, withoutFinalDot, type Name } from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import { parseDomain } from '../../dns/typed-name';
import { type FileRecord } from '../../syntax/zone-file/reader';
import { type PlacedWord, type ScannedEntry } from '../../syntax/zone-file/scanner';
import type { ImportedZone } from '../imported';
import { type ImportContext } from './context';
import { dialectOf, REGISTRAR } from './exports';
import { withServedSerial } from './journals';
import { withStandInServer } from './name-servers';
import { fileRecords, hasSoa, importZoneFile, isRaw, type ZoneFileSource } from './zone-file';

/** Stands in for the origin, to show which names depend on it. */
const UNKNOWN_ORIGIN: Name = 'unknown-origin.invalid.';
const FILE_PREFIX = /^(?:db|named|zone)[._]/i;
const FILE_SUFFIX = /(?:\.(?:zone|db|hosts|dns|txt|bind|data|fwd|forward|rev|reverse|signed))+$/i;

/** Without a named.conf, the folder that named ran in has to be looked for. */
export function looseZoneSource(file: SourceFile, path: string, { source }: ImportContext): ZoneFileSource {
  const isList = !hasSoa(file) && !isRaw(file) && !/^\$INCLUDE/im.test(file.text);
  const dialect = dialectOf(file) ?? (isList ? REGISTRAR : undefined);
  return { file, folders: [dirname(path), source.cwd, dirname(dirname(path))], dialect, isList };
}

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
  needsSoa = false,
): ImportedZone | undefined {
  const text = needsSoa
    ? { ...looseZoneSource(file, path, context), isList: false }
    : looseZoneSource(file, path, context);
  const domain = given ?? findOrigin(text, basename(path), context);
  if (domain === undefined) return undefined;
  const head = { domain, at: text.file.place(0), options: [] };
  const zone = importZoneFile(text, head, context);
  return zone && withStandInServer(withServedSerial(zone, path, context), context);
}

function findOrigin(text: ZoneFileSource, name: string, context: ImportContext): Name | undefined {
  const named = domainInName(name);
  if (isRaw(text.file)) return named ?? UNKNOWN_ORIGIN;
  const faults: Problem[] = [];
  const records: FileRecord[] = [];
  let undotted: PlacedWord | undefined;
  const onOrigin = ({ words: [, name] }: ScannedEntry, origin: Name | undefined): void => {
    if (origin === UNKNOWN_ORIGIN && records.length === 0 && name && !isAbsolute(name.text)) undotted = name;
  };
  for (const record of fileRecords(text, UNKNOWN_ORIGIN, context, (fault) => faults.push(fault), {
    onOrigin,
  })) {
    if (record.type === 'SOA' && !isWithin(record.owner, UNKNOWN_ORIGIN)) return record.owner;
    records.push(record);
  }
  const soa = records.find(({ type }) => type === 'SOA');
  if (!soa && faults.length > 0) {
    faults.forEach(context.report);
    return undefined;
  }
  const stated = statedDomain(text, records, named);
  if (stated !== undefined) return stated;
  if (undotted) {
    const message = `$ORIGIN ${undotted.text} has no final dot, so the file does not say which domain it is for`;
    context.report({
      rule: 'zone-origin',
      at: undotted.at,
      message,
      hint: `write $ORIGIN ${undotted.text}.`,
    });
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
    message: `the file ${soa ? '' : 'has no SOA record, and '}does not say which domain it is for, ${must(doubt, 'the reason')}`,
    hint: soa
      ? 'name it as FILE=DOMAIN, give it an $ORIGIN line, or import the named.conf that lists it'
      : "name a registrar's list as FILE=DOMAIN; for a part of a zone, import the file that includes it",
  });
  return undefined;
}

/** The $ORIGIN of a list, or the domain in the heading of an export, which may have been copied with the file. */
function statedDomain(
  { file, dialect, isList }: ZoneFileSource,
  records: readonly FileRecord[],
  named: Name | undefined,
): Name | undefined {
  const [first] = records;
  if (isList && first && !isWithin(first.origin, UNKNOWN_ORIGIN)) return first.origin;
  const domain = attempt(parseDomain, dialect?.domain?.exec(file.text)?.[1] ?? APEX);
  if (domain instanceof Invalid) return undefined;
  const hasRival = named !== undefined && named !== domain && labelsOf(named).length > 1;
  return !hasRival || records.some(({ owner }) => isWithin(owner, domain)) ? domain : undefined;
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
