import { SourceFile } from '../../base/file';
import type { DnsRecord } from '../../dns/rrset';
import { greatestSerial } from '../../dns/serial';
import type { Namespace } from '../model/namespace';
import type { Zone } from '../model/zone';
import { blaming } from './blame';
import { dataContext } from './contexts';
import { refuseJournal, refuseStranded, warnOfLackingRecords } from './dynamic';
import { dataFileName } from './file-names';
import type { PreviousFile } from './previous';
import { readBackData } from './read-back';
import { mayKeepSerial, newSerial, type LastSerial, type SerialOptions } from './serial';
import type { Template } from './template';

/** What is known of a domain's earlier output. */
export interface Past {
  /** That of the output folder comes first. */
  readonly files: readonly PreviousFile[];
  /** A serial that it is known to have had elsewhere: in a file that was removed, or in another view. */
  readonly floor?: number | undefined;
  /** The path of a journal of updates that a file written now would not fit. */
  readonly journal?: string | undefined;
  /** The path of the file that named kept for this dynamic zone before it moved to or from a view. */
  readonly stranded?: string | undefined;
}

export interface DataFile {
  readonly text: string;
}

/** A zone file, with the serial that it had if its records are those that it had. A dynamic zone's stays as it is. */
export function renderDataFile(
  zone: Zone,
  namespace: Namespace,
  template: Template,
  past: Past,
  options: SerialOptions,
): DataFile | undefined {
  if (past.journal !== undefined) {
    refuseJournal(zone, past.journal);
    return undefined;
  }
  if (past.stranded !== undefined) {
    refuseStranded(zone, past.stranded);
    return undefined;
  }
  const [standing] = past.files;
  if (zone.options.isDynamic && standing) {
    // The serial is neither compared nor written.
    warnOfLackingRecords(zone, standing, write(zone, namespace, template, 1)?.records ?? []);
    return { text: standing.file.text };
  }

  const known: (LastSerial & { readonly previous?: PreviousFile })[] = [];
  for (const previous of past.files) {
    const found = previous.serial();
    if ('rule' in found) zone.report(found);
    else known.push({ serial: found.serial, at: found.at, previous });
  }
  if (known.length < past.files.length) return undefined;
  if (past.floor !== undefined) known.push({ serial: past.floor, at: zone.at });

  const greatest = greatestSerial(known.map(({ serial }) => serial));
  const latest = known.filter(({ serial }) => serial === greatest);
  const files = latest.flatMap(({ previous }) => previous ?? []);
  if (greatest !== undefined && files.length > 0 && mayKeepSerial(zone, greatest)) {
    const same = write(zone, namespace, template, greatest);
    if (!same || files.every((previous) => previous.file.text === same.text || previous.holds(same.records)))
      return same;
  }
  return write(zone, namespace, template, newSerial(zone, latest[0], options));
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

function write(
  zone: Zone,
  namespace: Namespace,
  template: Template,
  serial: number,
): (DataFile & { readonly records: readonly DnsRecord[] }) | undefined {
  const text = template.render(dataContext(zone, serial), zone.report);
  if (text === undefined) return undefined;
  if (!template.file) return { text, records: zone.content.records };
  const output = new SourceFile(dataFileName(zone.domain), text);
  const { records } = readBackData(
    output,
    zone,
    serial,
    namespace,
    blaming(template.file, output, zone.report),
  );
  return { text, records };
}
