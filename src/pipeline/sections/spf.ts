// `spf`. Each parser gives the text that its term has in the record.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { parseNetwork, type Family } from '../../dns/address';
import { APEX, withoutFinalDot, type Name } from '../../dns/name';
import { isSpf, rdataText, txtRdata, type Rdata } from '../../dns/rdata';
import { parseDomain, parseName } from '../../dns/typed-name';
import type { Node } from '../../syntax/tree';
import { given, type Entry, type Given, type Table, type Value } from '../entries/entry';
import { fieldOf, type History, type Merger } from '../entries/merger';
import { oneOf, parseFlag } from '../entries/parsers';
import type { Reader } from '../entries/reader';
import { findMachine } from './addresses';
import type { Draft, Origin } from './draft';
import { addressValues, machinePath, type MergedMachine } from './machine';
import type { OwnerDefinition } from './records';
import { asIngredient, type Ingredient, type RecordParts, type Section, type Tracing } from './section';

export interface SpfDefinition {
  readonly policy: Entry<Value<string>> | undefined;
  readonly redirect: Entry<Value<string>> | undefined;
  readonly a: Entry<Value<boolean>> | undefined;
  readonly mx: Entry<Value<boolean>> | undefined;
  readonly machines: Entry<Value<Name>[]> | undefined;
  readonly ipv4: Entry<Value<string>[]> | undefined;
  readonly ipv6: Entry<Value<string>[]> | undefined;
  readonly include: Entry<Value<string>[]> | undefined;
}

export interface MergedSpf {
  readonly history: History<SpfDefinition>;
  readonly ending: Given<Value<string>> | undefined;
  readonly a: readonly Given<Value<boolean>>[];
  readonly mx: readonly Given<Value<boolean>>[];
  readonly machines: readonly Given<Value<Name>[]>[];
  readonly terms: readonly Given<Value<string>[]>[];
}

/** The sections in which SPF can be written as text. */
export interface TextSections {
  readonly txt: Entry<Table<Value<Rdata>[]>> | undefined;
  readonly records: Entry<Table<OwnerDefinition>> | undefined;
}

const SPF_POLICIES = { reject: '-all', mark: '~all', accept: '?all' };
const parseSpfPolicy = oneOf('reject', 'mark', 'accept');

export const spfSection: Section<SpfDefinition, MergedSpf, TextSections> = {
  title: 'SPF record',
  read: readSpfSection,
  mayBeBlank: true,
  size: ({ machines }, measure) => measure.addresses(given(machines)?.value),
  countsLength: true,
  merge(history, merger, lineage) {
    // SPF written as text replaces this section, whose senders must then not come back in a later zone.
    const texts = lineage.map(spfTextIn);
    return mergeSpf(texts.some(Boolean) ? merger.unlessReplaced(history, texts) : history, merger);
  },
  records: {
    order: 80,
    rrsets: () => [{ owner: APEX, type: 'TXT' }],
    expand: expandSpf,
  },
  parts: spfParts,
  ingredients: spfIngredients,
};

function readSpfSection(node: Node, reader: Reader): SpfDefinition {
  const policy = reader.field(node, 'policy', (text) => SPF_POLICIES[parseSpfPolicy(text)]);
  const redirect = reader.field(node, 'redirect', (text) => `redirect=${parseSpfDomain(text)}`);
  if (policy && redirect && given(policy) && given(redirect)) {
    reader.report({
      rule: 'conflicting-keys',
      at: redirect.key,
      message: 'an SPF record ends in a policy or a redirect, not both',
      hint: "keep one of the two; to allow another domain's senders beside a policy, use include",
      notes: [{ at: policy.key, message: 'the policy is here' }],
    });
  }
  return {
    policy,
    redirect,
    a: reader.field(node, 'a', parseFlag),
    mx: reader.field(node, 'mx', parseFlag),
    machines: reader.listField(node, 'machines', parseName),
    ipv4: reader.listField(node, 'ipv4', (text) => parseSpfNetwork(text, 4)),
    ipv6: reader.listField(node, 'ipv6', (text) => parseSpfNetwork(text, 6)),
    include: reader.listField(node, 'include', (text) => `include:${parseSpfDomain(text)}`),
  };
}

function parseSpfNetwork(text: string, family: Family): string {
  const { address, prefix } = parseNetwork(text, family);
  return `ip${family}:${address}${text.includes('/') ? `/${prefix}` : ''}`;
}

function parseSpfDomain(text: string): string {
  if (/^(?:include:|redirect=)/i.test(text)) {
    throw new Invalid(
      `${quote(text)} is not a domain`,
      'write the domain alone: nozone adds what stands before it',
    );
  }
  const hasMacros = text.includes('%{') && /^[!-~]+$/.test(text);
  return withoutFinalDot(hasMacros ? text : parseDomain(text));
}

