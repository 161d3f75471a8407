import { remembering } from '../../base/collections';
import type { Report } from '../../base/diagnostics/problem';
import { count, series } from '../../base/diagnostics/wording';
import { SourceFile, type Place } from '../../base/file';
import { MAX_UINT32 } from '../../dns/integer';
import { withoutFinalDot, APEX, isWithin } from '../../dns/name';
import type { DnsRecord } from '../../dns/rrset';
import { greatestSerial, SOA_SERIAL_FIELD } from '../../dns/serial';
import { readZoneFile } from '../../syntax/zone-file/reader';
import { lookalikesInZone } from '../../syntax/zone-file/scanner';
import { checkLoads } from '../check/checks';
import { fullName, type Finding } from '../check/rule';
import { Content } from '../model/content';
import { dataFileName, dataFilePath, type OutputFile } from '../model/file-names';
import type { Namespace } from '../model/namespace';
import { heldRecord, type BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { dataContext } from './contexts';
import type { ZoneHistory } from './history';
import type { PreviousFile } from './previous';
import { mayKeepSerial, newSerial, type LastSerial, type SerialOptions } from './serial';
import { reportAtTemplate, type Template } from './template';

interface Written {
  readonly text: string;
  readonly serial: number;
  readonly records: readonly DnsRecord[];
}

/** A zone file, with the serial that it had if its records are those that it had. A dynamic zone's stays as it is. */
export function renderDataFile(
  zone: Zone,
  namespace: Namespace,
  template: Template,
  history: ZoneHistory,
  options: SerialOptions,
): Pick<OutputFile, 'text' | 'serial'> | undefined {
  const obstacle = obstacleTo(zone, history);
  if (obstacle) {
    zone.report({ rule: 'previous-serial', at: zone.at, ...obstacle });
    return undefined;
  }
  const existing = history.files[0];
  const written = remembering((serial: number) => write(zone, namespace, template, serial));
  if (zone.options.isDynamic && existing) {
    // The serial is neither compared nor written.
    if (!history.isUpdatedLive) warnOfLackingRecords(zone, existing, written(1)?.records ?? []);
    return { text: existing.file.text };
  }

  const kept = existing && history.files.length === 1 && ifUnchanged(existing.file.text, template, written);
  if (
    kept &&
    mayKeepSerial(zone, kept.serial) &&
    greatestSerial([kept.serial, history.floor]) === kept.serial
  )
    return kept;

  const known: (LastSerial & { readonly previous?: PreviousFile })[] = [];
  for (const previous of history.files) {
    const found = previous.serial();
    if ('rule' in found) zone.report(found);
    else known.push({ serial: found.serial, at: found.at, previous });
  }
  if (known.length < history.files.length) return undefined;
  if (history.floor !== undefined) known.push({ serial: history.floor, at: zone.at });

  if (history.isLost && known.length === 0 && (options.forced ?? zone.serial.after) === undefined) {
    zone.report({
      rule: 'serial-history',
      at: zone.serial.at,
      message: `the data file of ${withoutFinalDot(zone.domain)} is lost, so its new serial may be below the last`,
      hint: 'restore the file, or set serial: {after: N} to the serial that is being served',
    });
  }

  const greatest = greatestSerial(known.map(({ serial }) => serial));
  const latest = known.filter(({ serial }) => serial === greatest);
  const files = latest.flatMap(({ previous }) => previous ?? []);
  if (greatest !== undefined && files.length > 0 && mayKeepSerial(zone, greatest)) {
    const same = written(greatest);
    if (!same || files.every((previous) => previous.file.text === same.text || previous.holds(same.records)))
      return same;
  }
  return written(newSerial(zone, latest[0], options));
}

/** Most files are just as the built-in template writes them. A guess at the serial shows that, with no parsing. */
export function ifUnchanged<T extends { readonly text: string | undefined }>(
  text: string,
  template: Template,
  written: (serial: number) => T | undefined,
): T | undefined {
  const guess = Number(/\(\s*(\d+)/.exec(text)?.[1]);
  const same = guess <= MAX_UINT32 && !template.file ? written(guess) : undefined;
  return same?.text === text ? same : undefined;
}

/** The records of the zone's file, with those that a user's template adds. */
export function recordsWritten(
  zone: Zone,
  namespace: Namespace,
  template: Template,
  serial: number,
): readonly DnsRecord[] {
  return template.file ? (write(zone, namespace, template, serial)?.records ?? []) : zone.content.records;
}

function write(zone: Zone, namespace: Namespace, template: Template, serial: number): Written | undefined {
  const text = template.render(dataContext(zone, serial, template), zone.report);
  if (text === undefined) return undefined;
  if (!template.file) return { text, serial, records: zone.content.records };
  const output = new SourceFile(dataFileName(zone.domain), text);
  const report = reportAtTemplate(template.file, output, zone.report);
  return { text, serial, records: readBackData(output, zone, serial, namespace, report) };
}

const MOST_NAMED = 3;

/** A zone that takes updates belongs to named, which rewrites its file and keeps a journal beside it. */
function warnOfLackingRecords(zone: Zone, file: PreviousFile, records: readonly DnsRecord[]): void {
  const lacking = file.lacking(records);
  const [first] = lacking;
  if (!first) return;
  const sets = new Set(lacking.map(({ owner, type }) => `${fullName(owner, zone)} ${type}`));
  const [written] = zone.content.find(first.owner, first.type);
  zone.report({
    rule: 'dynamic-zone',
    at: zone.at,
    message: `${withoutFinalDot(zone.domain)} takes updates, so ${file.file.path} is left as it is, and lacks ${count(lacking.length, 'record')} of the project: ${series([...sets], 'and', MOST_NAMED)}`,
    hint: 'send them with nozone deploy or nsupdate; rndc sync then brings the file up to date',
    notes: written ? [{ at: written.origin.at, message: 'the first of them is given here' }] : [],
  });
}

/** named replays a journal over its zone file, and drops the zone if the two do not fit. */
function obstacleTo(zone: Zone, { journal, leftBehind }: ZoneHistory): Finding | undefined {
  const domain = withoutFinalDot(zone.domain);
  if (journal !== undefined) {
    return {
      message: `${journal} holds updates to ${domain}, and named would refuse a new zone file beside it`,
      hint: zone.options.isDynamic
        ? 'restore the zone file; or remove the journal too, and set serial: {after: N} to the serial that is being served'
        : `run rndc freeze ${domain}, copy the records that you want to keep from its file to the project, and remove the journal`,
    };
  }
  if (leftBehind === undefined) return undefined;
  return {
    message: `${leftBehind} holds the updates to ${domain}, and a new file in another place would lose them`,
    hint: `run rndc sync -clean, and copy that file to ${dataFilePath(zone)} in the output folder; or remove it, to start anew`,
  };
}

/** What a user's template writes must load too, so this reports whatever would keep named from serving it. */
function readBackData(
  output: SourceFile,
  zone: Zone,
  serial: number,
  namespace: Namespace,
  report: Report,
): readonly BuiltRecord[] {
  const { domain } = zone;
  const fail = (at: Place, message: string, hint: string): void => {
    report({ rule: 'template', at, message, hint });
  };
  const broken: Place[] = [];
  const reportBroken: Report = (problem) => {
    broken.push(problem.at);
    report(problem);
  };
  const records: BuiltRecord[] = [];
  const ttls = new Map<string, number>();
  for (const record of readZoneFile(output, { origin: domain, report: reportBroken })) {
    const { owner, type, ttl, at } = record;
    if (!isWithin(owner, domain)) {
      fail(
        at,
        `${owner} lies outside the zone, so named would drop it`,
        'write a name relative to the domain',
      );
      continue;
    }
    const set = `${owner} ${type} ${type === 'RRSIG' ? (record.data.fields[0] ?? '') : ''}`;
    if ((ttls.get(set) ?? ttl) !== ttl)
      fail(at, `the ${type} records of ${owner} differ in TTL`, 'give them one TTL');
    ttls.set(set, ttl);
    records.push(heldRecord(record, domain, record.dataAt));
  }

  if (broken.length > 0) return records;
  const content = new Content(records, zone.content.defaultTtl);
  for (const { at, name, mend } of lookalikesInZone(output)) fail(at, `a record has ${name}`, mend);
  const [soa, second] = content.ofType('SOA');
  if (soa?.owner !== APEX || second) {
    fail(
      (second ?? soa)?.at ?? output.place(0),
      'the zone does not have one SOA record, at its apex',
      'start from the built-in template',
    );
  } else if (soa.data.fields[SOA_SERIAL_FIELD] !== String(serial)) {
    fail(soa.at, 'the serial is not the one that nozone chose', 'write {{soa.serial}} for it');
  } else {
    checkLoads({ ...zone, content, report }, namespace);
  }
  return records;
}
