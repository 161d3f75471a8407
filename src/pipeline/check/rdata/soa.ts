import { quote } from '../../../base/diagnostics/wording';
import { formatDuration } from '../../../dns/duration';
import { unescapeBytes } from '../../../dns/escapes';
import { isAbsolute, labelsOf, withoutFinalDot } from '../../../dns/name';
import { soaFields } from '../../../dns/serial';
import type { Zone } from '../../model/zone';

export function checkSoaTimers(zone: Zone): void {
  for (const { data, at } of zone.content.ofType('SOA')) {
    const { refresh, retry, expire } = soaFields(data);
    if (retry <= refresh && expire >= refresh + retry) continue;
    const refreshText = `refresh (${formatDuration(refresh)})`;
    const retryText = `retry (${formatDuration(retry)})`;
    if (expire < refresh + retry) {
      zone.report({
        rule: 'soa-timers',
        at,
        message: `expire (${formatDuration(expire)}) is shorter than ${refreshText} and ${retryText} together`,
        hint: 'under lifetimes, make expire a week or more, so that secondaries outlast a failed refresh',
      });
    } else {
      zone.report({
        rule: 'soa-timers',
        at,
        message: `${retryText} is longer than ${refreshText}, so secondaries ask less often after a failure`,
        hint: 'under lifetimes, make retry shorter than refresh',
      });
    }
  }
}

const GENERIC_DOMAINS = ['com', 'net', 'org'];

/** A zone file spells an address with dots alone, but `hostmaster` takes such text for a local part. */
export function checkMailbox(zone: Zone): void {
  for (const { written, namesAt, at } of zone.content.ofType('SOA')) {
    const mailbox = soaFields(written).rname;
    if (isAbsolute(mailbox) || !mailbox.includes('.')) continue;
    const local = unescapeBytes(mailbox);
    const parts = local.split('.');
    if (parts.length < 3 || ![...GENERIC_DOMAINS, labelsOf(zone.domain).at(-1)].includes(parts.at(-1)))
      continue;
    zone.report({
      rule: 'soa-mailbox',
      at: namesAt?.[1] ?? at,
      message: `this is taken for a local part, so the address is ${local}@${withoutFinalDot(zone.domain)}`,
      hint: `write the whole address, such as ${quote(local.replace('.', '@'))}`,
    });
  }
}
