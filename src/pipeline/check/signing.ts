// The DNSSEC records at the apex that named looks into when it loads a zone.
import { APEX } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import type { ZoneRecord } from '../model/record';
import type { Zone } from '../model/zone';

const KEY_ALGORITHM_FIELD = 2;
const SHA1_HASHING = '1';

/** The records that ask a parent to change its DS set. `removal` asks it to drop the set (RFC 8078). */
const REQUESTS = [
  { type: 'CDS', algorithmField: 1, removal: '0 0 0 00' },
  { type: 'CDNSKEY', algorithmField: KEY_ALGORITHM_FIELD, removal: '0 3 0 AA==' },
];

export function checkKeyRequests(zone: Zone): void {
  const { content } = zone;
  for (const { type, algorithmField, removal } of REQUESTS) {
    if (content.ofType(type).length === 0) continue;
    const requests = content.find(APEX, type);
    const signing = new Set(content.find(APEX, 'DNSKEY').map(({ data }) => data.fields[KEY_ALGORITHM_FIELD]));
    for (const request of requests) {
      const algorithm = request.data.fields[algorithmField] ?? '';
      if (rdataText(request.data) === removal) {
        if (requests.length === 1) continue;
        const message = `this ${type} record asks the parent to drop all keys, and another names a key`;
        refuse(zone, request, message, 'keep one or the other');
      } else if (!signing.has(algorithm) && !content.isInDoubt(APEX)) {
        const message = `named refuses this ${type} record, since the zone has no DNSKEY of algorithm ${algorithm}`;
        refuse(
          zone,
          request,
          message,
          `remove it: named publishes ${type} records itself when it signs a zone`,
        );
      }
    }
  }
}

export function checkHashing(zone: Zone): void {
  const parameters = zone.content.ofType('NSEC3PARAM').filter(({ owner }) => owner === APEX);
  for (const record of parameters) {
    const [algorithm = ''] = record.data.fields;
    if (algorithm === SHA1_HASHING) continue;
    refuse(
      zone,
      record,
      `named knows no NSEC3 hash algorithm ${algorithm}`,
      `write ${SHA1_HASHING}, the only one`,
    );
  }
}

function refuse(zone: Zone, { at }: ZoneRecord, message: string, hint: string): void {
  zone.report({ rule: 'dnssec-records', at, message, hint });
}
