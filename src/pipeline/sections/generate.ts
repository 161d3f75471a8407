// `generate`, as it is read and merged. pipeline/generate/ turns its blocks into entries, for each domain.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid, type Parser } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { pairOf, pairsOf, requiredItemsOf, type Node, type Pair, type Scalar } from '../../syntax/tree';
import { given, type Entry, type Table, type Value } from '../entries/entry';
import type { Merged } from '../entries/merger';
import { Reader } from '../entries/reader';
import { readRows, type Rows } from '../entries/rows';
import { placeholdersOf } from '../entries/sums';
import { isBuiltIn } from '../entries/variables';
import { aliasesSection, machinesSection, namesSection } from './addresses';
import { recordsSection, txtSection } from './records';
import type { Section } from './section';

/** The sections that a block can give. */
export const BLOCK_SECTIONS = {
  machines: machinesSection,
  names: namesSection,
  aliases: aliasesSection,
  txt: txtSection,
  records: recordsSection,
};

export type BlockSection = keyof typeof BLOCK_SECTIONS;

const BLOCK_SECTION_NAMES = Object.keys(BLOCK_SECTIONS).filter(
  (key): key is BlockSection => key in BLOCK_SECTIONS,
);

/** One variable under `for`. */
export type Loop = { readonly key: Scalar } & (
  | { readonly kind: 'machines' }
  | { readonly kind: 'listed'; readonly items: readonly Scalar[]; readonly takesWords: boolean }
  | {
      readonly kind: 'rows';
      readonly file: SourceFile;
      readonly rows: Rows;
      readonly where: readonly Condition[];
    }
);

export interface Condition {
  readonly column: Scalar;
  readonly patterns: readonly Scalar[];
}

export interface Block {
  readonly loops: readonly Loop[];
  /** As they are written, with their variables. */
  readonly entries: readonly (Pair & { readonly section: BlockSection })[];
  /** Whether it has a mistake, which has been reported. It is not expanded then. */
  readonly damaged: boolean;
}

export const generateSection: Section<Table<Block>, Merged<Block>> = {
  read: (node, reader) => reader.table(node, String, (block) => readBlock(block, reader), 'fixed'),
  mayBeBlank: true,
  size: ({ entries }) => entries.size,
  merge: (history, merger) => merger.byKey(history),
};

/** The files that the blocks of one zone take rows from. */
export function tablesOf(generate: Entry<Table<Block>> | undefined): SourceFile[] {
  return [...(given(generate)?.value.entries.values() ?? [])]
    .flatMap((block) => given(block)?.value.loops ?? [])
    .flatMap((loop) => (loop.kind === 'rows' ? loop.file : []));
}

/** Checks all that needs no variable, so that a block in a base that nothing inherits is checked too. */
class TemplateReader extends Reader {
  override combined<T>(
    at: Place,
    scalars: readonly Scalar[],
    parse: (texts: readonly string[]) => T,
  ): Value<T> {
    const pieces = attempt((all) => all.flatMap(placeholdersOf), scalars);
    if (pieces instanceof Invalid) return this.checked<T>(at, pieces);
    return pieces.every((piece) => typeof piece === 'string')
      ? super.combined(at, scalars, parse)
      : { at, parsed: undefined };
  }
}

function readBlock(node: Node, zoneReader: Reader): Block {
  let mistakes = 0;
  const report: Report = (problem) => {
    mistakes++;
    zoneReader.report(problem);
  };
  const reader = new TemplateReader(zoneReader.zone, report);
  const variables = pairOf(node, 'for')?.value;
  const written = [...pairsOf(variables)];
  const loops = written.flatMap((pair) => readLoop(pair, reader, zoneReader) ?? []);
  if (variables?.kind === 'mapping' && written.length === 0) {
    const hint = 'give it a variable and its values, as in for: {n: 1..40}';
    report({ rule: 'missing-value', at: variables, message: '"for" has no variable', hint });
  }
  const entries = BLOCK_SECTION_NAMES.flatMap((section) => {
    const table = pairOf(node, section)?.value;
    if (table?.kind === 'null') {
      const message = `${quote(section)} cannot be null in a block, which is inherited whole`;
      report({ rule: 'wrong-shape', at: table, message, hint: 'leave it out' });
    } else if (table && table.kind !== 'empty') {
      BLOCK_SECTIONS[section].read(table, reader);
    }
    return Array.from(pairsOf(table), (pair) => ({ ...pair, section }));
  });
  const [overMachines, machines] = [loops.find(({ kind }) => kind === 'machines'), pairOf(node, 'machines')];
  if (overMachines && machines) {
    report({
      rule: 'conflicting-keys',
      at: machines.key,
      message: 'a block that goes through the machines cannot give machines too',
      hint: 'give further names under names, or move these machines to another block',
      notes: [{ at: overMachines.key, message: 'it goes through them here' }],
    });
  }
  const isWhole = written.length > 0 && loops.length === written.length;
  return { loops, entries, damaged: mistakes > 0 || reader.damaged || !isWhole };
}

const parseLoopName: Parser<string> = (text) => {
  if (isBuiltIn(text)) throw new Invalid(`${quote(text)} is built in, and cannot be set`, 'use another name');
  if (/^[a-z]\w*$/i.test(text)) return text;
  throw new Invalid(
    `${quote(text)} is not a name for a variable of for`,
    'start with a letter, and go on with letters, digits and "_": in a block, a hyphen subtracts',
  );
};

/** Undefined for a mistake, which the schema or one of the readers has reported. */
function readLoop({ key, value }: Pair, reader: Reader, zoneReader: Reader): Loop | undefined {
  reader.checked(key, attempt(parseLoopName, key.text));
  if (value.kind === 'scalar' && value.text === 'machines') return { key, kind: 'machines' };
  if (value.kind !== 'mapping') {
    const items = readTexts(value, reader);
    return items && { key, kind: 'listed', items, takesWords: value.kind === 'list' };
  }
  const [path, at] = [pairOf(value, 'file')?.value, pairOf(value, 'at')?.value];
  if (path?.kind !== 'scalar' || (at && at.kind !== 'scalar')) return undefined;
  if (at && zoneReader.fixed(at, String).parsed === undefined) return undefined;
  const file = zoneReader.openFile(path);
  const rows = file && readRows(file, at, reader.report);
  if (!rows) return undefined;
  if (rows.places.length === 0) {
    const hint = 'if an export failed, make the file again: every record from it would go';
    reader.report({
      rule: 'no-rows',
      at: path,
      message: 'this file has no rows, so the block makes nothing',
      hint,
    });
  }
  const where: Condition[] = [];
  for (const { key: column, value: wanted } of pairsOf(pairOf(value, 'where')?.value)) {
    reader.checked(column, rows.column(column.text));
    const patterns = readTexts(wanted, reader);
    if (!patterns) return undefined;
    where.push({ column, patterns });
  }
  return { key, kind: 'rows', file, rows, where };
}

function readTexts(node: Node, reader: Reader): readonly Scalar[] | undefined {
  const items = requiredItemsOf(node);
  if (!items.every((item) => item.kind === 'scalar')) return undefined;
  for (const item of items) reader.value(item, String);
  return items;
}
