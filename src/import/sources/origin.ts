// The domain of a zone file that comes without a named.conf.
import { basename } from 'node:path';
import type { Problem } from '../../base/diagnostics/problem';
import { attempt, Invalid } from '../../base/errors';
import { isWithin, labelsOf, withoutFinalDot, type Name } from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import { parseDomain } from '../../dns/typed-name';
import type { FileRecord } from '../../syntax/zone-file/reader';
import type { ImportedZone } from '../imported-zone';
import { withServedSerial } from './journals';
import type { Reading } from './reading';
import { isRaw, readZone, recordsIn, type ZoneText } from './zone-file';

/** Stands in for the origin, to show which names depend on it. */
const UNKNOWN: Name = 'unknown-origin.invalid.';
const PREFIX = /^(?:db|named|zone)[._]/i;
const SUFFIX = /(?:\.(?:zone|db|hosts|dns|txt|bind|data|fwd|forward|rev|reverse|signed))+$/i;

export function hasZoneAffix(name: string): boolean {
  return /^db\.|\.(?:zone|db)$/i.test(name);
}

/** The domain in a name such as db.X, X.zone, X.db or X. `db.192.0.2` has none. */
export function domainInName(name: string): Name | undefined {
  const unsigned = name.replace(/\.signed$/i, '');
  const bare = unsigned.replace(SUFFIX, '');
  const domain = attempt(parseDomain, bare.replace(PREFIX, ''));
  return domain instanceof Invalid || /(?:^|\.)[\d_-]*\.$/.test(domain) ? undefined : domain;
}

export function readLooseZone(
  text: ZoneText,
  path: string,
  given: Name | undefined,
  reading: Reading,
): ImportedZone | undefined {
  const domain = given ?? findOrigin(text, basename(path), reading);
  if (domain === undefined) return undefined;
  const head = { domain, at: text.file.place(0), options: [] };
  const zone = readZone(text, head, reading);
  return zone && withServedSerial(zone, path, reading);
}

function findOrigin(text: ZoneText, name: string, reading: Reading): Name | undefined {
  const named = domainInName(name);
  if (isRaw(text.file)) return named ?? UNKNOWN;
  const faults: Problem[] = [];
  const records: FileRecord[] = [];
  for (const record of recordsIn(text, UNKNOWN, reading, (fault) => faults.push(fault))) {
    if (record.type === 'SOA' && !isWithin(record.owner, UNKNOWN)) return record.owner;
    records.push(record);
  }
  const soa = records.find(({ type }) => type === 'SOA');
  if (!soa && faults.length > 0) {
    faults.forEach(reading.report);
    return undefined;
  }
  const doubt = named === undefined ? 'nor does its name' : doubtAbout(named, records);
  if (named !== undefined && doubt === undefined) {
    reading.note("took these domains from their files' names", withoutFinalDot(named));
    return named;
  }
  reading.report({
    rule: 'zone-origin',
    at: soa?.at ?? text.file.place(0),
    message: soa
      ? `the file does not say which domain it is for, ${doubt ?? ''}`
      : 'the file has no SOA record, so it is no whole zone',
    hint: soa
      ? 'import it alone with --origin NAME, give it an $ORIGIN line, or import the named.conf that lists it'
      : 'import the zone file that includes it, or the named.conf',
  });
  return undefined;
}

/** Why a file's name cannot be trusted, judging by the names that the file spells out. */
function doubtAbout(domain: Name, records: readonly FileRecord[]): string | undefined {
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
