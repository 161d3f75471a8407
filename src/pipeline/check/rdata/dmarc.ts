import { memoize } from '../../../base/collections';
import { attempt, Invalid } from '../../../base/errors';
import type { Place } from '../../../base/file';
import { isDmarc, parseDmarc, reportDomains } from '../../../dns/mail/dmarc';
import {
  absolute,
  APEX,
  isWithin,
  labelsOf,
  parentOf,
  relative,
  ROOT,
  withAncestors,
  withoutFinalDot,
  type Name,
} from '../../../dns/name';
import { txtValue, type Rdata } from '../../../dns/rdata';
import { parseAbsoluteName } from '../../../dns/typed-name';
import type { Namespace } from '../../model/namespace';
import type { BuiltRecord } from '../../model/record';
import type { Zone } from '../../model/zone';
import { clashesAmong, fullName } from '../rule';
import { resolve, textReader } from './txt';

const dmarcTagsOf = textReader(parseDmarc);

/** Suffixes such as co.uk, under which domains have different holders. */
const PUBLIC_SECOND_LEVEL = /^(?:ac|co|com|edu|gov|ne|net|or|org)\.[a-z]{2}\.$/;

function isPolicyName(owner: Name, { domain }: Zone): boolean {
  return absolute(owner, domain).startsWith('_dmarc.');
}

/** A wildcard's text or a verification token can share the name, and is no mistake. */
function isMeantAsDmarc({ owner, data }: BuiltRecord, zone: Zone): boolean {
  const text = txtValue(data);
  if (/^[\s"']*v\s*=\s*dmarc1/i.test(text)) return true;
  return isPolicyName(owner, zone) && /v\s*=\s*dmarc|(?:^|;)\s*(?:p|rua)\s*=/i.test(text);
}

/** A domain such as _dmarc.example.com is there to hold the policy of another. */
function lacksPolicy({ domain, content }: Zone): boolean {
  return !domain.includes('dmarc') && content.at('_dmarc').length === 0;
}

export function checkDmarc(zone: Zone): void {
  const records = zone.content.ofType('TXT').filter((record) => isMeantAsDmarc(record, zone));
  for (const { owner, data, at } of records) {
    const tags = dmarcTagsOf(data);
    if (tags instanceof Invalid) {
      const message = `this DMARC record is malformed: ${tags.message}`;
      zone.report({ rule: 'dmarc-syntax', at, message, hint: tags.hint, meant: tags.meant });
    } else if (!tags.has('p') && isPolicyName(owner, zone)) {
      zone.report({
        rule: 'dmarc-syntax',
        at,
        message: 'this DMARC record has no policy',
        hint: 'put p=none, p=quarantine or p=reject after v=DMARC1',
      });
    } else if (tags.has('p') && owner === APEX && lacksPolicy(zone)) {
      zone.report({
        rule: 'dmarc-syntax',
        at,
        message: 'receivers do not look for a DMARC record at the domain itself',
        hint: 'move it to _dmarc, or write it under dmarc',
      });
    } else {
      checkPercent(zone, at, tags);
    }
  }
  const policies = records.filter(({ owner, data }) => isPolicyName(owner, zone) && isDmarc(txtValue(data)));
  for (const { latest, count, notes } of clashesAmong(policies)) {
    zone.report({
      rule: 'dmarc-multiple',
      at: latest.at,
      message: `${fullName(latest.owner, zone)} has ${count} DMARC records, so receivers take none of them`,
      hint: 'keep one; it can list several addresses for reports',
      notes,
    });
  }
}

/** RFC 9989 has t=y in place of pct. A pct of 100 is the default, and one beside t=y serves older receivers. */
function checkPercent(zone: Zone, at: Place, tags: ReadonlyMap<string, string>): void {
  const percent = Number(tags.get('pct') ?? 100);
  if (percent === 100 || tags.get('t')?.toLowerCase() === 'y') return;
  zone.report({
    rule: 'dmarc-percent',
    at,
    message: `receivers that follow RFC 9989 ignore pct=${percent}, and apply this DMARC policy to all mail that fails`,
    hint: 'to try a policy out, add testing: true (t=y in a record), which makes it one step milder; to enforce it, remove percent (pct=)',
  });
}

/** RFC 7489, section 7.1: another organisation must say that it wants a domain's reports. */
export function checkDmarcReports(zone: Zone, namespace: Namespace): void {
  const { content, domain } = zone;
  for (const record of [...content.ofType('TXT'), ...content.ofType('CNAME')]) {
    if (!isPolicyName(record.owner, zone)) continue;
    const name = absolute(record.owner, domain);
    const sender = parentOf(name) ?? ROOT;
    const texts = record.type === 'TXT' ? [record] : (resolve(namespace, name, 'TXT') ?? []);
    const receiver = texts
      .flatMap(({ data }) => receiversIn(data))
      .find((to) => !authorisesReports(namespace, to, sender));
    if (receiver === undefined) continue;
    const home = namespace.domainOf(authorisationName(sender, receiver)) ?? receiver;
    zone.report({
      rule: 'dmarc-reports',
      at: record.at,
      message: `${withoutFinalDot(receiver)} does not authorise the DMARC reports of ${withoutFinalDot(sender)}, so none is sent`,
      hint:
        `in ${withoutFinalDot(home)}, add the text v=DMARC1 at ${relative(authorisationName(sender, receiver), home)}, ` +
        `or at "${relative(authorisationName('*.', receiver), home)}" for every domain`,
    });
  }
}

const receiversIn = memoize((data: Rdata): Name[] => {
  const tags = dmarcTagsOf(data);
  if (tags instanceof Invalid) return [];
  return ['rua', 'ruf']
    .flatMap((tag) => reportDomains(tags.get(tag) ?? ''))
    .map((host) => attempt(parseAbsoluteName, host))
    .filter((name) => typeof name === 'string');
});

function authorisationName(sender: Name, receiver: Name): Name {
  return `${sender}_report._dmarc.${receiver}`;
}

function authorisesReports(namespace: Namespace, receiver: Name, sender: Name): boolean {
  const texts = resolve(namespace, authorisationName(sender, receiver), 'TXT');
  return (
    !texts || mayShareOrganisation(sender, receiver) || texts.some(({ data }) => isDmarc(txtValue(data)))
  );
}

/** Without the Public Suffix List this errs towards yes, which spares a warning. */
function mayShareOrganisation(a: Name, b: Name): boolean {
  const shared = withAncestors(a).find((name) => isWithin(b, name)) ?? ROOT;
  return shared === a || shared === b || (labelsOf(shared).length > 1 && !PUBLIC_SECOND_LEVEL.test(shared));
}
