// The sections that give TXT records.
import { quote } from '../../base/diagnostics/wording';
import { APEX, childOf, isAbsolute } from '../../dns/name';
import { rdataText, type Rdata, txtRdata } from '../../dns/rdata';
import { given, type Value } from '../entries/entry';
import { inKeyOrder, standing, type Draft } from '../sections/draft';
import type { TagList } from '../sections/mail-policy';
import { findMachine } from './addresses';

export function expandTxt(draft: Draft): void {
  for (const history of inKeyOrder(draft.zone.txt)) {
    const owner = draft.ownerOfHistory(history);
    if (owner === undefined) continue;
    for (const entry of history) {
      if (entry.kind === 'removal') draft.remove('txt', entry, owner, 'TXT');
      else
        draft.claims.push({ owner, type: 'TXT', origin: draft.originOf('txt', entry), values: entry.value });
    }
  }
}

export function expandSpf(draft: Draft): void {
  const { scope } = draft;
  const { history, ending } = draft.zone.spf;
  for (const entry of history) {
    // `spf: null` also removes SPF that was inherited as text.
    if (entry?.kind === 'removal') draft.remove('spf', entry, APEX, 'TXT');
  }
  const latest = given(history.findLast((entry) => entry !== undefined));
  if (!latest) return;
  const senders = spfSenders(draft);
  if (ending) {
    const terms = new Set(['v=spf1', ...senders, scope.get(ending.value) ?? '']);
    draft.give(draft.originOf('spf', latest), APEX, 'TXT', txtRdata([...terms].join(' ')));
  } else if (senders.length > 0) {
    scope.report({
      rule: 'spf-no-policy',
      at: latest.key,
      message: 'spf lists senders, but without a policy or a redirect there is no SPF record',
      hint: 'add policy: reject, mark or accept',
    });
  }
}

function spfSenders(draft: Draft): string[] {
  const { a, mx, machines, terms } = draft.zone.spf;
  const read = <T>(values: readonly Value<T>[] = []): T[] =>
    values.flatMap((value) => draft.scope.get(value) ?? []);
  return [
    ...(read(a.map(({ value }) => value)).includes(true) ? ['a'] : []),
    ...(read(mx.map(({ value }) => value)).includes(true) ? ['mx'] : []),
    ...machines
      .flatMap(({ value }) => value.flatMap((name) => findMachine(draft, name) ?? []))
      .flatMap(({ ipv4, ipv6 }) => [
        ...read(given(ipv4)?.value).map((address) => `ip4:${rdataText(address)}`),
        ...read(given(ipv6)?.value).map((address) => `ip6:${rdataText(address)}`),
      ]),
    ...terms.flatMap(({ value }) => read(value)),
  ];
}

export function expandDkim(draft: Draft): void {
  for (const entry of standing(draft.zone.dkim)) {
    const selector = draft.scope.get(entry.name);
    if (selector === undefined) continue;
    if (selector === APEX || isAbsolute(selector) || /(?:^|\.)_domainkey(?:\.|$)/.test(selector)) {
      draft.scope.report({
        rule: 'invalid-value',
        at: entry.key,
        message: `${quote(entry.key.text)} is not a DKIM selector`,
        hint: 'write only what comes before "._domainkey"',
      });
      continue;
    }
    draft.give(
      draft.originOf('dkim', entry),
      childOf('_domainkey', selector),
      'TXT',
      tagText(draft, entry.value),
    );
  }
}

export function expandDmarc(draft: Draft): void {
  const entry = given(draft.zone.dmarc);
  if (entry) draft.give(draft.originOf('dmarc', entry), '_dmarc', 'TXT', tagText(draft, entry.value));
}

function tagText({ scope }: Draft, tags: TagList): Rdata | undefined {
  const texts = tags.map(({ tag, values }) => ({ tag, parts: values.map((value) => scope.get(value)) }));
  if (texts.some(({ parts }) => parts.includes(undefined))) return undefined;
  return txtRdata(texts.map(({ tag, parts }) => `${tag}=${parts.join(',')}`).join('; '));
}
