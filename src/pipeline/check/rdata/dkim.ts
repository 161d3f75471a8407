import { Invalid } from '../../../base/errors';
import type { Place } from '../../../base/file';
import { parseDkim } from '../../../dns/mail/dkim';
import { absolute } from '../../../dns/name';
import { txtValue } from '../../../dns/rdata';
import type { Zone } from '../../model/zone';
import { textReader } from './txt';

/** RFC 8301, section 3.2. */
const LEAST_RSA_BITS = 1024;
/** Names such as `_adsp._domainkey` hold policies, not keys. */
const SELECTOR = /^[^_].*\._domainkey\./;

const dkimKeyOf = textReader(parseDkim);

export function checkDkim(zone: Zone): void {
  const firstKeyAt = new Map<string, Place>();
  for (const { owner, data, at } of zone.content.ofType('TXT')) {
    // A key can stand at any name that a selector is an alias of.
    if (!SELECTOR.test(absolute(owner, zone.domain)) && !txtValue(data).startsWith('v=DKIM1')) continue;
    const key = dkimKeyOf(data);
    const other = firstKeyAt.get(owner);
    if (!(key instanceof Invalid)) firstKeyAt.set(owner, other ?? at);
    if (key instanceof Invalid) {
      const message = `receivers cannot use this DKIM record: ${key.message}`;
      zone.report({ rule: 'dkim-key', at, message, hint: key.hint });
    } else if (other) {
      zone.report({
        rule: 'dkim-key',
        at,
        message: 'this selector has two DKIM records, and receivers may take either',
        hint: 'remove one (with null, if it is inherited), or give the new key a selector of its own',
        notes: [{ at: other, message: 'the other is here' }],
      });
    } else if (key.type === 'rsa' && key.bits < LEAST_RSA_BITS) {
      zone.report({
        rule: 'dkim-weak-key',
        at,
        message: `this DKIM key has ${key.bits} bits, and receivers ignore one under ${LEAST_RSA_BITS}`,
        hint: 'sign with a new key of 2048 bits',
      });
    }
  }
}
