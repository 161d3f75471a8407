import type { Diagnostic, Location } from '../../../base/diagnostics/problem';

export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

/** Each field is named here, since whatever is printed is promised for good. */
export function diagnosticsJson(ok: boolean, diagnostics: readonly Diagnostic[]): string {
  return jsonText({
    ok,
    diagnostics: diagnostics.map((diagnostic) => {
      const { severity, rule, message, hint, notes, zones, domains } = diagnostic;
      return {
        severity,
        rule,
        message,
        hint,
        ...locationJson(diagnostic),
        notes: notes.map((note) => ({ message: note.message, ...locationJson(note) })),
        zones,
        domains,
      };
    }),
  });
}

function locationJson({ file, line, column, endColumn }: Location): Omit<Location, 'sourceLine'> {
  return { file, line, column, endColumn };
}
