import { dirname } from 'node:path';
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { withoutFinalDot, type Name } from '../../dns/name';
import { readZoneFile, type FileRecord } from '../../syntax/zone-file/reader';
import { slipsInZone } from '../../syntax/zone-file/slips';
import type { ImportedZone } from '../imported-zone';
import { checkFinalDots } from './final-dots';
import type { Reading } from './reading';
import { isPrivateKey } from './secrets';
import { checkSoa, servedRecords, type ZoneHead } from './served';
import { isTransfer } from './transfer';

export interface ZoneText {
  readonly file: SourceFile;
  /** Where the relative path of an $INCLUDE may start. */
  readonly folders: readonly string[];
}

const RECORDS_A_STEP = 10_000;
const LONE_COMMENT = /^[ \t]*;.*\w/m;

/** Without a named.conf, the folder that named ran in has to be looked for. */
export function looseZoneText(file: SourceFile, path: string, { source }: Reading): ZoneText {
  return { file, folders: [dirname(path), source.cwd, dirname(dirname(path))] };
}

/** `take` sees each included file, and gives the one to read for it. */
export function recordsIn(
  { file, folders }: ZoneText,
  origin: Name,
  reading: Reading,
  report: Report,
  take = (included: SourceFile): SourceFile => included,
  onLongTtl: (at: Place) => void = () => undefined,
): Iterable<FileRecord> {
  const include = (written: string): SourceFile | undefined => {
    const path = reading.locate(written, folders);
    const included = path === undefined ? undefined : reading.open(path);
    if (included && isPrivateKey(included))
      throw new Invalid(`${quote(written)} is a private key`, 'include the .key file beside it');
    return included && take(included);
  };
  return readZoneFile(file, { origin, report, include, onLongTtl });
}

/** Undefined if the text is broken, which has then been reported. */
export function readZone(text: ZoneText, head: ZoneHead, reading: Reading): ImportedZone | undefined {
  const { file } = text;
  if (isRaw(file)) {
    reading.report({
      rule: 'zone-file',
      at: head.at,
      message: `${file.path} is in named's raw format, and not text`,
      hint: `convert it: named-compilezone -f raw -F text -o NEW-FILE ${withoutFinalDot(head.domain)} FILE`,
    });
    return undefined;
  }
  const written = writtenRecords(text, head.domain, reading);
  if (!written) return undefined;
  const records = servedRecords(head, written, reading);
  checkSoa(head, records, reading);
  checkFinalDots(head.domain, written, reading.report);
  return { ...head, records };
}

function writtenRecords(text: ZoneText, domain: Name, reading: Reading): FileRecord[] | undefined {
  let faults = 0;
  const searched = new Set<SourceFile>();
  const report: Report = (fault) => {
    faults++;
    reading.report(fault);
  };
  const take = (file: SourceFile): SourceFile => {
    reading.useAsNamed(file);
    if (searched.has(file)) return file;
    searched.add(file);
    warnOfSlips(file, reading.report);
    if (!isTransfer(file.path) && LONE_COMMENT.test(file.text))
      reading.note('left out the comments that stand beside no record', file.path);
    return file;
  };
  const onLongTtl = (at: Place): void => {
    reading.report({
      rule: 'served-differently',
      at,
      message: 'this TTL is above 2147483647, so named serves it as 0',
      hint: 'it is imported as 0; change that in the project if you meant another',
    });
  };
  take(text.file);
  const records: FileRecord[] = [];
  for (const record of recordsIn(text, domain, reading, report, take, onLongTtl)) {
    if (!reading.admits(record.at)) return undefined;
    if (records.push(record) % RECORDS_A_STEP === 0)
      reading.progress(`Reading ${text.file.path}: ${records.length} records`);
  }
  return faults === 0 ? records : undefined;
}

function warnOfSlips(file: SourceFile, report: Report): void {
  for (const { at, name, mend } of slipsInZone(file)) {
    const message = `this is ${name}, which named takes for part of the record`;
    report({
      rule: 'served-differently',
      at,
      message,
      hint: `it is imported as it is; unless it is meant, ${mend}`,
    });
  }
}

export function isRaw({ text }: SourceFile): boolean {
  return text.startsWith('\0\0\0\x02');
}
