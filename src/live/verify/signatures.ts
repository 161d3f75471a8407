// Whether a zone is served with signatures.
import { APEX, withAncestors } from '../../dns/name';
import { fieldAt } from '../../dns/rdata';
import { rrsetKey, type DnsRecord, type RRsetId } from '../../dns/rrset';
import { SIGNATURES } from '../../dns/types/table';

/** Of a zone with relative names: the RRsets that it is authoritative for, and that no RRSIG covers (RFC 4035, section 2.2). */
export function unsignedRRsets(records: readonly DnsRecord[]): RRsetId[] {
  const ofType = (wanted: string): DnsRecord[] => records.filter(({ type }) => type === wanted);
  const covered = new Set(
    ofType('RRSIG').map(({ owner, data }) => rrsetKey({ owner, type: fieldAt(data, 0) })),
  );
  const cuts = new Set(ofType('NS').flatMap(({ owner }) => (owner === APEX ? [] : owner)));
  const dnames = new Set(ofType('DNAME').map(({ owner }) => owner));
  const isAuthoritative = ({ owner, type }: RRsetId): boolean =>
    withAncestors(owner).every((name) =>
      name === owner ? type === 'DS' || !cuts.has(name) : !cuts.has(name) && !dnames.has(name),
    );
  const lacking = records.filter(
    (record) =>
      !SIGNATURES.has(record.type) &&
      record.type !== 'TYPE65534' &&
      !covered.has(rrsetKey(record)) &&
      isAuthoritative(record),
  );
  return [
    ...new Map(lacking.map(({ owner, type }) => [rrsetKey({ owner, type }), { owner, type }])).values(),
  ];
}
