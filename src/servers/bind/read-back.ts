// What a user's template of a conf file writes must parse, and say all that the project does.
import { basename } from 'node:path';
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { attempt } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { parseFullName, withoutFinalDot } from '../../dns/name';
import { confFileName, INDEX_FILE } from '../../pipeline/model/file-names';
import type { Zone } from '../../pipeline/model/zone';
import { printStatement } from '../../syntax/named-conf/print';
import {
  argumentOf,
  bodyOf,
  canonicalName,
  keywordOf,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';
import type { IndexContent } from './statements';

/** What a user's template wrote. `report` leads back to the template. */
export interface ConfOutput {
  readonly output: SourceFile;
  readonly statements: readonly ConfStatement[];
  readonly report: Report;
}

/** The file must declare the zone, with its `options`. */
export function readBackConf(conf: ConfOutput, { domain }: Zone, options: readonly ConfStatement[]): void {
  const { output, statements, report } = conf;
  const stanza = statements
    .flatMap((statement) => (keywordOf(statement) === 'view' ? bodyOf(statement) : [statement]))
    .find(
      (statement) =>
        keywordOf(statement) === 'zone' && attempt(parseFullName, argumentOf(statement)) === domain,
    );
  if (stanza && bodyOf(stanza).some((option) => ['type', 'in-view'].includes(keywordOf(option)))) {
    checkOptionsKept(stanza, options, report);
    return;
  }
  report({
    rule: 'template',
    at: stanza ?? output.place(0),
    message: stanza
      ? 'the zone has no type'
      : `there is no zone statement for ${quote(withoutFinalDot(domain))}`,
    hint: 'write zone "{{domain}}" { type master; file "{{dataFile}}"; };',
  });
}

/** The zone was checked with its options, and some of them decide who may read or change it. */
function checkOptionsKept(stanza: ConfStatement, options: readonly ConfStatement[], report: Report): void {
  for (const option of options) {
    const keyword = keywordOf(option);
    const [written, again] = bodyOf(stanza).filter((statement) => keywordOf(statement) === keyword);
    if (written && !again && printStatement(written) === printStatement(option)) continue;
    const fault = written ? 'has another value than in the project' : 'is left out';
    report({
      rule: 'template',
      at: written ?? stanza,
      message: `the zone's option ${keyword} ${again ? 'is set twice' : fault}`,
      hint: 'write {{#each options}}{{this}}{{/each}} inside the zone statement, and set each option in one place',
      notes: [{ at: option, message: 'the project sets it here' }],
    });
  }
}

export function readBackIndex(conf: ConfOutput, { declarations, zones, views }: IndexContent): void {
  const { output, statements, report } = conf;
  const fail = (message: string): void => {
    report({ rule: 'template', at: output.place(0), message, hint: 'start from the built-in template' });
  };
  const checkZones = (written: readonly ConfStatement[], wanted: readonly Zone[]): void => {
    const isIncluded = includedBy(written);
    const declared = new Set(argumentsOf(written, 'zone').map(canonicalName));
    const lost = wanted.find(
      ({ domain }) => !isIncluded(confFileName(domain)) && !declared.has(canonicalName(domain)),
    );
    if (lost) fail(`the zone ${quote(withoutFinalDot(lost.domain))} is left out`);
  };
  if (statements.length === 0) fail('there is no statement, which would empty the server');
  // A template may put the zones into a view of its own.
  else checkZones([...statements, ...statements.flatMap(bodyOf)], zones);
  checkAllThere(conf, declarations);
  for (const view of views) {
    const written = statements.find(
      (statement) => keywordOf(statement) === 'view' && wordOf(statement, 1) === view.name,
    );
    if (!written) {
      fail(`there is no view ${quote(view.name)}`);
      continue;
    }
    checkAllThere({ ...conf, statements: bodyOf(written) }, view.statements);
    checkZones(bodyOf(written), view.zones);
  }
}

export function readBackNamed(conf: ConfOutput, wanted: readonly ConfStatement[]): void {
  const { output, statements, report } = conf;
  checkAllThere(conf, wanted);
  if (includedBy(statements)(INDEX_FILE)) return;
  const message = `${INDEX_FILE} is not included, which would empty the server`;
  report({ rule: 'template', at: output.place(0), message, hint: 'end with include "{{indexFile}}";' });
}

/** By a file's name alone, since a template may know a folder of its own. A pattern may stand for any. */
function includedBy(statements: readonly ConfStatement[]): (name: string) => boolean {
  const names = new Set(argumentsOf(statements, 'include').map((path) => basename(path)));
  const hasPattern = [...names].some((name) => name.includes('*'));
  return (name) => hasPattern || names.has(name);
}

function argumentsOf(statements: readonly ConfStatement[], keyword: string): string[] {
  return statements.flatMap((statement) =>
    keywordOf(statement) === keyword ? (wordOf(statement, 1) ?? []) : [],
  );
}

export function checkAllThere(conf: ConfOutput, wanted: readonly ConfStatement[]): void {
  const { output, statements: written, report } = conf;
  const texts = new Set(written.map((statement) => printStatement(statement)));
  const lost = wanted.find((statement) => !texts.has(printStatement(statement)));
  if (!lost) return;
  report({
    rule: 'template',
    at: output.place(0),
    message: `the project's ${keywordOf(lost)} statement is left out`,
    hint: 'start from the built-in template',
    notes: [{ at: lost, message: 'the project asks for it here' }],
  });
}
