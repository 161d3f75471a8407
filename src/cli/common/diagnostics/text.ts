import { MOST_SHOWN } from '../../../base/diagnostics/collector';
import type { Diagnostic, Location } from '../../../base/diagnostics/problem';
import { count, series } from '../../../base/diagnostics/wording';
import { printable, printableInPlace, type Paint, type Style } from '../terminal';

const WIDEST_LINE = 120;
const MOST_NAMES = 3;
const MOST_NOTES_PRINTED = 5;

/** Diagnostics as a compiler prints them, with their count at the end. */
export function diagnosticsText(diagnostics: readonly Diagnostic[], paint: Paint): string {
  if (diagnostics.length === 0) return '';
  const errors = diagnostics.filter(({ severity }) => severity === 'error').length;
  const warnings = diagnostics.length - errors;
  const totals = [
    ...(errors ? [count(errors, 'error')] : []),
    ...(warnings ? [count(warnings, 'warning')] : []),
  ];
  const cut = diagnostics.length > MOST_SHOWN ? `; the first ${MOST_SHOWN} are shown` : '';
  const blocks = diagnostics.slice(0, MOST_SHOWN).map((diagnostic) => diagnosticText(diagnostic, paint));
  return `${blocks.join('\n\n')}\n\n${paint('bold', series(totals, 'and') + cut)}\n`;
}

function diagnosticText(diagnostic: Diagnostic, paint: Paint): string {
  const { severity, message, rule, notes, hint } = diagnostic;
  const colour = severity === 'error' ? 'red' : 'yellow';
  const reach = reachOf(diagnostic);
  return [
    `${paint('bold', `${where(diagnostic)}:`)} ${paint(colour, `${severity}:`)} ${printable(message)} ${paint('dim', `[${rule}]`)}`,
    ...excerpt(diagnostic, colour, paint),
    ...notes
      .slice(0, MOST_NOTES_PRINTED)
      .flatMap((note) => [
        `  ${where(note)}: ${paint('cyan', 'note:')} ${printable(note.message)}`,
        ...excerpt(note, 'cyan', paint),
      ]),
    ...(reach ? [`  ${paint('cyan', reach.label)} ${printable(reach.text)}`] : []),
    `  ${paint('green', 'hint:')} ${printable(hint)}`,
  ].join('\n');
}

/** The zones and the domains that a diagnostic reaches, if any. */
export function reachOf({ zones, domains }: Diagnostic): { label: string; text: string } | undefined {
  if (zones.length === 0) return undefined;
  // An imported zone is called after its domain.
  const inBrackets =
    domains.length > 0 && domains.join() !== zones.join() ? ` (${series(domains, 'and', MOST_NAMES)})` : '';
  return {
    label: zones.length === 1 ? 'zone:' : 'zones:',
    text: series(zones, 'and', MOST_NAMES) + inBrackets,
  };
}

function where({ file, line, column }: Location): string {
  return `${printable(file)}:${line}:${column}`;
}

function excerpt({ sourceLine, line, column, endColumn }: Location, colour: Style, paint: Paint): string[] {
  const from = sourceLine.length > WIDEST_LINE ? Math.max(column - 1 - WIDEST_LINE / 2, 0) : 0;
  const to = from + WIDEST_LINE;
  const lead = from > 0 ? '...' : '';
  const shown = lead + printableInPlace(sourceLine.slice(from, to)) + (sourceLine.length > to ? '...' : '');
  const marks = '^'.repeat(Math.max(Math.min(endColumn - 1, to) - column + 1, 1));
  const gutter = String(line).padStart(5);
  return [
    `${paint('dim', `${gutter} |`)} ${shown}`.trimEnd(),
    `${paint('dim', `${' '.repeat(gutter.length)} |`)} ${' '.repeat(lead.length + column - 1 - from)}${paint(colour, marks)}`,
  ];
}
