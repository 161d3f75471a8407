// A template, and how a fault in what it wrote is traced back to it.
import type { Report } from '../../base/diagnostics/problem';
import type { Place, SourceFile } from '../../base/file';

export interface Template {
  /** Set for a template of the user's, whose output has to be read back. */
  readonly file?: SourceFile;
  /** Undefined if it failed, which has then been reported. */
  render(context: object, report: Report): string | undefined;
}

/** Turns problems in what a template wrote into problems of the template, which is what can be mended. */
export function reportAtTemplate(template: SourceFile, output: SourceFile, report: Report): Report {
  return ({ rule, at, message, hint, notes = [] }) => {
    const inOutput = at.file === output;
    const written =
      inOutput && at.end > 0
        ? lineThatWrote(template, output.line(output.position(at.start).line))
        : undefined;
    report({
      rule,
      at: written ?? template.place(0),
      message: `in what this template writes, ${message}`,
      hint,
      notes: [...(inOutput ? [{ at, message: 'this is what it writes' }] : []), ...notes],
    });
  };
}

/** The line of the template whose own text explains the most of a line of output. */
function lineThatWrote(template: SourceFile, output: string): Place | undefined {
  let best: Place | undefined;
  let bestLength = 0;
  for (const { 0: line, index } of template.text.matchAll(/.+/g)) {
    const pieces = line.split(/\{\{.*?\}\}/).map((piece) => piece.trim());
    const { length } = pieces.join('');
    if (length <= bestLength || !pieces.every((piece) => output.includes(piece))) continue;
    [best, bestLength] = [template.place(index, index + line.length), length];
  }
  return best;
}
