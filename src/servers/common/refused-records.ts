// Records that are well formed, and that a server, or some of its versions, does not take.
import type { Rdata } from '../../dns/rdata';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';
import type { ServerProfile } from '../../pipeline/target';
import { reportRefusal } from '../../pipeline/versions';

export interface RefusedRecords {
  readonly types: readonly string[];
  /** The versions that refuse them. Without it, the server as such cannot hold them. */
  readonly by?: readonly string[];
  /** Completes "TYPE records …". */
  readonly what: string;
  readonly hint: string;
  /** Without it, every record of the types is meant. */
  readonly fits?: (data: Rdata, record: BuiltRecord, zone: Zone) => boolean;
  /** The zone loads, and the record is served wrongly. */
  readonly isGarbled?: true;
  /** A secondary refuses them too. Otherwise only a zone file is at fault, and a transfer carries them. */
  readonly inTransfers?: true;
  /** Another rule warns of them, so they are reported here only for a named version, as an error. */
  readonly hasOwnWarning?: true;
}

/** `types` has spaces between the names. */
export function unreadTypes(types: string, by?: readonly string[]): RefusedRecords {
  const hint = 'remove it, or give the zone a BIND primary';
  return { types: types.split(/\s+/), ...(by && { by }), what: 'in a zone file', hint };
}

export function keyless(by?: readonly string[]): RefusedRecords[] {
  const common = { ...(by && { by }), hint: 'remove it' };
  return [
    { ...common, types: ['KEY'], what: 'without a key', fits: ({ fields }) => !fields[3] },
    { ...common, types: ['SSHFP'], what: 'without a fingerprint', fits: ({ fields }) => !fields[2] },
  ];
}

export function keyWithoutAlgorithm(by: readonly string[]): RefusedRecords {
  return {
    types: ['IPSECKEY'],
    by,
    what: 'that have a key and the algorithm 0',
    hint: "give the key's algorithm",
    fits: ({ fields }) => fields[2] === '0',
  };
}

/** The parameters of an SVCB or HTTPS record: each value without its quotes, by its key as that is printed. */
export function parametersOf({ fields }: Rdata): Map<string, string> {
  return new Map(
    fields.slice(2).map((field) => {
      const [key = ''] = field.split('=', 1);
      return [key, field.slice(key.length + 1).replace(/^"(.*)"$/, '$1')];
    }),
  );
}

export function checkRecords(zone: Zone, profile: ServerProfile, table: readonly RefusedRecords[]): void {
  for (const row of table) {
    if (profile.role !== 'primary' && !row.inTransfers) continue;
    if (row.hasOwnWarning && profile.version === undefined) continue;
    for (const type of row.types) {
      for (const record of zone.content.ofType(type))
        if (row.fits?.(record.data, record, zone) ?? true) refuse(record, row, zone, profile);
    }
  }
}

function refuse(
  { at, type }: BuiltRecord,
  row: RefusedRecords,
  { report }: Zone,
  profile: ServerProfile,
): void {
  const { by, what, hint, isGarbled } = row;
  const { title, versions } = profile.target;
  const message = (server: string): string =>
    isGarbled
      ? `${server} gives wrong answers for ${type} records ${what}`
      : `${server} cannot read ${type} records ${what}, and would refuse the zone`;
  if (!by) report({ rule: 'target', at, message: message(title), hint });
  // A project that names no version renders with these, so they can only be a warning there.
  else if (profile.version === undefined && versions.every((version) => by.includes(version)))
    report({ rule: 'server-version', at, message: message(title), hint });
  else reportRefusal(profile, { refusedBy: by, at, message, hint }, report);
}
