// The `records` section, and the removals by which the other sections reach what it gave.
import { APEX, childOf, type Name } from '../../dns/name';
import { given, type Entry, type Named, type Value } from '../entries/entry';
import type { MergedOwner } from '../merge/records';
import type { SectionName } from '../model/record';
import { EVERY_TYPE, inKeyOrder, type Draft } from '../sections/draft';

const ADDRESS_TYPES = ['A', 'AAAA'];

export function expandRecords(draft: Draft): void {
  for (const merged of inKeyOrder(draft.zone.records)) {
    const owner = draft.ownerOfHistory(merged.history);
    if (owner !== undefined) expandOwner(draft, owner, merged);
  }
  if (draft.zone.records.size > 0) expandRemovals(draft);
}

function expandOwner(draft: Draft, owner: Name, { history, ttl, sets }: MergedOwner): void {
  for (const entry of history) {
    if (entry.kind === 'removal') draft.remove('records', entry, owner, EVERY_TYPE);
    else if (entry.value.damaged) draft.doubtful.add(owner);
  }
  giveTtl(draft, owner, undefined, ttl);
  for (const set of sets) {
    const { type } = set;
    giveTtl(draft, owner, type, set.ttl);
    for (const entry of set.history) {
      if (entry.kind === 'removal') {
        draft.remove('records', entry, owner, type);
      } else if (entry.value.values.length > 0) {
        const { values, adds } = entry.value;
        const name = history.find(({ zone }) => zone === entry.zone)?.key ?? entry.key;
        const origin = { ...draft.originOf('records', entry), nameAt: name };
        draft.claims.push({ owner, type, origin, values, adds });
      }
    }
  }
}

function giveTtl(
  draft: Draft,
  owner: Name,
  type: string | undefined,
  ttl: Entry<Value<number>> | undefined,
): void {
  const entry = given(ttl);
  const seconds = draft.scope.get(entry?.value);
  if (!entry || seconds === undefined) return;
  const isInherited = draft.isInherited(entry);
  draft.ttls.push({ owner, type, seconds, at: entry.value.at, rank: draft.rankOf(entry), isInherited });
}

function expandRemovals(draft: Draft): void {
  const { zone } = draft;
  const remove = (
    section: SectionName,
    entry: Entry<unknown> | undefined,
    owner: Name,
    types: string[],
  ): void => {
    if (entry?.kind === 'removal') for (const type of types) draft.remove(section, entry, owner, type);
  };
  // A table that is removed whole leaves removals too, which were not written for any one name.
  const written = <E extends Named<Entry<unknown>>>(table: ReadonlyMap<string, E>): [string, E][] =>
    [...table].filter(([, entry]) => entry.name.at === entry.key);

  const { dns, mail } = zone.serverResets;
  if (dns) draft.remove('dns', dns, APEX, 'NS');
  if (mail) draft.remove('mail', mail, APEX, 'MX');
  remove('default', zone.default, APEX, ADDRESS_TYPES);
  remove('wildcard', zone.wildcard, '*', ADDRESS_TYPES);
  remove('dmarc', zone.dmarc, '_dmarc', ['TXT']);
  for (const [owner, entry] of written(zone.names)) remove('names', entry, owner, ADDRESS_TYPES);
  for (const [owner, entry] of written(zone.aliases)) remove('aliases', entry, owner, ['CNAME']);
  for (const [selector, entry] of written(zone.dkim))
    remove('dkim', entry, childOf('_domainkey', selector), ['TXT']);
}
