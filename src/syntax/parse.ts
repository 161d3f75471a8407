// A project's file, in either syntax, to a tree.
import type { Report } from '../base/diagnostics/problem';
import { firstStrayByte, SourceFile } from '../base/file';
import { LIMITS, MEGABYTE } from '../base/limits';
import type { Progress } from '../base/source';
import { parseCfg } from './cfg';
import { invisibleMistakes } from './slips';
import type { Node } from './tree';
import { parseYaml, type AliasCount } from './yaml/read';

/** The tree of a project's file, or undefined if it is too broken to have one. */
export function parseFile(
  file: SourceFile,
  report: Report,
  aliased: AliasCount,
  progress?: Progress,
): Node | undefined {
  if (!isReadable(file, report)) return undefined;
  const root = /\.cfg$/i.test(file.path)
    ? parseCfg(file, report)
    : parseYaml(file, report, aliased, progress);
  const mistakes = root ? invisibleMistakes(root) : [];
  mistakes.forEach(report);
  return mistakes.length === 0 ? root : undefined;
}

export function isReadable(file: SourceFile, report: Report): boolean {
  return isWithinLimit(file, report) && isText(file, report);
}

function isWithinLimit({ path, text }: SourceFile, report: Report): boolean {
  if (text.length <= LIMITS.projectFileBytes) return true;
  report({
    rule: 'limit',
    // No line of it is shown, so its lines need not be counted.
    at: new SourceFile(path, '').place(0),
    message: `this file is larger than ${LIMITS.projectFileBytes / MEGABYTE} MB`,
    hint: 'split it into several, and include their folder',
  });
  return false;
}

export function isText(file: SourceFile, report: Report): boolean {
  const stray = firstStrayByte(file.text);
  const control = file.text.search(/[^\t\n\r -\uffff]/);
  if (stray >= 0) {
    const message = 'this file is not UTF-8; it may be Latin-1 or Windows-1252';
    report({ rule: 'encoding', at: file.place(stray, stray + 1), message, hint: 'save it as UTF-8' });
  } else if (control >= 0) {
    const hint = 'remove it, and check that this is the text file that you meant';
    report({
      rule: 'encoding',
      at: file.place(control, control + 1),
      message: 'this is a control character',
      hint,
    });
  }
  return stray < 0 && control < 0;
}
