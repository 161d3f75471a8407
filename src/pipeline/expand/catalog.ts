import type { Place } from '../../base/file';
import { APEX } from '../../dns/name';
import { makeRdata } from '../../dns/types/parse';
import type { ZoneRecord } from '../model/record';

/** RFC 9432: no resolver looks for a catalog, so it names a server that cannot exist. */
export const NO_SERVER = 'invalid.';

/** What a catalog has before its members. */
export function catalogRecords(at: Place, ttl: number): ZoneRecord[] {
  const record = (owner: string, type: string, field: string): ZoneRecord => {
    const data = makeRdata(type, [field]);
    return { owner, type, ttl, data, written: data, at, origin: { section: 'catalog', at, rank: 0 } };
  };
  return [record(APEX, 'NS', NO_SERVER), record('version', 'TXT', '"2"')];
}
