// The lines that made a record which a zone gives by itself.
import { formatDuration } from '../../dns/duration';
import { given, type Entry } from '../../pipeline/entries/entry';
import type { ZoneRecord } from '../../pipeline/model/record';
import type { Origin } from '../../pipeline/sections/draft';
import type { MergedMachine } from '../../pipeline/sections/machine';
import { builtInCitation, textAt, type Citation, type CitationRole } from '../provenance/citation';
import type { Heritage } from './heritage';

/** The sections that are one entry, not a table of them. */
const SINGLE_SECTIONS = ['default', 'wildcard', 'spf', 'dmarc'];

export function ownSources(heritage: Heritage, record: ZoneRecord): Citation[] {
  const overridden = heritage.zone.superseded
    .filter(
      ({ by, record: { owner, type } }) =>
        by === record.origin && owner === record.owner && type === record.type,
    )
    .map((loss) => citeRecord(heritage, 'overridden', loss.record));
  return [...entrySources(heritage, record), ...addressSources(heritage, record), ...overridden];
}

function entrySources(heritage: Heritage, record: ZoneRecord): Citation[] {
  const { origin, machine, at } = record;
  switch (origin.section) {
    case 'soa':
      return soaSources(heritage);
    case 'spf':
      return spfSources(heritage);
    case 'machines':
      return machine ? machineSources(heritage, machine) : [];
    case 'txt':
    case 'records':
      return [
        citeRecord(heritage, 'entry', record),
        ...heritage.variablesAt([origin.nameAt ?? origin.at, at]),
      ];
    default:
      return heritage.trace('entry', pathAbove(origin, record.owner), origin.entry);
  }
}

/** The one line that best stands for a record. */
export function citeRecord(
  heritage: Heritage,
  role: CitationRole,
  { origin, owner, at }: ZoneRecord,
): Citation {
  const { section, entry } = origin;
  const above = pathAbove(origin, owner);
  if (!entry) return heritage.cite(role, section, at, '');
  if (section !== 'txt' && section !== 'records') return heritage.citeEntry(role, above, entry);
  return heritage.cite(role, `${above}.${entry.key.text}`, at, textAt([at]), entry.zone);
}

export function pathAbove({ section }: Origin, owner: string): string {
  if (section === 'records') return `records.${owner}`;
  return SINGLE_SECTIONS.includes(section) ? '' : section;
}

export function machinePath({ entry }: MergedMachine): string {
  return `machines.${entry.key.text}`;
}

function machineSources(heritage: Heritage, machine: MergedMachine): Citation[] {
  return [
    ...heritage.variablesAt([machine.entry.key]),
    ...heritage.trace('entry', machinePath(machine), machine.publish),
  ];
}

function addressSources(heritage: Heritage, { machine, type, at }: ZoneRecord): Citation[] {
  const field = type === 'A' ? machine?.ipv4 : machine?.ipv6;
  if (!machine || !field) return [];
  const above = machinePath(machine);
  return [
    heritage.cite('address', `${above}.${field.key.text}`, at, textAt([at]), field.zone),
    ...heritage.variablesAt([at]),
    ...heritage.earlier('overridden', above, field),
  ];
}

function soaSources(heritage: Heritage): Citation[] {
  const { primary, hostmaster, serial, lifetimes } = heritage.merged;
  const { refresh, retry, expire, negative } = lifetimes;
  const { at, isCatalog } = heritage.zone;
  return [
    heritage.cite('entry', isCatalog ? 'catalogs' : 'domains', at, textAt([at])),
    ...[primary, hostmaster, serial].flatMap((entry) => heritage.trace('entry', '', entry)),
    ...[refresh, retry, expire, negative].flatMap((entry) => heritage.trace('entry', 'lifetimes', entry)),
  ];
}

/** What each zone put into the record, and then what of that did not last. */
function spfSources(heritage: Heritage): Citation[] {
  const { merged, scope } = heritage;
  const { history, a, mx, machines, terms, ending } = merged.spf;
  const standing = [...a, ...mx, ...machines, ...terms, ...(ending ? [ending] : [])];
  const written = history.flatMap((entry): (Entry<unknown> | undefined)[] => {
    const spf = given(entry)?.value;
    return spf
      ? [spf.a, spf.mx, spf.machines, spf.ipv4, spf.ipv6, spf.include, spf.policy, spf.redirect]
      : [];
  });
  const senders = machines
    .flatMap(({ value }) => value)
    .flatMap((name) => merged.machines.get(scope.shorten(scope.peek(name) ?? '')) ?? []);
  return [
    ...standing.flatMap((entry) => heritage.trace('entry', 'spf', entry)),
    ...senders.flatMap((machine) =>
      [machine.ipv4, machine.ipv6].flatMap((field) => heritage.trace('address', machinePath(machine), field)),
    ),
    ...written.flatMap((entry) =>
      !entry || standing.some(({ key }) => key === entry.key)
        ? []
        : heritage.citeEntry(entry.kind === 'given' ? 'overridden' : 'removal', 'spf', entry),
    ),
  ];
}

/** The TTL that `records` gives the set, if it does. */
export function givenTtlSources(heritage: Heritage, { owner, type }: ZoneRecord): Citation[] | undefined {
  const ttl = heritage.zone.ttls.of(owner, type);
  const merged = ttl && heritage.merged.records.get(owner);
  if (!ttl || !merged) return undefined;
  return ttl.type === undefined
    ? heritage.trace('ttl', `records.${owner}`, merged.ttl)
    : heritage.trace('ttl', `records.${owner}.${type}`, merged.sets.find((set) => set.type === type)?.ttl);
}

export function ttlSources(heritage: Heritage, record: ZoneRecord): Citation[] {
  const { zone, scope, merged } = heritage;
  const ofSet = givenTtlSources(heritage, record);
  if (ofSet) return ofSet;
  const machine = zone.content
    .at(record.owner)
    .find(
      (other) => other.type === record.type && scope.get(given(other.machine?.ttl)?.value) === record.ttl,
    )?.machine;
  if (machine) return heritage.trace('ttl', machinePath(machine), machine.ttl);
  return given(merged.lifetimes.ttl)
    ? heritage.trace('ttl', 'lifetimes', merged.lifetimes.ttl)
    : [builtInCitation('ttl', 'lifetimes.ttl', formatDuration(record.ttl))];
}
