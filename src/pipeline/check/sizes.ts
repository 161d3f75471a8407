// named's limits on the RRsets of one owner.
import { groupBy } from '../../base/collections';
import type { Place } from '../../base/file';
import { absolute, MAX_NAME_BYTES, wireLength, type Name } from '../../dns/name';
import { fieldAt, namesIn } from '../../dns/rdata';
import { perContent } from '../model/content';
import { settingOf } from '../model/options';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { byAge, fullName } from './rule';

/** named's own values. For both options, 0 means no limit. */
const DEFAULT_LIMITS = { 'max-records-per-type': 100, 'max-types-per-name': 100 };
/** named loads a little more, but then can neither answer with the RRset nor transfer the zone. */
const MAX_RRSET_BYTES = 65_000;
/** What each record after the first adds to an answer, besides its rdata. */
const RECORD_OVERHEAD = 12;

type Limit = keyof typeof DEFAULT_LIMITS;

/** The most that any one name has, whatever the domain. */
const upperBoundsOf = perContent(({ byOwner }) => {
  const most = { records: 0, bytes: 0 };
  for (const records of byOwner.values()) {
    let bytes = 0;
    for (const { data } of records)
      bytes += RECORD_OVERHEAD + data.bytes + data.names.length * MAX_NAME_BYTES;
    most.records = Math.max(most.records, records.length);
    most.bytes = Math.max(most.bytes, bytes);
  }
  return most;
});

export function checkSizes(zone: Zone): void {
  const fewest = Math.min(limitOf(zone, 'max-records-per-type'), limitOf(zone, 'max-types-per-name'));
  const most = upperBoundsOf(zone.content);
  if (most.records <= fewest && most.bytes <= MAX_RRSET_BYTES) return;
  for (const [owner, records] of zone.content.byOwner) {
    if (records.length > fewest || answerSize(records, zone) > MAX_RRSET_BYTES)
      checkOwnerSizes(owner, records, zone);
  }
}

function limitOf({ options }: Zone, option: Limit): number {
  return Number(settingOf(options, option) ?? DEFAULT_LIMITS[option]) || Infinity;
}

function checkOwnerSizes(owner: Name, records: readonly BuiltRecord[], zone: Zone): void {
  const newest = (some: readonly BuiltRecord[]): Place => some.toSorted(byAge).at(-1)?.origin.at ?? zone.at;
  const checkCount = (rule: Limit, number: number, what: string, among: readonly BuiltRecord[]): void => {
    if (number <= limitOf(zone, rule)) return;
    zone.report({
      rule,
      at: newest(among),
      message: `${fullName(owner, zone)} has ${number} ${what}, and named takes ${limitOf(zone, rule)}`,
      hint: `spread them over several names, or lift the limit with named: {${rule}: 0}, on secondaries too`,
    });
  };

  // named keeps the signatures of each type as an RRset of their own.
  const rrsets = groupBy(records, ({ type, data }) =>
    type === 'RRSIG' ? `RRSIG ${fieldAt(data, 0)}` : type,
  );
  checkCount('max-types-per-name', rrsets.size, 'types of record', records);
  for (const [type, rrset] of rrsets) {
    checkCount('max-records-per-type', rrset.length, `${type} records`, rrset);
    if (answerSize(rrset, zone) <= MAX_RRSET_BYTES) continue;
    zone.report({
      rule: 'record-size',
      at: newest(rrset),
      message: `the ${type} data of ${fullName(owner, zone)} takes ${answerSize(rrset, zone)} bytes, more than fits in an answer`,
      hint: `keep it to ${MAX_RRSET_BYTES} bytes, or spread it over several names`,
    });
  }
}

function answerSize(records: readonly BuiltRecord[], { domain }: Zone): number {
  let size = -RECORD_OVERHEAD;
  for (const { data } of records) {
    size += RECORD_OVERHEAD + data.bytes;
    if (data.names.length > 0) for (const name of namesIn(data)) size += wireLength(absolute(name, domain));
  }
  return size;
}
