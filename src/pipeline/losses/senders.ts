// An `spf` that drops inherited senders. A `null` or a `false` says that it is meant.
import { groupBy } from '../../base/collections';
import { series } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { inNetwork, parseNetwork } from '../../dns/address';
import { parseSpf, type SpfTerm } from '../../dns/mail/spf';
import { APEX } from '../../dns/name';
import { isSpf, rdataText, txtValue } from '../../dns/rdata';
import { given, type Given, type Value } from '../entries/entry';
import { fieldOf } from '../entries/merger';
import type { BuiltRecord } from '../model/record';
import { addressValues } from '../sections/machine';
import { asYaml, typed, type Outcome } from './losses';

const ADDING_FIELDS = ['machines', 'ipv4', 'ipv6', 'include'] as const;
const FIELDS = ['a', 'mx', 'exists', ...ADDING_FIELDS] as const;
type Field = (typeof FIELDS)[number];

export function checkSendersKept(outcome: Outcome): void {
  const { draft, superseded, find } = outcome;
  const texts = superseded.filter(
    ({ record, by }) => by.section === 'spf' && by.entry?.kind === 'given' && isSpf(record.data),
  );
  if (texts.length === 0 && draft.zone.spf.history.filter(Boolean).length < 2) return;
  const record = find(APEX, 'TXT').find(({ origin }) => origin.section === 'spf');
  const kept = record && termsIn(txtValue(record.data));
  if (!kept?.length) return;
  for (const field of FIELDS) checkField(field, kept, outcome);
  for (const text of texts) checkText(text.record, kept, outcome);
}

function checkField(field: Field, kept: readonly SpfTerm[], { draft, graph }: Outcome): void {
  const { scope, zone } = draft;
  const { a, mx, machines, terms, history } = zone.spf;
  const standing = new Set([...a, ...mx, ...machines, ...terms].map(({ key }) => key));
  const adding = new Set(history.flatMap((entry) => given(entry)?.value.adding ?? []));
  const all = fieldOf(history, (spf) => spf[field]);
  const entries = all
    .slice(all.findLastIndex((entry) => entry?.kind === 'removal') + 1)
    .flatMap((entry) => given(entry) ?? []);
  const isLost = (value: Value<string>): boolean => {
    const text = scope.peek(value);
    if (!text) return false;
    if (field !== 'machines') return !termsIn(`v=spf1 ${text}`).every((term) => isKept(term, kept));
    const machine = zone.machines.get(scope.shorten(text));
    // A subdomain may have borrowed it.
    if (!machine) return !machines.some((entry) => entry.value.some((name) => scope.peek(name) === text));
    const addresses = addressValues(machine).flatMap((address) => scope.peek(address) ?? []);
    return !addresses.every((address) => isListed(rdataText(address), kept));
  };
  const losses = entries.flatMap((earlier, index) => {
    if (standing.has(earlier.key)) return [];
    const replaces = (later: Given<unknown>, at: number): boolean =>
      at > index && !adding.has(later.key) && graph.inheritsFrom(later.zone, earlier.zone);
    const by = entries.find(replaces);
    if (!by || by.value.some((value) => scope.peek(value) === '')) return [];
    return earlier.value.filter(isLost).map((value) => ({ by, value }));
  });
  for (const [by, ofEntry] of groupBy(losses, (loss) => loss.by)) {
    const [own, lost] = [by.value.map(typed), ofEntry.map(({ value }) => typed(value))];
    const takesAdd = ADDING_FIELDS.some((name) => name === field);
    const line = `${field}: ${takesAdd ? `{add: ${asYaml(own)}}` : asYaml([...lost, ...own])}`;
    const names = lost.map((text) => `${field}: ${text}`);
    for (const { value } of ofEntry.slice(0, 1)) report(by.key, names, `write ${line}`, value.at, draft);
  }
}

function checkText(text: BuiltRecord, kept: readonly SpfTerm[], { draft, lineage, graph }: Outcome): void {
  const lost = termsIn(txtValue(text.data)).filter((term) => isSender(term) && !isKept(term, kept));
  const by = lineage
    .flatMap(({ spf }) => given(spf) ?? [])
    .find(({ zone }) => graph.inheritsFrom(zone, text.origin.entry?.zone ?? zone));
  if (!by || lost.length === 0) return;
  const names = lost.map((term) => term.text);
  const lines = Array.from(groupBy(lost, fieldFor), ([field, terms]) => {
    const own = (field && given(by.value[field])?.value.map(typed)) ?? [];
    return field && `${field}: ${asYaml([...terms.map(({ argument }) => argument || 'true'), ...own])}`;
  });
  const whole = ['v=spf1', ...names.map(asInclude), ...kept.map((term) => term.text)].join(' ');
  const mend = lines.includes(undefined)
    ? `write txt: {"@": ${asYaml([whole])}} in place of spf`
    : `write ${lines.join(', ')} under spf`;
  report(by.key, names, mend, text.at, draft);
}

function report(at: Place, lost: string[], mend: string, from: Place, { scope }: Outcome['draft']): void {
  scope.report({
    rule: 'dropped-senders',
    at,
    message: `this drops ${series(lost, 'and', 4)} from the inherited SPF record, so that mail from there fails`,
    hint: `to keep both, ${mend}`,
    notes: [{ at: from, message: 'it is inherited from here' }],
  });
}

/** None if the record does not parse, which another rule reports. */
function termsIn(text: string): SpfTerm[] {
  const terms = attempt(parseSpf, text);
  return terms instanceof Invalid ? [] : terms;
}

function isSender({ kind, name, qualifier }: SpfTerm): boolean {
  return kind === 'modifier' ? name === 'redirect' : name !== 'all' && ['', '+'].includes(qualifier);
}

/** A redirect lets the same senders pass as an include does. */
function asInclude(text: string): string {
  return text.replace(/^redirect=/i, 'include:');
}

function isKept(term: SpfTerm, kept: readonly SpfTerm[]): boolean {
  if (isNetwork(term)) return isListed(term.argument, kept);
  const meaning = ({ text }: SpfTerm): string => asInclude(text.toLowerCase().replace(/^\+|\.$/g, ''));
  return kept.some((other) => meaning(other) === meaning(term));
}

function isNetwork({ name }: SpfTerm): boolean {
  return name === 'ip4' || name === 'ip6';
}

/** Whether an address or a network lies within one of the record's. */
function isListed(text: string, kept: readonly SpfTerm[]): boolean {
  const { address, prefix } = parseNetwork(text);
  const networks = kept.filter(isNetwork).map(({ argument }) => parseNetwork(argument));
  return networks.some((network) => network.prefix <= prefix && inNetwork(address, network));
}

/** Undefined for a term that only text can have, such as `ptr` or `mx/24`. */
function fieldFor(term: SpfTerm): Field | undefined {
  if (isNetwork(term)) return term.name === 'ip4' ? 'ipv4' : 'ipv6';
  if (term.name === 'redirect') return 'include';
  return /\/\d+$/.test(term.text) ? undefined : FIELDS.find((field) => field === term.name);
}
