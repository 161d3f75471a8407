import type { Report } from '../../base/diagnostics/problem';
import type { Name } from '../../dns/name';
import { parseDomain } from '../../dns/typed-name';
import { itemsOf, pairOf, textLength, type Node, type Pair, type Scalar } from '../../syntax/tree';
import type { Pending, Value } from '../entries/entry';
import type { NamedFiles } from '../entries/named-files';
import { Reader } from '../entries/reader';
import type { SectionName } from '../sections/draft';
import { sum } from '../sections/section';
import { isSectionName, SECTION_NAMES, SECTIONS, whole, type SectionEntries } from '../sections/table';

/** What one zone says by itself, before any inheritance. */
export interface ZoneDefinition extends Readonly<SectionEntries> {
  readonly name: Scalar;
  /** Set for an entry of the top-level `catalogs`. */
  readonly isCatalog?: true;
  /** Whether a whole section could not be read. */
  readonly damaged: boolean;
  /** An item that is not a scalar has been reported, and leaves the ancestry unknown. */
  readonly inherits: readonly Node[];
  readonly domains: readonly Value<Name>[];
  /** Every key and value that has variables. Towards the limits, as is `settingsLength`. */
  readonly pending: readonly Pending<unknown>[];
  /** The characters in the sections that may be long, however few records they give. */
  readonly settingsLength: number;
}

const LONG_SECTIONS = SECTION_NAMES.filter((key) => SECTIONS[key].countsLength);
const NO_ENTRIES = whole<SectionEntries>(Object.fromEntries(SECTION_NAMES.map((name) => [name, undefined])));

export function readZone(
  { key: name, value: zone }: Pair,
  report: Report,
  files?: NamedFiles,
): ZoneDefinition {
  const reader = new Reader(name.text, report, true, files);
  reader.fixed(name, String);
  const domains = itemsOf(pairOf(zone, 'domains')?.value).map((item) => reader.fixed(item, parseDomain));
  const entries = { ...NO_ENTRIES };
  if (zone.kind === 'mapping') {
    zone.pairs.forEach((pair, key) => {
      if (isSectionName(key)) readSection(entries, key, pair, reader);
    });
  }
  return {
    name,
    inherits: itemsOf(pairOf(zone, 'inherits')?.value),
    domains,
    pending: reader.pending,
    settingsLength: sum(LONG_SECTIONS, (key) => textLength(pairOf(zone, key)?.value)),
    damaged: reader.damaged || zone.kind !== 'mapping',
    ...entries,
  };
}

function readSection<Key extends SectionName>(
  into: SectionEntries<Key>,
  key: Key,
  pair: Pair,
  reader: Reader,
): void {
  const { read, mayBeBlank } = SECTIONS[key];
  if (!(mayBeBlank && hasNothingUnder(pair.value)))
    into[key] = reader.entryOf(pair, (node) => read(node, reader));
}

function hasNothingUnder(node: Node): boolean {
  return node.kind === 'empty' || (node.kind === 'mapping' && node.pairs.size === 0);
}

/** What a catalog takes from a definition, its own or an ancestor's. */
export function forCatalog(definition: ZoneDefinition): ZoneDefinition {
  const { name, inherits, damaged } = definition;
  const taken = { name, inherits, domains: [], pending: [], settingsLength: 0, damaged, ...NO_ENTRIES };
  for (const key of SECTION_NAMES)
    if (SECTIONS[key].inCatalog) Object.assign(taken, { [key]: definition[key] });
  return taken;
}

/** The names under `inherits`. */
export function parentsOf({ inherits }: ZoneDefinition): Scalar[] {
  return inherits.filter((parent) => parent.kind === 'scalar');
}
