// CSV and TSV, as spreadsheets save them, to a header and rows that know their lines.
import type { Report } from '../base/diagnostics/problem';
import { count } from '../base/diagnostics/wording';
import type { Place, SourceFile } from '../base/file';
import { LIMITS } from '../base/limits';
import type { Scalar } from './tree';

export interface TableRow extends Place {
  /** Trimmed. */
  readonly cells: readonly string[];
}

export interface TextTable {
  readonly header: TableRow;
  readonly rows: readonly TableRow[];
}

export const HEADER_FIRST = 'the names of the columns go on the first line: remove any title above them';

const SEPARATORS = ['\t', ';', ','];

/** Blank rows are left out. Undefined if the file is no table, which has then been reported. */
export function parseTable(file: SourceFile, report: Report): TextTable | undefined {
  const all = splitRows(file, report);
  if (!all) return undefined;
  const [header, ...rows] = all;
  if (!header) {
    const hint = 'give it a header, which names the columns';
    report({ rule: 'syntax', at: file.place(0), message: 'this table is empty', hint });
    return undefined;
  }
  if (filledCells(header) === 1 && rows[0] && filledCells(rows[0]) > 1) {
    const message = 'this line has one cell and the next has several, so it is a title and not the header';
    report({ rule: 'syntax', at: header, message, hint: HEADER_FIRST });
    return undefined;
  }
  const width = header.cells.length;
  const ragged = rows.filter(({ cells }) => cells.length < width || cells.slice(width).some(Boolean));
  // If the header may be at fault, one row is enough to say so.
  const doubtsHeader = ragged[0] === rows[0] || width === 1;
  for (const row of doubtsHeader ? ragged.slice(0, 1) : ragged) {
    report({
      rule: 'syntax',
      at: row,
      message: `this row has ${count(row.cells.length, 'cell')}, and the header has ${width}`,
      hint: `give each column one cell, even an empty one, and quote a cell that holds a separator; ${HEADER_FIRST}`,
      notes: [{ at: header, message: 'this is read as the header' }],
    });
  }
  return ragged.length === 0 ? { header, rows } : undefined;
}

/** A cell with its place. One whose quotes hide its text has the place of its row. */
export function cellOf({ file, start, end, cells }: TableRow, column: number): Scalar {
  const written = file.text.slice(start, end);
  const text = cells[column] ?? '';
  const past = cells.slice(0, column).reduce((from, cell) => {
    const found = written.indexOf(cell, from);
    return found < 0 ? from : found + cell.length;
  }, 0);
  const offset = written.indexOf(text, past);
  return offset < 0
    ? { kind: 'scalar', file, start, end, text }
    : { kind: 'scalar', file, start: start + offset, end: start + offset + text.length, text };
}

function filledCells({ cells }: TableRow): number {
  return cells.filter(Boolean).length;
}

function splitRows(file: SourceFile, report: Report): TableRow[] | undefined {
  // Loaded here, since few projects have a table.
  const { parse, CsvError } = require('csv-parse/sync');
  let offset = file.text.startsWith('\ufeff') ? 1 : 0;
  const bytes = Buffer.from(file.text.slice(offset));
  const delimiter = separatorOf(file.text);
  const rows: TableRow[] = [];
  let bytesRead = 0;
  let records = 0;
  try {
    parse(bytes, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      // Between tabs, most programs write a quote as it is.
      relax_quotes: delimiter === '\t',
      trim: delimiter !== '\t',
      on_record(record: string[], { bytes: upTo }) {
        const written = bytes.toString('utf8', bytesRead, upTo);
        const cells = record.map((cell) => cell.trim());
        const end = offset + written.trimEnd().length;
        if (cells.some(Boolean)) rows.push({ file, start: offset, end, cells });
        [offset, bytesRead] = [offset + written.length, upTo];
        if (++records > LIMITS.generatedValues) throw new RangeError('too many rows');
        return null;
      },
    });
    return rows;
  } catch (error) {
    const at = file.place(offset);
    if (error instanceof CsvError) {
      const message = 'this row has a quote that is not closed, or one in the middle of a cell';
      report({
        rule: 'syntax',
        at,
        message,
        hint: 'put the whole cell in quotes, and double those inside it',
      });
    } else if (records > LIMITS.generatedValues) {
      const message = `this table has more than ${LIMITS.generatedValues} rows`;
      report({ rule: 'limit', at, message, hint: 'export only the rows that the zones need' });
    } else {
      throw error;
    }
    return undefined;
  }
}

/** Spreadsheets choose it by the country, so it is the one that the header has most of. */
function separatorOf(text: string): string {
  const first = text.search(/[^\s,;]/);
  const header = /^(?:"[^"]*"|[^\r\n])*/.exec(text.slice(first, first + 65_536))?.[0] ?? '';
  const bare = header.replace(/"[^"]*"/g, '');
  const uses = (separator: string): number => bare.split(separator).length;
  const best = SEPARATORS.reduce((most, separator) => (uses(separator) > uses(most) ? separator : most));
  // Under a title, or a header of one column, the lines below have to tell.
  return uses(best) > 1 ? best : (/[\t;,]/.exec(text)?.[0] ?? ',');
}
