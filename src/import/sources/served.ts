// From the records of a file to the zone that named would serve, less what a signer made.
import type { Report } from '../../base/diagnostics/problem';
import { count } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import {
  isAbsolute,
  isWithin,
  withoutFinalDot,
  type Name,
  absolute,
  labelsOf,
  ROOT,
  withAncestors,
} from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { rrsetKey } from '../../dns/rrset';
import { SIGNATURES, SIGNING_STATE } from '../../dns/types/table';
import { isSignedInline, optionsInForce, signingOf, type Enclosure } from '../../pipeline/model/options';
import type { ConfStatement } from '../../syntax/named-conf/syntax';
import type { FileRecord } from '../../syntax/zone-file/reader';
import { Runs } from '../../syntax/zone-file/runs';
import type { ScannedEntry } from '../../syntax/zone-file/scanner';
import { leftOutRecord, type ImportedRecord, type ImportedZone, type LeftOut } from '../imported';
import type { ImportContext } from './context';

export type ZoneHead = Omit<ImportedZone, 'records'>;

export function servedRecords(
  head: ZoneHead,
  written: readonly FileRecord[],
  context: ImportContext,
): Pick<ImportedZone, 'records' | 'leftOut'> {
  const leftOut = [...(head.leftOut ?? [])];
  const hasOneTtl = written.every(({ ttl }) => ttl === written[0]?.ttl);
  const deciding = hasOneTtl ? undefined : ttlGivingRecords(written);
  const inside = written.filter((record) => {
    if (isInside(record, head.domain, context)) return true;
    leftOut.push(leftOutRecord(record, 'named ignores what lies outside the zone'));
    return false;
  });
  const records = withoutSigning(head, inside, leftOut, context).map((record) => {
    const { ttl, at } = deciding?.get(rrsetKey(record)) ?? record;
    if (ttl === record.ttl) return record;
    context.report({
      rule: 'served-differently',
      at: record.at,
      message: `this record has the TTL ${record.ttl}, but named serves its whole set with ${ttl}`,
      hint: `it is imported with ${ttl}; change that in the project if you meant another`,
      notes: [{ at, message: 'the set takes its TTL from here' }],
    });
    return { ...record, ttl };
  });
  return { records: withoutDuplicateRecords(records, context), leftOut };
}

function isInside({ owner, at }: FileRecord, domain: Name, { report }: ImportContext): boolean {
  if (isWithin(owner, domain)) return true;
  report({
    rule: 'served-differently',
    at,
    message: `${owner} lies outside ${withoutFinalDot(domain)}, so named ignores this record`,
    hint: 'it is left out; if it is needed, add it to the zone that it belongs in',
  });
  return false;
}

