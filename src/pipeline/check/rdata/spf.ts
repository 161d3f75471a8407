// SPF records: their syntax, their terms and their ending.
import { quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import type { SpfTerm } from '../../../dns/mail/spf';
import { absolute, APEX } from '../../../dns/name';
import { isSpf, txtValue } from '../../../dns/rdata';
import type { Namespace } from '../../model/namespace';
import type { BuiltRecord } from '../../model/record';
import type { Zone } from '../../model/zone';
import { clashesAmong, fullName } from '../rule';
import { includedNames, lookupFault, lookupsIn, spfTermsOf } from './spf-lookups';

/** Also what was meant to be SPF, and misses by a quote or a space. */
const MEANT_AS_SPF = /^[\s"']*v\s*=\s*spf1/i;
/** Names that hold a list of senders for others to include, and send no mail themselves. */
const LIST_NAME = /(?:^|\.)_|^spf\./;

export function checkSpf(zone: Zone, namespace: Namespace): void {
  const records = zone.content.ofType('TXT').filter(({ data }) => MEANT_AS_SPF.test(txtValue(data)));
  for (const record of records) {
    const terms = spfTermsOf(record.data);
    if (terms instanceof Invalid) {
      const message = `receivers cannot read this SPF record: ${terms.message}`;
      zone.report({ rule: 'spf-syntax', at: record.at, message, hint: terms.hint, meant: terms.meant });
      continue;
    }
    checkIgnoredTerms(zone, record, terms);
    checkUnwiseTerms(zone, record, terms);
    checkEnding(zone, namespace, record, terms);
    const fault = lookupFault(namespace, absolute(record.owner, zone.domain), record);
    if (fault) zone.report({ rule: 'spf-lookups', at: record.at, ...fault });
  }
  for (const { latest, count, notes } of clashesAmong(records.filter(({ data }) => isSpf(data)))) {
    zone.report({
      rule: 'spf-multiple',
      at: latest.at,
      message: `${fullName(latest.owner, zone)} has ${count} SPF records, so receivers take none of them`,
      hint: 'join them into one; under spf, the senders of several parents are united',
      notes,
    });
  }
}

function checkIgnoredTerms(zone: Zone, { at }: BuiltRecord, terms: readonly SpfTerm[]): void {
  const all = terms.findIndex(({ name }) => name === 'all');
  if (all < 0) return;
  const ignored = terms.find(
    ({ kind, name }, index) => name === 'redirect' || (kind === 'mechanism' && index > all),
  );
  if (!ignored) return;
  zone.report({
    rule: 'spf-syntax',
    at,
    message: `receivers stop at all, and never reach ${quote(ignored.text)} in this SPF record`,
    hint: ignored.name === 'redirect' ? 'keep one of the two, or use include:' : 'write all once, at the end',
  });
}

function checkUnwiseTerms(zone: Zone, { owner, data, at }: BuiltRecord, terms: readonly SpfTerm[]): void {
  const all = terms.find(({ name }) => name === 'all');
  if (all?.qualifier === '+' || all?.qualifier === '') {
    zone.report({
      rule: 'spf-pass-all',
      at,
      message: `${quote(all.text)} lets every machine on the Internet send mail as ${fullName(owner, zone)}`,
      hint: 'write -all to have the mail of other senders refused, or ~all to have it marked',
    });
  }
  // RFC 7208, section 5.5.
  const ptr = lookupsIn(data).find(({ name }) => name === 'ptr');
  if (ptr) {
    zone.report({
      rule: 'spf-ptr',
      at,
      message: `${quote(ptr.text)} is slow and unreliable, and RFC 7208 says not to publish it`,
      hint: 'list the senders with ip4:, ip6:, a or mx',
    });
  }
}

function checkEnding(zone: Zone, namespace: Namespace, record: BuiltRecord, terms: readonly SpfTerm[]): void {
  const { owner, at } = record;
  if (terms.some(({ name }) => name === 'all' || name === 'redirect')) return;
  const name = absolute(owner, zone.domain);
  // An include takes only the senders of a record, so its ending counts for nothing.
  const isList = LIST_NAME.test(name) || (owner !== APEX && includedNames(namespace).has(name));
  if (isList && zone.content.find(owner, 'MX').length === 0) return;
  zone.report({
    rule: 'spf-no-ending',
    at,
    message: `the SPF record of ${fullName(owner, zone)} says nothing about the senders that it does not list`,
    hint: 'end it in -all to have their mail refused, or ~all to have it marked',
  });
}

export function checkSpfType(zone: Zone): void {
  const { content } = zone;
  for (const { owner, at } of content.ofType('SPF')) {
    const hasText = content.find(owner, 'TXT').some(({ data }) => isSpf(data));
    zone.report({
      rule: 'spf-type',
      at,
      message: 'receivers read SPF from TXT records, and never ask for the type SPF',
      hint: hasText ? 'remove it: the name has its SPF as TXT too' : 'make it a TXT record',
    });
  }
}
