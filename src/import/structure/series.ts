// Writes entries that differ only in their numbers, or only in their machine, as blocks of `generate`.
// A block merges where its entries stood, so this is done last, to each definition by itself.
import { commonest, groupBy } from '../../base/collections';
import { must } from '../../base/invariant';
import { familyOf } from '../../dns/address';
import { forEachMachine, forEachName, type ProposedBlock } from './each-machine';
import { factKey, item, mapText, oneOrList, type Fact, type ZoneOutline } from './fact';
import { slug, UniqueNames } from './naming';
import { FEWEST_IN_SERIES, findSeries, type Series } from './runs';

const BLOCK_SECTIONS = new Set(['machines', 'names', 'aliases', 'txt', 'records']);
/** The source had these as a series already. */
const FEWEST_GENERATED = 3;
/** It keeps the search short where very many series have one range. */
const MOST_COMPARED = 50;
const VARIABLE = /\$\{.*?\}/g;

export function withSeries(definitions: readonly ZoneOutline[]): ZoneOutline[] {
  const perMachine = forEachMachine(definitions);
  const inherited = new Set(definitions.flatMap(({ inherits }) => inherits));
  // A block would replace an inherited one of its name.
  const inBases = new UniqueNames();
  const baseNames: string[] = [];
  const written = new Map<ZoneOutline, ZoneOutline>();
  const isBase = ({ name }: ZoneOutline): boolean => inherited.has(name);
  for (const definition of [...definitions.filter(isBase), ...definitions.filter((one) => !isBase(one))]) {
    const entries = entriesOf(definition);
    const ofMachines = perMachine(definition, entries);
    const taken = new Set(ofMachines.flatMap(({ replaces }) => replaces));
    const numbered = numberedBlocks(entries.filter((fact) => !taken.has(fact)));
    for (const fact of numbered.flatMap(({ replaces }) => replaces)) taken.add(fact);
    const blocks = [...numbered, ...ofMachines, ...forEachName(entries.filter((fact) => !taken.has(fact)))];
    if (blocks.length === 0) continue;
    const names = isBase(definition) ? inBases : new UniqueNames(baseNames);
    const replaced = new Set(blocks.flatMap(({ replaces }) => replaces));
    const facts = definition.facts.filter((fact) => !replaced.has(fact));
    const stems = groupBy(blocks, stemOf);
    for (const block of blocks) {
      const { variables, entries: templates, exceptions } = block;
      const name = names.take(blockNames(block, stems.get(stemOf(block))?.length === 1));
      if (isBase(definition)) baseNames.push(name);
      facts.push(
        { path: ['generate', name, 'for'], items: [item(variables)], topic: 'other' },
        ...exceptions,
      );
      for (const fact of templates) facts.push({ ...fact, path: ['generate', name, ...fact.path] });
    }
    written.set(definition, { ...definition, facts });
  }
  return definitions.map((definition) => written.get(definition) ?? definition);
}

/** What all its names have. */
function stemOf({ entries }: ProposedBlock): string {
  return (entries[0]?.path[1] ?? '').replace(VARIABLE, '').replace(/[-.]+/g, '-');
}

/** Blocks of one stem are told apart by their first names. */
function blockNames(block: ProposedBlock, isAlone: boolean): string[] {
  const { name, replaces } = block;
  const first = slug(replaces[0]?.path[1] ?? '');
  if (!/[a-z]/.test(stemOf(block))) return [name, `${name}-from-${first}`];
  return isAlone ? [name, slug(stemOf(block))] : [`from-${first}`];
}

/** Those that a block could give: whole entries, with no variable but the domain. */
function entriesOf({ facts }: ZoneOutline): Fact[] {
  const entries = facts.filter(({ path }) => BLOCK_SECTIONS.has(path[0]) && path.length > 1);
  if (entries.length < FEWEST_GENERATED) return [];
  return [...groupBy(entries, ({ path }) => path.join('\n')).values()]
    .flatMap((same) => (same.length === 1 ? same : []))
    .filter((fact) => !/\$(?!\{domain(?:_dashed)?\})/.test(factKey(fact)));
}

interface NumberedEntry {
  readonly fact: Fact;
  /** As they are written. */
  readonly digits: readonly string[];
  readonly numbers: readonly number[];
}

interface Format {
  readonly radix: 10 | 16;
  readonly width: number;
}

const DECIMAL = /(?<!\d)\d{1,9}(?!\d)/g;
const GROUP = /[\da-f]+/g;
const LEADING_BYTES_OR_DECIMAL = new RegExp(`(?<=^(?:..){0,3})..|${DECIMAL.source}`, 'g');

/** What finds the numbers of its owner, which may start with its own address, as `c0000201` does. */
function numbersInOwner(fact: Fact): RegExp {
  const bytes = /^[\da-f]{8}(?![^.])/.exec(fact.path[1] ?? '')?.[0].match(/../g);
  const address = bytes?.map((byte) => parseInt(byte, 16)).join('.');
  return address && factKey(fact).includes(`"${address}"`) ? LEADING_BYTES_OR_DECIMAL : DECIMAL;
}

/** The fact with each number of its owner and its values changed, in the order of writing. */
function mapNumbers(fact: Fact, change: (digits: string) => string): Fact {
  const [section, owner = '', ...rest] = fact.path;
  const inValue = (text: string): string =>
    text.replace(text.includes(':') && familyOf(text) === 6 ? GROUP : DECIMAL, change);
  // A duration counts nothing.
  const isTtl = rest.at(-1) === 'ttl';
  return {
    ...fact,
    path: [section, owner.replace(numbersInOwner(fact), change), ...rest],
    items: fact.items.map((one) => ({ ...one, value: isTtl ? one.value : mapText(one.value, inValue) })),
  };
}

