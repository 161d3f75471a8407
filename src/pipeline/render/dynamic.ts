// A zone that takes updates belongs to named, which rewrites its file and keeps a journal beside it.
import { count, series } from '../../base/diagnostics/wording';
import { withoutFinalDot } from '../../dns/name';
import type { DnsRecord } from '../../dns/rrset';
import { fullName } from '../check/rule';
import type { Zone } from '../model/zone';
import { dataFilePath } from './file-names';
import type { PreviousFile } from './previous';

const MOST_NAMED = 3;

export function warnOfLackingRecords(zone: Zone, file: PreviousFile, records: readonly DnsRecord[]): void {
  const lacking = file.lacking(records);
  const [first] = lacking;
  if (!first) return;
  const sets = new Set(lacking.map(({ owner, type }) => `${fullName(owner, zone)} ${type}`));
  const [written] = zone.content.find(first.owner, first.type);
  zone.report({
    rule: 'dynamic-zone',
    at: zone.at,
    message: `${withoutFinalDot(zone.domain)} takes updates, so ${file.file.path} is left as it is, and lacks ${count(lacking.length, 'record')} of the project: ${series([...sets], 'and', MOST_NAMED)}`,
    hint: 'send them with nsupdate; rndc sync then brings the file up to date',
    notes: written ? [{ at: written.origin.at, message: 'the first of them is given here' }] : [],
  });
}

/** named replays a journal over its zone file, and drops the zone if the two do not fit. */
export function refuseJournal(zone: Zone, journal: string): void {
  const domain = withoutFinalDot(zone.domain);
  zone.report({
    rule: 'previous-serial',
    at: zone.at,
    message: `${journal} holds updates to ${domain}, and named would refuse a new zone file beside it`,
    hint: zone.options.isDynamic
      ? 'restore the zone file; or remove the journal too, and set serial: {after: N} to the serial that is being served'
      : `run rndc freeze ${domain}, copy the records that you want to keep from its file to the project, and remove the journal`,
  });
}

export function refuseStranded(zone: Zone, path: string): void {
  zone.report({
    rule: 'previous-serial',
    at: zone.at,
    message: `${path} holds the updates to ${withoutFinalDot(zone.domain)}, and a new file in another place would lose them`,
    hint: `run rndc sync -clean, and copy that file to ${dataFilePath(zone)} in the output folder; or remove it, to start anew`,
  });
}
