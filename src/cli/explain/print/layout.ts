// What the two kinds of explanation share as text.
import { printable, type Paint } from '../../common/terminal';

export interface Layout {
  readonly paint: Paint;
  readonly verbose: boolean;
}

const LONGEST_VALUE = 60;

export function shortened(text: string, { verbose }: Layout): string {
  const characters = Array.from(text);
  return verbose || characters.length <= LONGEST_VALUE
    ? text
    : `${characters.slice(0, LONGEST_VALUE - 3).join('')}...`;
}

/** Gives a function that makes a row's cells safe to print, and pads all but its last to fit `rows`. */
export function aligner(rows: readonly (readonly string[])[]): (row: readonly string[]) => string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.slice(0, -1).entries())
      widths[column] = Math.max(widths[column] ?? 0, printable(cell).length);
  }
  return (row) =>
    row.map((cell, column) => printable(cell).padEnd(column < row.length - 1 ? (widths[column] ?? 0) : 0));
}
