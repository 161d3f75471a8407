// The one TTL that named gives a set whose records differ.
import { rrsetKey } from '../../dns/rrset';
import type { FileRecord } from '../../syntax/zone-file/reader';
import { Runs } from '../../syntax/zone-file/runs';

/** By set, the record whose TTL stands: a later run overrules an earlier one, and $GENERATE stores at once. */
export function decidingRecords(records: readonly FileRecord[]): Map<string, FileRecord> {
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
