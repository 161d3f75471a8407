import { memoize, remembering } from '../collections';
import type { Place, SourceFile } from '../file';
import { firstLookalike } from '../lookalikes';
import { compareText } from '../order';
import { Accepted } from './accepted';
import { atItsRow, notesWithPass, onceForBlock } from './passes';
import type { Diagnostic, Location, Note, Problem, Report } from './problem';
import { RULES, type Level, type RuleLevels, type RuleName, type Severity } from './rules';
import { withoutSecrets } from './secrets';
import { quote } from './wording';

/** How many diagnostics a person is shown. Only these get a "did you mean", which is slow to find. */
export const MOST_SHOWN = 100;

interface Reported {
  readonly problem: Problem;
  reaches: Reaches;
  /** The servers in whose checks it was found. Undefined if it holds for all. */
  readonly servers: Set<symbol> | undefined;
}

/** What the problems of one rule come to, where they touch the same zones and domains. */
interface Judgement {
  readonly severity: Severity;
  readonly reaches: readonly Reach[];
}

type Judged = Judgement & Pick<Reported, 'problem' | 'servers'>;
type Reached = Pick<Diagnostic, 'zones' | 'domains'>;

/** A diagnostic, and the problem that it tells of, which has the exact place and what was meant. */
export interface Listed {
  readonly diagnostic: Diagnostic;
  readonly problem: Problem;
}

/** Gathers the problems of a run, and keeps one for each rule and place. */
export class Collector {
  /** The project's top-level `rules`. */
  levels: RuleLevels = new Map();
  /** The domains that a zone's definition reaches, once inheritance is known. */
  domainsReachedBy: (zone: string) => readonly Reach[] = () => [];
  readonly accepted = new Accepted();

  /** By the offset at which they start. */
  private readonly reported = new Map<SourceFile, Map<number, Reported[]>>();
  private readonly nobody = new Reaches();
  private server: symbol | undefined;

  /** For a problem that belongs to no zone. */
  readonly report: Report = (problem) => {
    if (!this.accepted.covers(problem)) this.entryFor(problem);
  };

  within(reach: Reach): Report {
    return (problem) => {
      if (this.accepted.covers(problem)) return;
      const entry = this.entryFor(problem);
      entry.reaches = entry.reaches.with(reach);
    };
  }

  /** Runs the checks of one server. What they find is kept beside what those of another find at the same place. */
  forServer(check: () => void): void {
    this.server = Symbol();
    check();
    this.server = undefined;
  }

  /** For when every check has run: reports the comments that accepted nothing. */
  reportIdleComments(): void {
    const isChecked = (): boolean => !this.judged().some(({ problem }) => RULES[problem.rule] === 'error');
    for (const { zone, problem } of this.accepted.idle(isChecked)) {
      const reaches = zone === undefined ? [] : this.domainsReachedBy(zone);
      for (const reach of reaches) this.within(reach)(problem);
      if (reaches.length === 0) this.report(problem);
    }
  }

  hasErrors(): boolean {
    return this.judged().some(isError);
  }

  /** Errors first, so that warnings never crowd them out, and then in reading order. */
  list(): Diagnostic[] {
    return this.listWithProblems().map(({ diagnostic }) => diagnostic);
  }

  listWithProblems(): Listed[] {
    const reachedBy = remembering((reaches: readonly Reach[]) => this.reachedBy(reaches));
    return onceForBlock(this.judged())
      .sort(
        (a, b) =>
          compareText(a.severity, b.severity) ||
          compareText(a.problem.at.file.path, b.problem.at.file.path) ||
          a.problem.at.start - b.problem.at.start,
      )
      .map((judged, index) => ({
        problem: judged.problem,
        diagnostic: toDiagnostic(judged, reachedBy(judged.reaches), index < MOST_SHOWN),
      }));
  }

  private entryFor(found: Problem): Reported {
    const problem = atItsRow(found);
    const { file, start } = problem.at;
    let inFile = this.reported.get(file);
    if (!inFile) this.reported.set(file, (inFile = new Map<number, Reported[]>()));
    let atPlace = inFile.get(start);
    if (!atPlace) inFile.set(start, (atPlace = []));
    const { server } = this;
    let entry = atPlace.find((other) => isSame(other, problem, server));
    if (!entry) atPlace.push((entry = { problem, reaches: this.nobody, servers: server && new Set() }));
    if (server) entry.servers?.add(server);
    return entry;
  }

  /** A warning at the very place of an error is dropped, since it mostly follows from that. */
  private judged(): Judged[] {
    const judge = remembering((rule: RuleName) =>
      remembering((reaches: Reaches) => this.judge(rule, reaches.list())),
    );
    return [...this.reported.values()]
      .flatMap((inFile) => [...inFile.values()])
      .flatMap((atPlace) => {
        const all = atPlace.flatMap(({ problem, reaches, servers }) => {
          const judgement = problem.isFatal
            ? { severity: 'error' as const, reaches: reaches.list() }
            : judge(problem.rule)(reaches);
          return judgement === 'off' ? [] : { problem, servers, ...judgement };
        });
        const errors = all.filter(isError);
        return all.filter((one) => isError(one) || !errors.some((error) => shareServer(error, one)));
      });
  }