function mergeSpf(history: History<SpfDefinition>, merger: Merger): MergedSpf {
  const senders = <T>(pick: (spf: SpfDefinition) => Entry<T> | undefined): Given<T>[] =>
    merger.united(fieldOf(history, pick));
  const [policy, redirect] = merger.together(
    fieldOf(history, (spf) => spf.policy),
    fieldOf(history, (spf) => spf.redirect),
  );
  return {
    history,
    ending: given(policy) ?? given(redirect),
    a: senders((spf) => spf.a),
    mx: senders((spf) => spf.mx),
    machines: senders((spf) => spf.machines),
    terms: [...senders((spf) => spf.ipv4), ...senders((spf) => spf.ipv6), ...senders((spf) => spf.include)],
  };
}

/** Judged by how it starts, so that a value need not have its variables. */
export function startsAsSpf({ parsed, pending }: Value<Rdata>): boolean {
  const start = pending?.texts[0]?.[0];
  return parsed ? isSpf(parsed) : typeof start === 'string' && /^"?v=spf1\s/i.test(start);
}

/** The entry by which a zone gives SPF as text, or removes all text at the apex. */
function spfTextIn({ txt, records }: TextSections): Entry<unknown> | undefined {
  const text = given(given(txt)?.value.entries.get(APEX));
  if (text?.value.some(startsAsSpf)) return text;
  const apex = given(records)?.value.entries.get(APEX);
  const rrset = apex?.kind === 'given' ? apex.value.sets.get('TXT') : apex;
  if (rrset?.kind !== 'given') return rrset;
  return !rrset.value.adds && rrset.value.values.some(startsAsSpf) ? rrset : undefined;
}

function expandSpf(spf: MergedSpf, draft: Draft): void {
  const { scope } = draft;
  const { history, ending } = spf;
  for (const entry of history) {
    // `spf: null` also removes SPF that was inherited as text.
    if (entry?.kind === 'removal') draft.remove('spf', entry, APEX, 'TXT');
  }
  const latest = given(history.findLast((entry) => entry !== undefined));
  if (!latest) return;
  const senders = spfSenders(spf, draft);
  if (ending) {
    // An ending that is wrong has been reported. The record stays, so that nothing reports it as missing.
    const last = scope.get(ending.value);
    const terms = new Set(['v=spf1', ...senders, ...(last === undefined ? [] : [last])]);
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

function spfSenders({ a, mx, machines, terms }: MergedSpf, draft: Draft): string[] {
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

function spfParts({ history, a, mx, machines, terms, ending }: MergedSpf, tracing: Tracing): RecordParts {
  const standing = [...a, ...mx, ...machines, ...terms, ...(ending ? [ending] : [])];
  const written = history
    .flatMap((entry) => given(entry)?.value ?? [])
    .flatMap(({ policy, redirect, ...senders }) => [...Object.values(senders), policy, redirect]);
  return {
    entries: standing.map((entry) => ({ above: 'spf', entry })),
    addresses: machinesNamed(machines, tracing).flatMap((machine) =>
      [machine.ipv4, machine.ipv6].map((entry) => ({ above: machinePath(machine), entry })),
    ),
    lost: written.flatMap((entry) =>
      standing.some(({ key }) => key === entry?.key) ? [] : { above: 'spf', entry },
    ),
  };
}

function spfIngredients({ machines, terms, ending }: MergedSpf, tracing: Tracing): Ingredient[] {
  const addresses = machinesNamed(machines, tracing).flatMap(addressValues);
  const texts = [...terms.flatMap(({ value }) => value), ...(ending ? [ending.value] : [])];
  return [
    ...addresses.flatMap((address) => asIngredient(address, rdataText)),
    ...texts.flatMap((term) => asIngredient(term, String)),
  ];
}

function machinesNamed(entries: MergedSpf['machines'], { scope, machines }: Tracing): MergedMachine[] {
  return entries
    .flatMap(({ value }) => value.flatMap((name) => scope.peek(name) ?? []))
    .flatMap((name) => machines.get(scope.shorten(name)) ?? []);
}

/** Where a term of a record was written, if this section gave the record: the term itself, or else its key. */
export function spfTermPlace(
  lineage: readonly { readonly spf: Entry<SpfDefinition> | undefined }[],
  { section }: Origin,
  term: string,
): Place | undefined {
  if (section !== 'spf') return undefined;
  const latestFirst = lineage.flatMap(({ spf }) => given(spf)?.value ?? []).reverse();
  const written = latestFirst
    .flatMap(({ ipv4, ipv6, include, redirect }) => [ipv4, ipv6, include, redirect])
    .flatMap((entry): Value<string> | Value<string>[] => (entry?.kind === 'given' ? entry.value : []))
    .find(({ parsed }) => parsed === term);
  const field = term === 'a' || term === 'mx' ? term : term.startsWith('ip') ? 'machines' : 'include';
  return written?.at ?? latestFirst.find((spf) => spf[field])?.[field]?.key;
}
