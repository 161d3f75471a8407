// Tells the warnings that a change brings from those that the project had before it.
import { groupBy, remembering } from '../../base/collections';
import type { Diagnostic } from '../../base/diagnostics/problem';
import { catching, EnvironmentError } from '../../base/errors';
import { absolute, withAncestors, withoutFinalDot } from '../../dns/name';
import type { Compiled } from '../../pipeline/compile';

/** What makes two warnings of one rule and wording the same, from the surest sign to the least. `line` stands for its text. */
const SIGNS: readonly ((warning: Diagnostic, line: number | undefined) => unknown)[] = [
  ({ file, zones }, line) => [file, line, zones],
  ({ file }, line) => [file, line],
  ({ zones }) => zones,
  ({ domains }, line) => [line, domains],
];

/** Those of `diagnostics` that are no news. `earlier` is asked only if there is a warning. */
export function oldWarnings(
  diagnostics: readonly Diagnostic[],
  earlier: () => Compiled | undefined,
): Set<Diagnostic> {
  const old = new Set<Diagnostic>();
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning');
  const before = warnings.length > 0 ? ifReadable(earlier) : undefined;
  if (!before) return old;
  const domains = new Set(before.zones.map(({ domain }) => withoutFinalDot(domain)));
  const unmatched = new Set(before.collector.list());
  const wordings = new Map([...warnings, ...unmatched].map((one) => [one, wordingOf(one)]));
  const lines = lineNumbers([warnings, [...unmatched]]);
  const matched = new Set<Diagnostic>();
  for (const sign of SIGNS) {
    const keyOf = (one: Diagnostic): string =>
      JSON.stringify([one.rule, wordings.get(one), sign(one, lines.get(one))]);
    const candidates = groupBy([...unmatched].reverse(), keyOf);
    for (const warning of warnings) {
      const same = matched.has(warning) ? undefined : candidates.get(keyOf(warning))?.pop();
      if (!same) continue;
      unmatched.delete(same);
      matched.add(warning);
      // A new domain takes a base as it is, but one that was free of the warning has been harmed.
      const reached = new Set(same.domains);
      if (warning.domains.every((domain) => reached.has(domain) || !domains.has(domain))) old.add(warning);
    }
  }
  return old;
}

/** A number for each text of a line, since one line may be long and have many warnings. */
function lineNumbers(sides: readonly (readonly Diagnostic[])[]): Map<Diagnostic, number> {
  let texts = 0;
  const numberOfText = remembering<string, number>(() => texts++);
  const numbers = new Map<Diagnostic, number>();
  for (const side of sides) {
    const numberOf = remembering(
      ({ sourceLine }: Diagnostic) => numberOfText(sourceLine.trim()),
      ({ file, line }) => `${line} ${file}`,
    );
    for (const one of side) numbers.set(one, numberOf(one));
  }
  return numbers;
}

/** Without an earlier project, every warning is new. */
function ifReadable(earlier: () => Compiled | undefined): Compiled | undefined {
  const compiled = catching(EnvironmentError, earlier);
  return compiled instanceof EnvironmentError ? undefined : compiled;
}

/** The message without what may differ for one mistake: the lines that it cites, and which of its domains it names. */
function wordingOf({ message, domains }: Diagnostic): string {
  const own = new Set(domains);
  return message.replace(/[^\s"]+\.[a-z]+:\d+\b/gi, '').replace(/[\w/-]+(?:\.[\w/-]+)+/g, (name) => {
    const domain = withAncestors(absolute(name, '.'))
      .map(withoutFinalDot)
      .find((above) => own.has(above));
    return domain === undefined ? name : name.slice(0, -domain.length);
  });
}
