// Two ancestors that know nothing of each other, where the later undoes the earlier.
import { groupBy } from '../../base/collections';
import { quote } from '../../base/diagnostics/wording';
import { APEX } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { given, writtenIn, type Entry, type Given, type Value } from '../entries/entry';
import { fieldOf, type History } from '../entries/merger';
import { addressValues, type MergedMachine } from '../sections/machine';
import { asYaml, type Outcome } from './losses';

export function checkAncestorsAgree(outcome: Outcome): void {
  for (const machine of outcome.draft.zone.machines.awake.values())
    if (machine.history.length > 1) checkMachine(machine, outcome);
  checkVariables(outcome);
  checkRemovals(outcome);
}

function checkMachine({ history, entry: { key } }: MergedMachine, outcome: Outcome): void {
  const { scope } = outcome.draft;
  const what = `the machine ${quote(key.text)}`;
  const withAddresses = history.filter((entry) => entry.kind === 'removal' || addressValues(entry.value)[0]);
  checkHistory(withAddresses, `the addresses of ${what}`, outcome, (machine) =>
    addressValues(machine)
      .flatMap((value) => scope.peek(value) ?? [])
      .map(rdataText)
      .sort()
      .join(),
  );
  for (const field of ['publish', 'ttl'] as const) {
    const fields = fieldOf(history, (machine): Entry<Value<unknown>> | undefined => machine[field]);
    checkHistory(fields, `the ${field} of ${what}`, outcome, (value) => scope.peek(value));
  }
  const wishes = fieldOf(history, ({ ptr }) => ptr);
  checkHistory(wishes, `the ptr of ${what}`, outcome, ({ targets }) =>
    targets
      .map((target) => scope.peek(target))
      .sort()
      .join(),
  );
}

function checkVariables(outcome: Outcome): void {
  const { vars } = outcome.draft.zone;
  for (const [name, latest] of vars.awake) {
    if (!latest.overrode) continue;
    const history = fieldOf(
      outcome.lineage.map((zone) => zone.vars),
      ({ entries }) => entries.get(name),
    );
    checkHistory(history, `the variable ${quote(name)}`, outcome, (value) => outcome.draft.scope.peek(value));
  }
}

/** Only the entry that stands is judged, so an heir of both settles the matter by giving its own. */
function checkHistory<T>(
  history: History<T>,
  what: string,
  { draft, graph }: Outcome,
  meaningOf: (value: T) => unknown,
): void {
  const sinceRemoval = history.slice(history.findLastIndex((entry) => entry?.kind === 'removal') + 1);
  const entries = sinceRemoval.flatMap((entry) => given(entry) ?? []);
  const later = entries.at(-1);
  if (!later || !draft.isInherited(later)) return;
  const isOverridden = (earlier: Given<T>, index: number): boolean =>
    entries.findLast((heir, at) => at > index && graph.inheritsFrom(heir.zone, earlier.zone)) !== undefined;
  const earlier = entries.findLast(
    (entry, index) =>
      entry !== later && !isOverridden(entry, index) && meaningOf(entry.value) !== meaningOf(later.value),
  );
  if (!earlier) return;
  draft.scope.report({
    rule: 'ancestor-conflict',
    at: later.key,
    message: `${zoneOf(later)} and ${zoneOf(earlier)} disagree on ${what}, and this one is used for both`,
    hint: `to keep both, rename one, or place ${zoneOf(later)} at a name of its own in place of inheriting it, with ${subdomainLine(writtenIn(later.zone))}; ${ifMeant(later, earlier)}`,
    notes: [{ at: earlier.key, message: 'the value that is lost is here' }],
  });
}

function checkRemovals(outcome: Outcome): void {
  const { draft, lineage, graph, removed, superseded, find } = outcome;
  const isUnrelated = (by: Entry<unknown>, lost: Entry<unknown>): boolean =>
    draft.isInherited(by) && !graph.inheritsFrom(by.zone, lost.zone);
  const mailOf = (entry: Entry<unknown>): Entry<{ readonly replaces: boolean }> | undefined =>
    lineage[draft.rankOf(entry)]?.mail;
  const mailStands = (entry: Entry<unknown>): boolean =>
    find(APEX, 'MX').some(({ origin }) => origin.rank === draft.rankOf(entry));

  for (const { by, lost } of removed) {
    // To list other name servers is how a mixin moves a zone, and `mail: none` has no server to lose.
    const isMeant =
      by.kind === 'given' && (by !== mailOf(by) || !mailStands(by) || /^none$/i.test(lost.key.text));
    if (!isMeant && isUnrelated(by, lost)) reportRemoval(by, lost, outcome);
  }
  for (const [{ entry: by, section, rank }, losses] of groupBy(superseded, (loss) => loss.by)) {
    const list = by && section === 'mail' ? given(mailOf(by)) : undefined;
    const remover = by?.kind === 'removal' ? by : list?.value.replaces && mailStands(list) && list;
    if (!remover) continue;
    for (const { record } of losses) {
      const lost = record.origin.entry;
      if (!lost || !isUnrelated(remover, lost)) continue;
      const isSettled = find(record.owner, record.type).some(
        ({ origin, data }) =>
          rdataText(data) === rdataText(record.data) ||
          (origin.rank > rank && graph.inheritsFrom(origin.entry?.zone ?? '', lost.zone)),
      );
      if (!isSettled) reportRemoval(remover, lost, outcome);
    }
  }
}

function reportRemoval(by: Entry<unknown>, lost: Entry<unknown>, { draft }: Outcome): void {
  const order = `list ${zoneOf(by)} first, as in inherits: ${asYaml([by.zone, lost.zone].map(writtenIn))}`;
  const mapping = 'write mail as a mapping, as in mail: {SERVER: {priority: 10}}';
  draft.scope.report({
    rule: 'ancestor-conflict',
    at: by.key,
    message: `this ${by.kind === 'removal' ? 'null' : 'mail'} of ${zoneOf(by)} removes ${quote(lost.key.text)}, which the unrelated ${zoneOf(lost)} adds`,
    hint: `to keep it, ${by.kind === 'removal' ? order : mapping}; ${ifMeant(by, lost)}`,
    notes: [{ at: lost.key, message: 'it is added here' }],
  });
}

function subdomainLine(zone: string): string {
  const label =
    zone
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('-') ?? 'team';
  return `subdomains: {${label}: ${asYaml([zone])}}`;
}

function zoneOf({ zone }: Entry<unknown>): string {
  return quote(writtenIn(zone));
}

function ifMeant(later: Entry<unknown>, earlier: Entry<unknown>): string {
  return `if it is meant, let ${zoneOf(later)} inherit from ${zoneOf(earlier)}`;
}
