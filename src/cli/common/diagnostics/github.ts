// Workflow commands, which GitHub Actions shows as annotations.
import type { Diagnostic } from '../../../base/diagnostics/problem';
import { printable } from '../terminal';
import { advice, pathInCheckout, type Checkout } from './annotation';

const escapeMessage = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => text.replace(/[%\r\n:,]/g, encodeURIComponent);

export function diagnosticsGithub(diagnostics: readonly Diagnostic[], checkout: Checkout): string {
  return diagnostics.map((diagnostic) => workflowCommand(diagnostic, checkout)).join('');
}

function workflowCommand(diagnostic: Diagnostic, checkout: Checkout): string {
  const { severity, rule, message, file, line, column, endColumn, notes } = diagnostic;
  const properties = Object.entries({
    file: pathInCheckout(file, checkout),
    line,
    col: column,
    endColumn,
    title: rule,
  }).map(([name, value]) => `${name}=${escapeProperty(String(value))}`);
  const lines = [
    message,
    ...notes.map((note) => `${pathInCheckout(note.file, checkout)}:${note.line}: note: ${note.message}`),
    ...advice(diagnostic),
  ];
  return `::${severity} ${properties.join(',')}::${escapeMessage(lines.map(printable).join('\n'))}\n`;
}
