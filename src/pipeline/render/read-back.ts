// What a user's template writes must load, as surely as what the built-in ones write.
import type { Report } from '../../base/diagnostics/problem';
import type { Place, SourceFile } from '../../base/file';
import { APEX, isWithin } from '../../dns/name';
import { SOA_SERIAL_FIELD } from '../../dns/serial';
import { readZoneFile } from '../../syntax/zone-file/reader';
import { slipsInZone } from '../../syntax/zone-file/scanner';
import { checkLoads } from '../check/checks';
import { Content } from '../model/content';
import type { Namespace } from '../model/namespace';
import { heldRecord, type BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';

/** Reads a zone file that a template wrote, and reports whatever would keep named from serving it. */
export function readBackData(
  output: SourceFile,
  zone: Zone,
  serial: number,
  namespace: Namespace,
  report: Report,
): Content {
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

  const content = new Content(records, zone.content.defaultTtl);
  if (broken.length > 0) return content;
  for (const { at, name, mend } of slipsInZone(output)) fail(at, `a record has ${name}`, mend);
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
  return content;
}