function numberedBlocks(entries: readonly Fact[]): ProposedBlock[] {
  // Tokens come and go one at a time, so those that were typed one by one stay so.
  const numbered = entries.filter(
    ({ path: [section, owner = ''], isGenerated }) => /\d/.test(owner) && (section !== 'txt' || isGenerated),
  );
  const shaped = (numbered.length < FEWEST_GENERATED ? [] : numbered).map((fact) => {
    const digits: string[] = [];
    const { path, items } = mapNumbers(fact, (text) => (digits.push(text), '\0'));
    const comments = items.flatMap((one) => one.comments);
    return {
      fact,
      digits,
      shape: [path, ...items.map((one) => factKey({ ...fact, path, items: [one] })), comments].join('\n'),
    };
  });
  const blocks = [...groupBy(shaped, ({ shape }) => shape).values()].flatMap(blocksOfShape);
  return joinRelated(blocks);
}

function blocksOfShape(entries: readonly Omit<NumberedEntry, 'numbers'>[]): ProposedBlock[] {
  const isEnough = (some: readonly { fact: Fact }[]): boolean =>
    some.length >= (some.every(({ fact }) => fact.isGenerated) ? FEWEST_GENERATED : FEWEST_IN_SERIES);
  const [first] = entries;
  if (!first || entries.length < FEWEST_GENERATED) return [];
  const formats = first.digits.map((_, column) =>
    formatOf(entries.map(({ digits }) => digits[column] ?? '')),
  );
  const rows = entries
    .filter(({ digits }) => formats.every((format, column) => fits(digits[column] ?? '', format)))
    .map((entry) => ({
      ...entry,
      numbers: entry.digits.map((text, column) => parseInt(text, formats[column]?.radix)),
    }));
  const keyColumns = first.fact.path[1]?.match(numbersInOwner(first.fact))?.length ?? 0;
  const found = findSeries(rows, keyColumns, isEnough);
  // A comment above the first entry heads the block. Any other entry stays typed under its comment.
  const headed = new Set(
    found.flatMap((series) => series.rows.slice(1).filter(({ fact }) => fact.above?.length)),
  );
  const plain =
    headed.size === 0
      ? found
      : findSeries(
          rows.filter((row) => !headed.has(row)),
          keyColumns,
          isEnough,
        );
  return plain.map((series) => blockOf(series, formats));
}

function formatOf(column: readonly string[]): Format {
  const radix = column.some((text) => /[a-f]/.test(text)) ? 16 : 10;
  const width = commonest(column.filter((text) => /^0./.test(text)).map(({ length }) => length)) ?? 0;
  const fitting = (format: Format): number => column.filter((text) => fits(text, format)).length;
  return width > 0 && fitting({ radix, width }) >= fitting({ radix, width: 0 })
    ? { radix, width }
    : { radix, width: 0 };
}

function fits(text: string, { radix, width }: Format): boolean {
  return parseInt(text, radix).toString(radix).padStart(width, '0') === text;
}

function blockOf(
  { rows, variables, sums }: Series<NumberedEntry>,
  formats: readonly Format[],
): ProposedBlock {
  const { fact } = must(rows[0], 'an entry of the series');
  let column = -1;
  const template = mapNumbers(fact, (digits) => {
    const [sum, { radix, width }] = [sums[++column], must(formats[column], 'a format')];
    const format = `${width || ''}${radix === 16 ? 'x' : ''}`;
    return sum === undefined ? digits : `\${${sum}${format && ':'}${format}}`;
  });
  const [, owner = '', type = 'series'] = template.path;
  const word = /[a-z][a-z-]*/.exec(owner.replace(VARIABLE, ' '))?.[0];
  return {
    name: slug(word ?? type),
    variables: new Map(
      Array.from(variables, ([name, ranges]) => [
        name,
        oneOrList(ranges.map((one) => (one.includes('.') ? one : Number(one)))),
      ]),
    ),
    entries: [{ ...template, above: rows.flatMap((row) => row.fact.above ?? []) }],
    replaces: rows.map((row) => row.fact),
    exceptions: [],
  };
}

/** What goes with each name of a series shares its block, so that one edit lengthens both. */
function joinRelated(blocks: readonly ProposedBlock[]): ProposedBlock[] {
  const ownerOf = ({ entries }: ProposedBlock): string => must(entries[0]?.path[1], 'an owner');
  const isMachines = ({ entries }: ProposedBlock): number => Number(entries[0]?.path[0] === 'machines');
  const alike = groupBy(
    blocks.toSorted((a, b) => isMachines(b) - isMachines(a)),
    ({ variables }) => JSON.stringify([...variables]),
  );
  return [...alike.values()].flatMap((same) => {
    const heads: ProposedBlock[] = [];
    const related = groupBy(same, (block) => {
      const text = block.entries.map(factKey).join();
      const head = heads.slice(-MOST_COMPARED).find((one) => text.includes(ownerOf(one)));
      if (!head) heads.push(block);
      return head ?? block;
    });
    return Array.from(related, ([head, all]) => ({
      ...head,
      entries: all.flatMap(({ entries }) => entries),
      replaces: all.flatMap(({ replaces }) => replaces),
    }));
  });
}
