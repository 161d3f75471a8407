// SPF records: their syntax, their ending, and their lookups as far as the project knows them.
import { memoize } from '../../../base/collections';
import { quote } from '../../../base/diagnostics/wording';
import { Invalid, attempt } from '../../../base/errors';
import { type SpfTerm, parseSpf } from '../../../dns/mail/spf';
import { absolute, APEX, withoutFinalDot, type Name } from '../../../dns/name';
import { isSpf, txtValue, type Rdata } from '../../../dns/rdata';
import { parseAbsoluteName } from '../../../dns/typed-name';
import type { Namespace } from '../../model/namespace';
import type { BuiltRecord } from '../../model/record';
import type { Zone } from '../../model/zone';
import { clashesAmong, fullName, type Finding } from '../rule';
import { resolveText, textReader } from './txt';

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
      zone.report({ rule: 'spf-syntax', at: record.at, message, hint: terms.hint });
      continue;
    }
    checkIgnoredTerms(zone, record, terms);
    checkEnding(zone, namespace, record, terms);
    const fault = lookupFault(namespace, record.data);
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

/** RFC 7208, section 4.6.4. */
const MOST_LOOKUPS = 10;
/** Counting ends here, since includes that fan out can multiply without bound. */
const MOST_COUNTED = 50;
const LOOKUP_TERMS = new Set(['include', 'redirect', 'a', 'mx', 'ptr', 'exists']);

export const spfTermsOf = textReader(parseSpf);

/** The terms that cost a receiver a lookup when no sender matches. */
function lookupsIn(data: Rdata): SpfTerm[] {
  const terms = spfTermsOf(data);
  if (terms instanceof Invalid) return [];
  const all = terms.findIndex(({ name }) => name === 'all');
  const reached = all < 0 ? terms : terms.slice(0, all).filter(({ name }) => name !== 'redirect');
  return reached.filter(({ name }) => LOOKUP_TERMS.has(name));
}

/** The name whose SPF record a term reads. One with a macro depends on the mail. */
function includedName({ name, argument }: SpfTerm): Name | undefined {
  if ((name !== 'include' && name !== 'redirect') || argument.includes('%')) return undefined;
  const target = attempt(parseAbsoluteName, argument);
  return target instanceof Invalid ? undefined : target;
}

interface Lookups {
  lookups: number;
  /** Whether they met a record that the project does not have, which may take more. */
  isPartial?: true;
  /** The names that lead back to the first record. */
  loop?: readonly Name[];
  /** A name that the first record refers to, and that has no SPF record. */
  deadEnd?: Name;
}

/** Follows the includes and redirects of a record. */
function lookupFault(namespace: Namespace, first: Rdata): Finding | undefined {
  const open = new Set<Rdata>();
  const found: Lookups = { lookups: 0 };
  const visit = (data: Rdata, path: readonly Name[]): void => {
    open.add(data);
    for (const term of lookupsIn(data)) {
      if (++found.lookups > MOST_COUNTED) break;
      if (term.name !== 'include' && term.name !== 'redirect') continue;
      const target = includedName(term);
      const texts = target === undefined ? undefined : resolveText(namespace, target);
      // What is wrong further on is reported at the record that has the mistake.
      const next = texts?.find((text) => isSpf(text.data))?.data;
      if (target === undefined || !texts) found.isPartial = true;
      else if (next === first) found.loop ??= [...path, target];
      else if (next && !open.has(next)) visit(next, [...path, target]);
      else if (!next && path.length === 0) found.deadEnd ??= target;
    }
    open.delete(data);
  };
  visit(first, []);

  const { lookups, isPartial, loop, deadEnd } = found;
  if (loop) {
    return {
      message: `this SPF record leads back to itself, by way of ${loop.map(withoutFinalDot).join(', then ')}`,
      hint: 'remove an include or a redirect of the loop; put the senders that they share in a record of their own',
    };
  }
  if (deadEnd !== undefined) {
    return {
      message: `this SPF record refers to ${withoutFinalDot(deadEnd)}, which has no SPF record, so receivers give up`,
      hint: 'correct the name, or give it an SPF record',
    };
  }
  if (lookups <= MOST_LOOKUPS) return undefined;
  const amount =
    lookups > MOST_COUNTED ? `over ${MOST_COUNTED}` : `${isPartial ? 'at least ' : ''}${lookups}`;
  return {
    message: `this SPF record takes ${amount} lookups, and receivers give up after ${MOST_LOOKUPS}`,
    hint: 'list addresses instead: each a, mx, ptr, exists, include and redirect counts, in included records too',
  };
}

/** The absolute names that SPF records of the project include. */
const includedNames = memoize(({ zones }: Namespace) => {
  const terms = zones
    .flatMap(({ content }) => content.ofType('TXT'))
    .flatMap(({ data }) => (isSpf(data) ? lookupsIn(data) : []));
  return new Set(terms.filter(({ name }) => name === 'include').map(includedName));
});