  private judge(rule: RuleName, reaches: readonly Reach[]): Judgement | 'off' {
    const levelIn = (reach?: Reach): Level =>
      reach?.levels?.get(rule) ?? this.levels.get(rule) ?? RULES[rule];
    const levels = reaches.length > 0 ? reaches.map(levelIn) : [levelIn()];
    if (levels.every((level) => level === 'off')) return 'off';
    const severity = levels.includes('error') ? 'error' : 'warning';
    return { severity, reaches: reaches.filter((reach) => levelIn(reach) !== 'off') };
  }

  private reachedBy(reaches: readonly Reach[]): Reached {
    const all = reaches.flatMap((reach) => {
      const domains = reach.domain === undefined ? this.domainsReachedBy(reach.zone) : [];
      return domains.length > 0 ? domains : [reach];
    });
    return {
      zones: [...new Set(all.map(({ zone }) => zone))].sort(),
      domains: [...new Set(all.flatMap(({ domain }) => domain ?? []))].sort(),
    };
  }
}

/** What is not there has no place of its own, so two such problems may share one. */
const RULES_OF_ABSENCE: readonly RuleName[] = ['missing-key', 'left-out'];

/** Whether two problems at one place are to be reported as one. */
function isSame({ problem: first, servers }: Reported, next: Problem, server: symbol | undefined): boolean {
  if (first.rule !== next.rule || first.isFatal !== next.isFatal) return false;
  const isForAnother = server && servers && !servers.has(server);
  return (!isForAnother && !RULES_OF_ABSENCE.includes(first.rule)) || first.message === next.message;
}

function shareServer({ servers: some }: Judged, { servers: others }: Judged): boolean {
  return !some || !others || [...some].some((server) => others.has(server));
}

function toDiagnostic({ problem, severity }: Judged, reached: Reached, worthGuessing: boolean): Diagnostic {
  const guess = worthGuessing ? problem.guess?.() : undefined;
  const suspects = worthGuessing && severity === 'error' ? lookalikeNear(problem) : [];
  return {
    severity,
    rule: problem.rule,
    message: withoutSecrets(problem.message),
    hint: guess === undefined ? problem.hint : `did you mean ${quote(guess)}? If not, ${problem.hint}`,
    ...locate(problem.at),
    notes: [...suspects, ...notesWithPass(problem)].map(({ at, message }) => ({ message, ...locate(at) })),
    ...reached,
  };
}

/** Whatever a reader makes of a pasted space or quote, the person cannot see it and has to be told. */
function lookalikeNear({ message, at: { file, start } }: Problem): Note[] {
  const { line, column } = file.position(start);
  const lineStart = start - column + 1;
  const found = firstLookalike(file.place(lineStart, lineStart + file.line(line).length));
  if (!found || /curly|non-breaking|U\+/.test(message)) return [];
  return [{ at: found.at, message: `this is ${found.name}; if that is the cause, ${found.mend}` }];
}

function isError({ severity }: Judged): boolean {
  return severity === 'error';
}

/** A line may have many problems, and be long. */
const shownLines = memoize((file: SourceFile) =>
  remembering((line: number) => withoutSecrets(file.line(line))),
);

function locate({ file, start, end }: Place): Location {
  const { line, column } = file.position(start);
  const sourceLine = shownLines(file)(line);
  const endColumn = Math.max(Math.min(column + end - start, sourceLine.length + 1), column);
  return { file: file.path, line, column, endColumn, sourceLine };
}

/** The zone and the domains that a problem affects. */
export interface Reach {
  readonly zone: string;
  readonly domain?: string;
  /** The zone's own `rules`. */
  readonly levels?: RuleLevels | undefined;
}

/**
 * A list that never changes, and may have a member twice. Lists that grow alike are one object, so
 * the many mistakes of a base hold its many domains once.
 */
class Reaches {
  private latestExtension: Reaches | undefined;

  constructor(
    private readonly last?: Reach,
    private readonly earlier?: Reaches,
  ) {}

  with(reach: Reach): Reaches {
    if (this.endsIn(reach)) return this;
    if (!this.latestExtension?.endsIn(reach)) this.latestExtension = new Reaches(reach, this);
    return this.latestExtension;
  }

  list(): Reach[] {
    const all = this.last ? [this.last] : [];
    for (let rest = this.earlier; rest?.last; rest = rest.earlier) all.push(rest.last);
    return all;
  }

  private endsIn({ zone, domain, levels }: Reach): boolean {
    const { last } = this;
    return last?.zone === zone && last.domain === domain && last.levels === levels;
  }
}
