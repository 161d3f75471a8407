// The lines that dig prints, as the records of a zone.
import { SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import { APEX, isAbsolute, parseZoneFileName, type Name } from '../../dns/name';
import { inZone, rdataKey, type DnsRecord } from '../../dns/rrset';
import { SIGNATURES, SIGNING_STATE } from '../../dns/types/table';
import { readZoneFile } from '../../syntax/zone-file/reader';

/** Those that lie in the domain, with relative names. */
export function recordsInReply(lines: readonly string[], domain: Name): DnsRecord[] {
  return parseLines(lines, domain)
    .map((record) => inZone(record, domain))
    .filter(({ owner }) => !isAbsolute(owner));
}

function parseLines(lines: readonly string[], origin: Name): DnsRecord[] {
  if (lines.length === 0) return [];
  const file = new SourceFile('answer', `${lines.join('\n')}\n`);
  const records = [...readZoneFile(file, { origin, report: () => undefined })];
  if (records.length === lines.length) return records;
  return lines.length === 1 ? lines.map(asPrinted) : lines.flatMap((line) => parseLines([line], origin));
}

/** A server may hold a record that nozone would refuse, and that is a difference like any other. */
function asPrinted(line: string): DnsRecord {
  const [owner, ttl, , type, ...fields] = line.split(/\s+/);
  return {
    owner: parseZoneFileName(must(owner, 'the owner in a line of dig')),
    ttl: Number(ttl),
    type: must(type, 'the type in a line of dig'),
    data: { fields, names: [], bytes: 0 },
  };
}

/** Leaves out what a signer added. A record of such a type that is `wanted` is compared like any other. */
export function withoutSignerRecords(
  records: readonly DnsRecord[],
  wanted: readonly DnsRecord[],
  isSigned: boolean,
): DnsRecord[] {
  const isSignerRecord = ({ owner, type }: DnsRecord): boolean =>
    SIGNATURES.has(type) || (isSigned && owner === APEX && SIGNING_STATE.has(type));
  const ours = new Map(wanted.filter(isSignerRecord).map((record) => [rdataKey(record), record]));
  // The signer decides the TTL of an RRset that it adds to.
  return records.flatMap((record) => (isSignerRecord(record) ? (ours.get(rdataKey(record)) ?? []) : record));
}
