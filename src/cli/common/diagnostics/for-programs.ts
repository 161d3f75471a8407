// Diagnostics as JSON, as GitHub annotations and as SARIF.
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Diagnostic, Location } from '../../../base/diagnostics/problem';
import { isInFolder } from '../../../host/disk';
import { printable } from '../terminal';
import { reachOf } from './text';

export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

export function diagnosticsJson(ok: boolean, diagnostics: readonly Diagnostic[]): string {
  return jsonText({ ok, diagnostics: diagnostics.map(diagnosticJson) });
}

/** Each field is named here, since whatever is printed is promised for good. */
export function diagnosticJson(diagnostic: Diagnostic): object {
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
}

function locationJson({ file, line, column, endColumn }: Location): Omit<Location, 'sourceLine'> {
  return { file, line, column, endColumn };
}

/** Diagnostics name files from the working folder, and a code host from the checkout's top. Absolute outside it. */
function pathInCheckout(file: string, root: string): string {
  const path = resolve(file);
  return isInFolder(root, path) ? relative(root, path).replaceAll(sep, '/') : path;
}

/** The lines that follow a message. */
function advice(diagnostic: Diagnostic): string[] {
  const reach = reachOf(diagnostic);
  return [...(reach ? [`${reach.label} ${reach.text}`] : []), `hint: ${diagnostic.hint}`];
}

// Workflow commands, which GitHub Actions shows as annotations.

const escapeMessage = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => text.replace(/[%\r\n:,]/g, encodeURIComponent);

export function diagnosticsGithub(diagnostics: readonly Diagnostic[], root: string): string {
  return diagnostics.map((diagnostic) => workflowCommand(diagnostic, root)).join('');
}

function workflowCommand(diagnostic: Diagnostic, root: string): string {
  const { severity, rule, message, file, line, column, endColumn, notes } = diagnostic;
  const path = pathInCheckout(file, root);
  const properties = Object.entries({
    file: path,
    line,
    col: column,
    endColumn,
    title: rule,
  }).map(([name, value]) => `${name}=${escapeProperty(String(value))}`);
  // The log shows only the message, and no more than ten of a kind become annotations.
  const lines = [
    `${path}:${line}:${column}: ${message} [${rule}]`,
    ...notes.map((note) => `${pathInCheckout(note.file, root)}:${note.line}: note: ${note.message}`),
    ...advice(diagnostic),
  ];
  return `::${severity} ${properties.join(',')}::${escapeMessage(lines.map(printable).join('\n'))}\n`;
}

// SARIF 2.1.0, which code scanning services and editors read.

const SARIF_SCHEMA =
  'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

export function diagnosticsSarif(diagnostics: readonly Diagnostic[], root: string): string {
  const rules = [...new Set(diagnostics.map(({ rule }) => rule))];
  const results = diagnostics.map((diagnostic) => ({
    ruleId: diagnostic.rule,
    ruleIndex: rules.indexOf(diagnostic.rule),
    level: diagnostic.severity,
    message: sarifMessage([diagnostic.message, ...advice(diagnostic)]),
    locations: [{ physicalLocation: physicalLocation(diagnostic, root) }],
    relatedLocations: diagnostic.notes.map((note, id) => ({
      id,
      message: sarifMessage([note.message]),
      physicalLocation: physicalLocation(note, root),
    })),
  }));
  const driver = { name: 'nozone', version: NOZONE_VERSION, rules: rules.map((id) => ({ id })) };
  return jsonText({
    $schema: SARIF_SCHEMA,
    version: '2.1.0',
    runs: [{ tool: { driver }, columnKind: 'utf16CodeUnits', results }],
  });
}

/** In a SARIF message, `{0}` is a placeholder and `[text](target)` a link. */
function sarifMessage(lines: readonly string[]): { text: string } {
  const text = lines.map(printable).join('\n').replace(/[{}]/g, '$&$&');
  return { text: text.includes('](') ? text.replace(/[\\[\]]/g, '\\$&') : text };
}

function physicalLocation({ file, line, column, endColumn }: Location, root: string): object {
  const path = pathInCheckout(file, root);
  const uri = isAbsolute(path) ? pathToFileURL(path).href : path.split('/').map(encodeURIComponent).join('/');
  return { artifactLocation: { uri }, region: { startLine: line, startColumn: column, endColumn } };
}
