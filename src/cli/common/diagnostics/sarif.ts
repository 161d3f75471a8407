// SARIF 2.1.0, which code scanning services and editors read.
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Diagnostic, Location } from '../../../base/diagnostics/problem';
import { printable } from '../terminal';
import { advice, pathInCheckout, type Checkout } from './annotation';
import { jsonText } from './json';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

export function diagnosticsSarif(diagnostics: readonly Diagnostic[], checkout: Checkout): string {
  const rules = [...new Set(diagnostics.map(({ rule }) => rule))];
  const results = diagnostics.map((diagnostic) => ({
    ruleId: diagnostic.rule,
    ruleIndex: rules.indexOf(diagnostic.rule),
    level: diagnostic.severity,
    message: messageOf([diagnostic.message, ...advice(diagnostic)]),
    locations: [{ physicalLocation: physicalLocation(diagnostic, checkout) }],
    relatedLocations: diagnostic.notes.map((note, id) => ({
      id,
      message: messageOf([note.message]),
      physicalLocation: physicalLocation(note, checkout),
    })),
  }));
  const driver = { name: 'nozone', version: NOZONE_VERSION, rules: rules.map((id) => ({ id })) };
  return jsonText({
    $schema: SCHEMA,
    version: '2.1.0',
    runs: [{ tool: { driver }, columnKind: 'utf16CodeUnits', results }],
  });
}

/** In a SARIF message, `{0}` is a placeholder and `[text](target)` a link. */
function messageOf(lines: readonly string[]): { text: string } {
  const text = lines.map(printable).join('\n').replace(/[{}]/g, '$&$&');
  return { text: text.includes('](') ? text.replace(/[\\[\]]/g, '\\$&') : text };
}

function physicalLocation({ file, line, column, endColumn }: Location, checkout: Checkout): object {
  const path = pathInCheckout(file, checkout);
  const uri = isAbsolute(path) ? pathToFileURL(path).href : path.split('/').map(encodeURIComponent).join('/');
  return { artifactLocation: { uri }, region: { startLine: line, startColumn: column, endColumn } };
}
