// The warnings that `# nozone: allow` comments accept.
import { append } from '../collections';
import type { Place, SourceFile } from '../file';
import type { Problem } from './problem';
import { isRuleName, RULES, type RuleName } from './rules';
import { closest, quote } from './wording';

/** One of the words after `allow`. It is empty if the comment has none. */
export interface Acceptance {
  readonly word: string;
  readonly at: Place;
  /** Where a warning must start to be accepted. All lie in the file of the comment. */
  readonly spans: readonly Place[];
  /** The definition that the comment stands in, if any. */
  readonly zone: string | undefined;
}

/** These depend on the command, the server, a table or the earlier output, so one run cannot tell that they never arise. */
const OCCASIONAL: readonly RuleName[] = [
  'view-without-key',
  'never-defined',
  'open-member',
  'server-version',
  'serial-history',
  'dynamic-zone',
  'no-rows',
];

export class Accepted {
  private readonly all: Acceptance[] = [];
  private readonly byLine = new Map<SourceFile, Map<number, Acceptance[]>>();
  private readonly used = new Set<Acceptance>();

  add(acceptance: Acceptance): void {
    const { file } = acceptance.at;
    const lines = this.byLine.get(file) ?? new Map<number, Acceptance[]>();
    this.byLine.set(file, lines);
    this.all.push(acceptance);
    for (const { start, end } of acceptance.spans) {
      const last = file.position(end).line;
      for (let { line } = file.position(start); line <= last; line++) append(lines, line, acceptance);
    }
  }

  /** What a block made counts as standing in the block, even where it is shown at a row. */
  covers({ rule, at, isFatal }: Problem): boolean {
    const { file, start } = at.template ?? at;
    const lines = this.byLine.get(file);
    if (!lines || isFatal || RULES[rule] !== 'warning') return false;
    const covering = (lines.get(file.position(start).line) ?? []).filter(
      ({ word, spans }) => word === rule && spans.some((span) => span.start <= start && start < span.end),
    );
    for (const acceptance of covering) this.used.add(acceptance);
    return covering.length > 0;
  }

  /**
   * Those that have accepted nothing, each judged once the one before it is reported. Unless
   * `isChecked`, an error may have kept the checks from running, and only wrong names count.
   */
  *idle(isChecked: () => boolean): Generator<{ zone: string | undefined; problem: Problem }> {
    const isAboutComments = ({ word }: Acceptance): number => Number(word === 'unused-allow');
    let mayJudge: boolean | undefined;
    for (const acceptance of this.all.toSorted((a, b) => isAboutComments(a) - isAboutComments(b))) {
      const { word, at, zone } = acceptance;
      if (this.used.has(acceptance) || OCCASIONAL.some((rule) => rule === word)) continue;
      mayJudge ??= isChecked();
      const finding = wrongName(word) ?? (mayJudge ? nothingToAccept(word) : undefined);
      if (finding) yield { zone, problem: { rule: 'unused-allow', at, ...finding } };
    }
  }
}

type Finding = Pick<Problem, 'message' | 'hint' | 'guess'>;

function wrongName(word: string): Finding | undefined {
  if (isRuleName(word)) {
    if (RULES[word] === 'warning') return undefined;
    return {
      message: `${quote(word)} is an error, and only a warning can be accepted`,
      hint: 'remove it from this comment, and mend what the rule reports',
    };
  }
  const warnings = Object.entries(RULES).flatMap(([rule, level]) => (level === 'warning' ? rule : []));
  return {
    message: word === '' ? 'this comment names no warning' : `no warning is named ${quote(word)}`,
    hint: 'write # nozone: allow RULE, RULE -- REASON, with the name in [brackets] that ends a warning',
    guess: () => closest(word, warnings),
  };
}

function nothingToAccept(word: string): Finding {
  return {
    message: `there is no ${word} warning here for this comment to accept`,
    hint: 'remove it, or move it to the line that the warning points at',
  };
}
