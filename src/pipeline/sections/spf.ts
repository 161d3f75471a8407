// `spf`. Each parser gives the text that its term has in the record.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid, type Parser } from '../../base/errors';
import type { Place } from '../../base/file';
import { familyOf, parseNetwork, type Family } from '../../dns/address';
import { APEX, withoutFinalDot, type Name } from '../../dns/name';
import { isSpf, rdataText, txtRdata, type Rdata } from '../../dns/rdata';
import { parseDomain, parseName } from '../../dns/typed-name';
import { pairOf, type Node, type Scalar } from '../../syntax/tree';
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
  readonly a: Entry<Value<string>[]> | undefined;
  readonly mx: Entry<Value<string>[]> | undefined;
  readonly machines: Entry<Value<Name>[]> | undefined;
  readonly ipv4: Entry<Value<string>[]> | undefined;
  readonly ipv6: Entry<Value<string>[]> | undefined;
  readonly include: Entry<Value<string>[]> | undefined;
  readonly exists: Entry<Value<string>[]> | undefined;
  /** The keys of the fields that are written as `{add: …}`, and so leave what was inherited standing. */
  readonly adding: readonly Scalar[];
}

export interface MergedSpf {
  readonly history: History<SpfDefinition>;
  readonly ending: Given<Value<string>> | undefined;
  readonly a: readonly Given<Value<string>[]>[];
  readonly mx: readonly Given<Value<string>[]>[];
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
    if (!texts.some(Boolean)) return mergeSpf(history, merger);
    const remaining = merger.unlessReplaced(history, texts);
    checkAddsToText(remaining, lineage, merger.scope.report);
    return mergeSpf(remaining, merger);
  },
  meetsOthers: (zone) => spfTextIn(zone) !== undefined,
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
  const adding: Scalar[] = [];
  const senders = <T>(key: string, parse: Parser<T>): Entry<Value<T>[]> | undefined => {
    const pair = pairOf(node, key);
    const added = pairOf(pair?.value, 'add')?.value;
    if (pair && added) adding.push(pair.key);
    return reader.entry(node, key, (value) => reader.values(added ?? value, parse));
  };
  return {
    policy,
    redirect,
    a: reader.listField(node, 'a', (text) => parseHostTerm('a', text)),
    mx: reader.listField(node, 'mx', (text) => parseHostTerm('mx', text)),
    machines: senders('machines', parseName),
    ipv4: senders('ipv4', (text) => parseSpfNetwork(text, 4)),
    ipv6: senders('ipv6', (text) => parseSpfNetwork(text, 6)),
    include: senders('include', (text) => `include:${parseSpfDomain(text)}`),
    exists: reader.listField(node, 'exists', (text) => `exists:${parseSpfDomain(text)}`),
    adding,
  };
}

/** A flag speaks of the domain itself, and `false` gives no term. */
function parseHostTerm(mechanism: 'a' | 'mx', text: string): string {
  const flag = attempt(parseFlag, text);
  if (!(flag instanceof Invalid)) return flag ? mechanism : '';
  if (familyOf(text))
    throw new Invalid(`${quote(text)} is not a host name`, 'put an address under ipv4 or ipv6');
  if (text.includes('.') || text.includes('%{')) return `${mechanism}:${parseSpfDomain(text)}`;
  throw new Invalid(
    `${quote(text)} is not true or false, nor a whole host name`,
    'write true or false, or a name such as relay.example.net; a machine goes under machines',
  );
}

function parseSpfNetwork(text: string, family: Family): string {
  const { address, prefix } = parseNetwork(text, family);
  return `ip${family}:${address}${text.includes('/') ? `/${prefix}` : ''}`;
}

function parseSpfDomain(text: string): string {
  if (/^(?:(?:include|exists|a|mx):|redirect=)/i.test(text)) {
    throw new Invalid(
      `${quote(text)} is not a domain`,
      'write the domain alone: nozone adds what stands before it',
    );
  }
  const hasMacros = text.includes('%{') && /^[!-~]+$/.test(text);
  return withoutFinalDot(hasMacros ? text : parseDomain(text));
}

function mergeSpf(history: History<SpfDefinition>, merger: Merger): MergedSpf {
  const adding = new Set(history.flatMap((entry) => given(entry)?.value.adding ?? []));
  const senders = <T>(pick: (spf: SpfDefinition) => Entry<Value<T>[]> | undefined): Given<Value<T>[]>[] =>
    merger.united(fieldOf(history, pick), ({ key }) => adding.has(key));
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
    terms: [
      ...senders((spf) => spf.ipv4),
      ...senders((spf) => spf.ipv6),
      ...senders((spf) => spf.include),
      ...senders((spf) => spf.exists),
    ],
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

/** Text has no fields to add to, and the senders in it would be dropped. */
function checkAddsToText(
  history: History<SpfDefinition>,
  lineage: readonly TextSections[],
  report: Report,
): void {
  let text: Entry<unknown> | undefined;
  for (const [index, zone] of lineage.entries()) {
    const entry = history[index];
    const apexText = zone.txt?.kind === 'given' ? zone.txt.value.entries.get(APEX) : zone.txt;
    if (entry?.kind === 'removal' || apexText?.kind === 'removal') text = undefined;
    const spf = given(entry)?.value;
    for (const key of spf?.adding ?? []) {
      if (text?.kind !== 'given') break;
      report({
        rule: 'conflicting-keys',
        at: key,
        message: 'add extends what spf inherited, but the inherited SPF record is written as text',
        hint: 'write that record under spf too, or list all the senders here without add',
        notes: [{ at: text.key, message: 'the text is here' }],
      });
    }
    text = spfTextIn(zone) ?? (given(spf?.policy ?? spf?.redirect) ? undefined : text);
  }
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
    // An ending that is wrong has been reported. Another stands in, so that nothing reports it as missing.
    const terms = new Set(['v=spf1', ...senders, scope.get(ending.value) ?? '?all']);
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
    ...[...a, ...mx].flatMap(({ value }) => read(value)).filter((term) => term !== ''),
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
    .flatMap((spf) => [
      spf.a,
      spf.mx,
      spf.machines,
      spf.ipv4,
      spf.ipv6,
      spf.include,
      spf.exists,
      spf.policy,
      spf.redirect,
    ]);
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

function spfIngredients({ a, mx, machines, terms, ending }: MergedSpf, tracing: Tracing): Ingredient[] {
  const addresses = machinesNamed(machines, tracing).flatMap(addressValues);
  const hosts = [...a, ...mx].flatMap(({ value }) => value).filter(({ parsed }) => parsed?.includes(':'));
  const texts = [...hosts, ...terms.flatMap(({ value }) => value), ...(ending ? [ending.value] : [])];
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
    .flatMap(({ a, mx, ipv4, ipv6, include, exists, redirect }) => [
      a,
      mx,
      ipv4,
      ipv6,
      include,
      exists,
      redirect,
    ])
    .flatMap((entry): Value<string> | Value<string>[] => (entry?.kind === 'given' ? entry.value : []))
    .find(({ parsed }) => parsed === term);
  const keys = ['a', 'mx', 'exists'] as const;
  const field =
    keys.find((key) => key === term.split(':')[0]) ?? (term.startsWith('ip') ? 'machines' : 'include');
  return written?.at ?? latestFirst.find((spf) => spf[field])?.[field]?.key;
}
