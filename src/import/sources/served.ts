// From the records of a file to the zone that named would serve, less what a signer made.
import { isWithin, withoutFinalDot, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { rrsetKey } from '../../dns/rrset';
import { SIGNATURES, SIGNING_STATE } from '../../dns/types/table';
import { isSignedInline, optionsInForce, signingOf, type Enclosure } from '../../pipeline/model/options';
import type { ConfStatement } from '../../syntax/named-conf/syntax';
import type { FileRecord } from '../../syntax/zone-file/reader';
import type { ImportedRecord, ImportedZone } from '../imported-zone';
import type { Reading } from './reading';
import { decidingRecords } from './set-ttls';

export type ZoneHead = Omit<ImportedZone, 'records'>;

export function servedRecords(
  head: ZoneHead,
  written: readonly FileRecord[],
  reading: Reading,
): ImportedRecord[] {
  const hasOneTtl = written.every(({ ttl }) => ttl === written[0]?.ttl);
  const deciding = hasOneTtl ? undefined : decidingRecords(written);
  const inside = written.filter((record) => isInside(record, head.domain, reading));
  const records = withoutSigning(head, inside, reading).map((record) => {
    const { ttl, at } = deciding?.get(rrsetKey(record)) ?? record;
    if (ttl === record.ttl) return record;
    reading.report({
      rule: 'served-differently',
      at: record.at,
      message: `this record has the TTL ${record.ttl}, but named serves its whole set with ${ttl}`,
      hint: `it is imported with ${ttl}; change that in the project if you meant another`,
      notes: [{ at, message: 'the set takes its TTL from here' }],
    });
    return { ...record, ttl };
  });
  return withoutRepeats(records, reading);
}

function isInside({ owner, at }: FileRecord, domain: Name, { report }: Reading): boolean {
  if (isWithin(owner, domain)) return true;
  report({
    rule: 'served-differently',
    at,
    message: `${owner} lies outside ${withoutFinalDot(domain)}, so named ignores this record`,
    hint: 'it is left out; if it is needed, add it to the zone that it belongs in',
  });
  return false;
}

export function withoutRepeats(records: readonly ImportedRecord[], { report }: Reading): ImportedRecord[] {
  const firsts = new Map<string, ImportedRecord>();
  for (const record of records) {
    const key = `${rrsetKey(record)} ${rdataText(record.data)}`;
    const first = firsts.get(key);
    if (!first) firsts.set(key, record);
    // A transfer ends with its SOA again.
    if (!first || record.type === 'SOA') continue;
    report({
      rule: 'served-differently',
      at: record.at,
      message: `this ${record.type} record of ${record.owner} is written twice, and served once`,
      hint: 'it is imported once',
      notes: [{ at: first.at, message: 'it is first written here' }],
    });
  }
  return [...firsts.values()];
}

/** With `inline-signing` alone, named goes on signing the copy that it has. */
export function signs(statements: readonly ConfStatement[], enclosure?: Enclosure): boolean {
  const options = optionsInForce(statements, enclosure);
  return signingOf(options) !== undefined || isSignedInline(options);
}

function withoutSigning(
  { domain, options }: ZoneHead,
  records: readonly FileRecord[],
  reading: Reading,
): FileRecord[] {
  const signature = records.find(({ type }) => type === 'RRSIG');
  const name = withoutFinalDot(domain);
  if (signature && !signs(options)) {
    reading.report({
      rule: 'left-out',
      at: signature.at,
      message: `${name} is signed, and the project will render it unsigned`,
      hint: 'while its parent has a DS record, sign it with the same keys before you serve it, or resolvers will refuse it',
    });
  }
  const dropped = new Set<string>();
  const kept = records.filter(({ owner, type }) => {
    const isSigners = SIGNATURES.has(type) || (signature && owner === domain && SIGNING_STATE.has(type));
    if (isSigners) dropped.add(type);
    return !isSigners;
  });
  if (dropped.size > 0) reading.note(`left out a signer's records (${[...dropped].sort().join(', ')})`, name);
  if (kept.some(({ owner, type }) => type === 'ZONEMD' && owner === domain))
    reading.note('kept ZONEMD records, whose digests will not match a new serial', name);
  return kept;
}

/** named refuses a zone without exactly one SOA, at its apex. */
export function checkSoa(
  { domain, at }: ZoneHead,
  records: readonly ImportedRecord[],
  reading: Reading,
): void {
  const name = withoutFinalDot(domain);
  const soas = records.filter(({ type }) => type === 'SOA');
  const stray = soas.find(({ owner }) => owner !== domain);
  const [first, second] = soas;
  const rule = 'zone-file';
  if (stray) {
    const message = `this SOA record is at ${stray.owner}, and the zone is ${name}`;
    reading.report({ rule, at: stray.at, message, hint: "correct its owner, or the zone's name" });
  } else if (!first) {
    const hint = `add one, or check that the file is that of ${name}`;
    reading.report({ rule, at, message: `${name} has no SOA record`, hint });
  } else if (second) {
    const notes = [{ at: first.at, message: 'the first is here' }];
    reading.report({ rule, at: second.at, message: `${name} has two SOA records`, hint: 'keep one', notes });
  }
}
