// The sections and entries that a later zone removed before they came to be records.
import { APEX, childOf, type Name } from '../../dns/name';
import type { Entry, Named } from '../../pipeline/entries/entry';
import type { ZoneDefinition } from '../../pipeline/read/zone';
import type { Citation } from '../provenance/citation';
import type { Heritage } from './heritage';

/** The tables of a zone. Those in one list have the same keys, and so remove each other's entries. */
const KEY_SPACES = [
  ['machines'],
  ['names', 'aliases'],
  ['dns'],
  ['mail'],
  ['txt'],
  ['dkim'],
  ['records'],
] as const;

type TableName = (typeof KEY_SPACES)[number][number];
/** Whether a table's entry of this name bears on the question. */
type Concerns = Record<TableName, (name: Name) => boolean>;
/** Whether the question is about any of these types. */
export type Wants = (...types: string[]) => boolean;

export function removedSections(heritage: Heritage, owner: Name, wants: Wants): Citation[] {
  const sections = [
    { section: 'default', applies: owner === APEX && wants('A', 'AAAA') },
    { section: 'wildcard', applies: owner === '*' && wants('A', 'AAAA') },
    { section: 'spf', applies: owner === APEX && wants('TXT') },
    { section: 'dmarc', applies: owner === '_dmarc' && wants('TXT') },
  ] as const;
  return sections.flatMap(({ section, applies }) => {
    const history = heritage.lineage.flatMap((zone): Entry<unknown> | [] => zone[section] ?? []);
    const [latest, removed] = [history.at(-1), history.findLast(({ kind }) => kind === 'given')];
    if (!applies || latest?.kind !== 'removal' || !removed) return [];
    return [heritage.citeEntry('removal', '', latest), heritage.citeEntry('removed', '', removed)];
  });
}

export function removedEntries(heritage: Heritage, owner: Name, wants: Wants): Citation[] {
  const givesAddress = (name: Name): boolean => name === owner && wants('A', 'AAAA');
  const concerns: Concerns = {
    machines: givesAddress,
    names: givesAddress,
    aliases: (name) => name === owner,
    dns: (name) => givesAddress(name) || (owner === APEX && wants('NS')),
    mail: (name) => givesAddress(name) || (owner === APEX && wants('MX')),
    txt: (name) => name === owner && wants('TXT'),
    dkim: (name) => childOf('_domainkey', name) === owner && wants('TXT'),
    records: (name) => name === owner,
  };
  return KEY_SPACES.flatMap((sections) => removedFrom(heritage, sections, concerns));
}

function entriesOf(zone: ZoneDefinition, section: TableName): Iterable<Named<Entry<unknown>>> {
  const table = zone[section];
  return table?.kind === 'given' ? table.value.entries.values() : [];
}

/** An entry goes by a `null` of its own, or with its whole table: by a `null` there, or by a list. */
function removedFrom(heritage: Heritage, sections: readonly TableName[], concerns: Concerns): Citation[] {
  const standing = new Map<Name, { readonly section: TableName; readonly entry: Entry<unknown> }>();
  const losses = new Map<Name, Citation[]>();
  const lose = (name: Name, above: string, by: Entry<unknown>): void => {
    const lost = standing.get(name);
    if (!lost || lost.entry.zone === by.zone) return;
    standing.delete(name);
    if (concerns[lost.section](name))
      losses.set(name, [
        heritage.citeEntry('removal', above, by),
        heritage.citeEntry('removed', lost.section, lost.entry),
      ]);
  };
  const apply = (zone: ZoneDefinition, section: TableName): void => {
    const table = zone[section];
    if (table && (table.kind === 'removal' || table.value.replaces))
      for (const [name, held] of standing) if (held.section === section) lose(name, '', table);
    for (const entry of entriesOf(zone, section)) {
      const name = heritage.nameOf(entry);
      if (name === undefined || !sections.some((other) => concerns[other](name))) continue;
      if (entry.kind === 'given') {
        standing.set(name, { section, entry });
        losses.delete(name);
      } else if (section === 'records' || section === 'txt') {
        // These are settled record by record, so the loss is among the superseded.
        standing.delete(name);
      } else {
        lose(name, section, entry);
      }
    }
  };
  for (const zone of heritage.lineage) for (const section of sections) apply(zone, section);
  return [...losses.values()].flat();
}
