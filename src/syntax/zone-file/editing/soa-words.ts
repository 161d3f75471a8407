import { SourceFile, type Place } from '../../../base/file';
import { GENERIC_MARK } from '../../../dns/types/generic';
import type { FileRecord } from '../reader';
import { Scanner } from '../scanner';

/** Where each field of an SOA record is written. Undefined if the record is in hex. */
export function soaWords({ at: { file, start, end }, dataAt }: FileRecord): Place[] | undefined {
  const words = new Scanner(new SourceFile('', file.text.slice(start, end))).next()?.words ?? [];
  const data = words.filter((word) => start + word.end > dataAt.start);
  if (data[0]?.text === GENERIC_MARK) return undefined;
  return data.map(({ at }) => file.place(start + at.start, start + at.end));
}