export function withoutDuplicateRecords(
  records: readonly ImportedRecord[],
  { report }: ImportContext,
): ImportedRecord[] {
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
  leftOut: LeftOut[],
  context: ImportContext,
): FileRecord[] {
  const signature = records.find(({ type }) => type === 'RRSIG');
  const name = withoutFinalDot(domain);
  if (signature && !signs(options)) {
    context.report({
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
  if (dropped.size > 0) {
    const types = [...dropped].sort().join(', ');
    context.note(`left out a signer's records (${types})`, name);
    // They outnumber the zone's own, and nobody could write them back, so one line stands for all.
    const total = records.length - kept.length;
    const text = `${count(total, 'record')} of ${name} (${types})`;
    leftOut.push({ owner: domain, text, why: 'a signer makes them', count: total });
  }
  if (kept.some(({ owner, type }) => type === 'ZONEMD' && owner === domain))
    context.note('kept ZONEMD records, whose digests will not match a new serial', name);
  return kept;
}

/** named refuses a zone without exactly one SOA, at its apex. */
export function checkSoa(
  { domain, at }: ZoneHead,
  records: readonly ImportedRecord[],
  context: ImportContext,
): void {
  const name = withoutFinalDot(domain);
  const soas = records.filter(({ type }) => type === 'SOA');
  const stray = soas.find(({ owner }) => owner !== domain);
  const [first, second] = soas;
  const rule = 'zone-file';
  if (stray) {
    const message = `this SOA record is at ${stray.owner}, and the zone is ${name}`;
    context.report({ rule, at: stray.at, message, hint: "correct its owner, or the zone's name" });
  } else if (!first) {
    const hint = `add one, or check that the file is that of ${name}`;
    context.report({ rule, at, message: `${name} has no SOA record`, hint });
  } else if (second) {
    const notes = [{ at: first.at, message: 'the first is here' }];
    context.report({ rule, at: second.at, message: `${name} has two SOA records`, hint: 'keep one', notes });
  }
}

/** By RRset, the record whose TTL named gives to all: a later run overrules an earlier one, and $GENERATE stores at once. */
function ttlGivingRecords(records: readonly FileRecord[]): Map<string, FileRecord> {
  const stored = new Map<string, FileRecord>();
  const store = (record: FileRecord): void => void stored.set(rrsetKey(record), record);
  const runs = new Runs(store);
  for (const record of records) {
    if (record.generated) store(record);
    else runs.add(record);
  }
  runs.end();
  return stored;
}

const COMMON_TOP_LEVEL = /\.(?:com|net|org|arpa)$/;
const TOP_LEVEL_LABEL = /^(?:[a-z]{2,}|xn--.+)$/;

/** A relative $ORIGIN is in order, unless it looks like a whole name. */
export function checkOrigin(
  { words: [, word] }: ScannedEntry,
  origin: Name | undefined,
  report: Report,
): void {
  if (!word || origin === undefined || origin === ROOT || isAbsolute(word.text)) return;
  const written = word.text.toLowerCase();
  const labels = labelsOf(written);
  if (labels.length < 2 || (labels.at(-1) !== labelsOf(origin).at(-1) && !COMMON_TOP_LEVEL.test(written)))
    return;
  report({
    rule: 'missing-dot',
    at: word.at,
    message: `this $ORIGIN has no final dot, so the names that follow are served under ${absolute(written, origin)}`,
    hint: `they are imported as they are served; if you meant "${word.text}.", add the dot and import again`,
  });
}

/** Reports the names that were most likely meant to end in a dot. */
export function checkFinalDots(domain: Name, records: readonly FileRecord[], report: Report): void {
  const suspects = records.filter(
    ({ origin, undotted }) => origin !== ROOT && undotted.some((name) => name.includes('.')),
  );
  if (suspects.length === 0) return;
  const owners = new Set(records.map(({ owner }) => owner));
  const cuts = new Set(
    records.filter(({ type }) => type === 'NS' || type === 'DNAME').map(({ owner }) => owner),
  );
  cuts.delete(domain);
  const isDefined = (name: Name): boolean =>
    owners.has(name) || withAncestors(name).some((above) => cuts.has(above));

  for (const { owner, ownerAt, data, dataAt, origin, undotted } of suspects) {
    for (const written of undotted) {
      const served = absolute(written, origin);
      const labels = labelsOf(written);
      const role = data.names.find(({ index }) => data.fields[index] === served)?.role;
      const repeatsDomain = labels.length > 1 && domain !== ROOT && isWithin(absolute(written, ROOT), domain);
      // A mailbox is no name of the zone, so it takes a label more to look like another domain's.
      const looksWhole =
        labels.length > (role === 'mailbox' ? 2 : 1) && TOP_LEVEL_LABEL.test(must(labels.at(-1), 'a label'));
      const leadsNowhere = role !== undefined && role !== 'other' && !isDefined(served);
      if (!repeatsDomain && !(looksWhole && leadsNowhere)) continue;
      report({
        rule: 'missing-dot',
        at: served === owner ? ownerAt : dataAt,
        message: `${written} has no final dot, so it is served as ${served}`,
        hint: `it is imported as it is served; if you meant "${written}.", change it in the project`,
      });
    }
  }
}
