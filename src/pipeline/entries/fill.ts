// Fills in `${name}` for one domain.
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { LIMITS } from '../../base/limits';
import { given, type Entry, type Pending, type Value } from './entry';
import { invalidValue } from './reader';
import type { Sparse } from './sparse';
import { BUILT_IN_VARIABLES, isBuiltIn, isLiteralText, type Pieces, type VariableUse } from './variables';

export interface FilledVariable {
  readonly name: string;
  readonly text: string;
  /** Undefined for a built-in one. */
  readonly at: Place | undefined;
  /** Those that its own value names. */
  readonly uses: readonly FilledVariable[];
  /** Whether it differs from one domain to the next. */
  readonly usesDomain: boolean;
}

export interface Filled<T> {
  /** Undefined if it could not be filled in, or was wrong then. */
  readonly result: T | undefined;
  /** Its own: those of a variable's definition are among `Variables.problems`. */
  readonly problems: readonly Problem[];
  /** Those that it names. */
  readonly variables: readonly FilledVariable[];
}

/** As many variables as a diagnostic points at. */
const MOST_VARIABLE_NOTES = 20;

/** Every variable that went into these, by way of others too. Each comes once, before those that it uses. */
export function withInner(variables: readonly FilledVariable[] = [], most = Infinity): FilledVariable[] {
  const found = new Map<string, FilledVariable>();
  const add = (list: readonly FilledVariable[]): void => {
    for (const variable of list) {
      if (found.size >= most) return;
      if (found.has(variable.name)) continue;
      found.set(variable.name, variable);
      add(variable.uses);
    }
  };
  add(variables);
  return [...found.values()];
}

export class Variables {
  private readonly resolved = new Map<string, Filled<string>>();
  private readonly open: string[] = [];
  private readonly found: Problem[] = [];

  /** With `damaged`, a variable may be missing only because its section could not be read. A subdomain's fall back on `outer`. */
  constructor(
    private readonly entries: Sparse<Entry<Value<string>>>,
    private readonly domain: string,
    private readonly damaged: boolean,
    private readonly outer?: Variables,
  ) {}

  /** What is wrong with the definitions themselves, used or not. */
  problems(): readonly Problem[] {
    for (const name of [...this.entries.awake.keys()].sort()) {
      const entry = given(this.entries.get(name));
      if (entry) this.resolve({ name, at: entry.key });
    }
    return this.found;
  }

  fill<T>(at: Place, { texts, parse }: Pending<T>): Filled<T> {
    const problems: Problem[] = [];
    const named = new Map<string, FilledVariable>();
    const filled = texts.map((pieces) => this.fillText(at, pieces, problems, named));
    const variables = [...named.values()];
    if (!filled.every((text) => text !== undefined)) return { result: undefined, problems, variables };
    const result = attempt(parse, filled);
    if (!(result instanceof Invalid)) return { result, problems, variables };
    const notes = withInner(variables, MOST_VARIABLE_NOTES).flatMap(({ name, text, at: defined }) =>
      defined ? { at: defined, message: `\${${name}} is ${quote(text)} from here` } : [],
    );
    return { result: undefined, problems: [{ ...invalidValue(at, result), notes }], variables };
  }

  /** Adds to `problems` and to `named`. */
  private fillText(
    at: Place,
    pieces: Pieces,
    problems: Problem[],
    named: Map<string, FilledVariable>,
  ): string | undefined {
    const texts = pieces.map((piece) => {
      if (isLiteralText(piece)) return piece;
      const part = this.resolve(piece);
      for (const problem of part.problems) problems.push(problem);
      for (const variable of part.variables) named.set(variable.name, variable);
      return part.result;
    });
    if (!texts.every((text) => text !== undefined)) return undefined;
    if (texts.reduce((length, text) => length + text.length, 0) <= LIMITS.filledLength) return texts.join('');
    problems.push({
      rule: 'limit',
      at,
      message: `with its variables filled in, this has more than ${LIMITS.filledLength} characters`,
      hint: 'no record holds that much; look for variables that repeat each other',
    });
    return undefined;
  }

  private resolve({ name, at }: VariableUse): Filled<string> {
    const known = this.resolved.get(name);
    if (known) return known;
    if (isBuiltIn(name)) {
      const text = BUILT_IN_VARIABLES[name](this.domain);
      return this.settle(text, { name, text, at: undefined, uses: NONE, usesDomain: true });
    }
    const value = given(this.entries.get(name))?.value;
    if (!value && this.outer?.defines(name)) return this.outer.resolve({ name, at });
    if (!value) return this.damaged ? plain(undefined) : failed(this.unknown(name, at));
    if (this.open.includes(name)) return failed(this.cycle(name, at));
    if (this.open.length >= LIMITS.variableDepth) {
      const message = `variables use one another more than ${LIMITS.variableDepth} levels deep`;
      return failed({ rule: 'limit', at, message, hint: 'give some of them plain values' });
    }

    this.open.push(name);
    const inner = value.pending ? this.fill(value.at, value.pending) : plain(value.parsed);
    this.open.pop();
    for (const problem of inner.problems) this.found.push(problem);
    const { result: text, variables: uses } = inner;
    const usesDomain = uses.some((used) => used.usesDomain);
    return this.settle(text, { name, text: text ?? '', at: value.at, uses, usesDomain });
  }

  private settle(text: string | undefined, variable: FilledVariable): Filled<string> {
    const filled = plain(text, [variable]);
    this.resolved.set(variable.name, filled);
    return filled;
  }

  defines(name: string): boolean {
    return given(this.entries.get(name)) !== undefined || this.outer?.defines(name) === true;
  }

  private names(): string[] {
    const own = [...this.entries.all()].filter(([, entry]) => given(entry)).map(([known]) => known);
    return [...own, ...(this.outer?.names() ?? [])];
  }

  private unknown(name: string, at: Place): Problem {
    return {
      rule: 'unknown-variable',
      at,
      message: `no variable is named ${quote(name)}`,
      hint: 'define it under vars, or write $${ for a literal ${',
      guess: () => closest(name, [...this.names(), ...Object.keys(BUILT_IN_VARIABLES)]),
    };
  }

  private cycle(name: string, at: Place): Problem {
    const names = this.open.slice(this.open.indexOf(name));
    return {
      rule: 'variable-cycle',
      at,
      message: `the variable ${quote(name)} is made from itself: ${[...names, name].join(' -> ')}`,
      hint: 'give one of them a plain value; a variable cannot use the one that it overrides',
      notes: names.slice(0, -1).flatMap((step) => {
        const entry = this.entries.get(step);
        return entry ? { at: entry.key, message: `${quote(step)} is defined here` } : [];
      }),
    };
  }
}

const NONE: readonly never[] = [];

function plain(result: string | undefined, variables: readonly FilledVariable[] = NONE): Filled<string> {
  return { result, problems: NONE, variables };
}

function failed(problem: Problem): Filled<string> {
  return { result: undefined, problems: [problem], variables: NONE };
}
