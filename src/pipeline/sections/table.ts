// The table of sections. Reading, merging, expanding, removal, sizes, provenance and import follow from it.
import { APEX, type Name } from '../../dns/name';
import { parseDomain, parseMailbox, parseName } from '../../dns/typed-name';
import type { Entry, Table } from '../entries/entry';
import { parseFlag } from '../entries/parsers';
import { aliasesSection, defaultSection, machinesSection, namesSection, wildcardSection } from './addresses';
import type { Origin, SectionName } from './draft';
import { generateSection } from './generate';
import { dkimSection, dmarcSection } from './mail-policy';
import { namedSection } from './named';
import { recordsSection, txtSection } from './records';
import { reverseSection } from './reverse';
import { scalarSetting } from './section';
import type { EntryRRset, Ingredient, LatestEntry, RecordParts, Section, Tracing } from './section';
import { dnsSection, mailSection } from './servers';
import { parseSigning, rulesSection, transferSection, varsSection, viewSection } from './settings';
import { lifetimesSection, serialSection } from './soa';
import { spfSection } from './spf';
import { subdomainsSection } from './subdomains';
import { updatesSection } from './updates';

/** In the order in which `import` writes them. It does not compile unless it has just the schema's keys. */
const ROWS = {
  view: viewSection,
  hostmaster: scalarSetting(parseMailbox),
  primary: scalarSetting(parseName),
  serial: serialSection,
  lifetimes: lifetimesSection,
  dns: dnsSection,
  vars: varsSection,
  mail: mailSection,
  spf: spfSection,
  dkim: dkimSection,
  dmarc: dmarcSection,
  machines: machinesSection,
  default: defaultSection,
  wildcard: wildcardSection,
  names: namesSection,
  aliases: aliasesSection,
  txt: txtSection,
  records: recordsSection,
  generate: generateSection,
  subdomains: subdomainsSection,
  reverse: reverseSection,
  delegate: { ...scalarSetting(parseFlag), title: 'Delegations' },
  transfer: transferSection,
  catalog: { ...scalarSetting(parseDomain), title: 'Catalog' },
  dnssec: scalarSetting(parseSigning),
  updates: updatesSection,
  named: namedSection,
  rules: rulesSection,
} satisfies Record<SectionName, unknown>;

type SectionValues = { [Key in SectionName]: ReturnType<(typeof ROWS)[Key]['read']> };

/** What one zone says under each key, if anything. */
export type SectionEntries<Keys extends SectionName = SectionName> = {
  [Key in Keys]: Entry<SectionValues[Key]> | undefined;
};

/** What a whole lineage comes to under each key. */
export type MergedZone = { [Key in SectionName]: ReturnType<(typeof ROWS)[Key]['merge']> };

export const SECTIONS: {
  readonly [Key in SectionName]: Section<SectionValues[Key], MergedZone[Key], SectionEntries>;
} = ROWS;

export function isSectionName(key: string): key is SectionName {
  return Object.hasOwn(ROWS, key);
}

export const SECTION_NAMES = Object.keys(ROWS).filter(isSectionName);

/** Those that give records to their own zone, in the order of the zone file. */
export const RECORD_SECTIONS = SECTION_NAMES.flatMap((name) => {
  const { records } = SECTIONS[name];
  return records ? { name, order: records.order } : [];
})
  .sort((a, b) => a.order - b.order)
  .map(({ name }) => name);

const UNSET = Symbol('unset');
/** V8 makes a slow object of one that is given this many members by their names, but not of a copy of this. */
const BLANK: object = Object.fromEntries(SECTION_NAMES.map((name) => [name, UNSET]));

/** An object that is to get a member for each section, and then be passed to `whole`. */
export function blankSections<T extends Record<SectionName, unknown>>(): Partial<T> {
  return { ...BLANK };
}

export function whole<T extends Record<SectionName, unknown>>(made: Partial<T>): T {
  if (isWhole(made)) return made;
  throw new Error('a section is missing');
}

function isWhole<T>(made: Partial<T>): made is T {
  return !Object.values(made).includes(UNSET);
}

/** What a zone says under a section that gives records, if its keys are the user's own. */
export function tableIn<Key extends SectionName>(
  zone: SectionEntries<Key>,
  name: Key,
): Entry<Table<unknown>> | undefined {
  const entry: Entry<SectionValues[Key]> | undefined = zone[name];
  const table = SECTIONS[name].records?.table;
  if (!entry || !table) return undefined;
  return entry.kind === 'given' ? { ...entry, value: table(entry.value) } : entry;
}

/** The latest entry of each key, in a section that gives records. */
export function latestEntries<Key extends SectionName>(
  merged: Pick<MergedZone, Key>,
  name: Key,
): Iterable<readonly [Name, LatestEntry]> {
  return SECTIONS[name].records?.latest?.(merged[name]) ?? [];
}

/** The RRsets that the entry of a key speaks for. The key of a section that is one entry is the apex. */
export function rrsetsOf(name: SectionName, key: Name): readonly EntryRRset[] {
  return SECTIONS[name].records?.rrsets(key) ?? [];
}

export function isPerValue(name: Origin['section']): boolean {
  return name !== 'soa' && SECTIONS[name].records?.perValue === true;
}

/** Whether `path` is a section whose keys are the targets of one RRset, as those of `mail` are. */
export function listsTargets(path: string): boolean {
  return RECORD_SECTIONS.some(
    (name) => name === path && rrsetsOf(name, APEX).some(({ target }) => target !== undefined),
  );
}

/** If `path` is a table that gives records: the tables that have the same keys, itself among them. */
export function keySpaceOf(path: string): SectionName[] {
  const spaceOf = (name: SectionName): string => SECTIONS[name].records?.keySpace ?? name;
  const tables = RECORD_SECTIONS.filter((name) => SECTIONS[name].records?.table);
  const own = tables.find((name) => name === path);
  return own ? tables.filter((name) => spaceOf(name) === spaceOf(own)) : [];
}

export function partsIn<Key extends SectionName>(
  merged: Pick<MergedZone, Key>,
  name: Key,
  tracing: Tracing,
): RecordParts | undefined {
  return SECTIONS[name].parts?.(merged[name], tracing);
}

export function ingredientsIn<Key extends SectionName>(
  merged: Pick<MergedZone, Key>,
  name: Key,
  tracing: Tracing,
): Ingredient[] | undefined {
  return SECTIONS[name].ingredients?.(merged[name], tracing);
}
