import type { Problem, Report } from '../../base/diagnostics/problem';
import type { Place } from '../../base/file';
import {
  absolute,
  isAbsolute,
  isWithin,
  relative,
  ROOT,
  withAncestors,
  withoutFinalDot,
  type Name,
} from '../../dns/name';
import type { Entry, Pending, Value } from './entry';
import { Variables, type Filled, type FilledVariable } from './fill';
import { wholly, type Sparse } from './sparse';

/** The result of work whose every question to its scope was answered with no. */
export interface Reusable<T> {
  readonly result: T;
  /** The names that were not in the domain. */
  readonly outside: readonly Name[];
  /** The variables that were not defined. */
  readonly undefinedVariables: readonly string[];
}

const NO_VARIABLES = wholly(new Map<string, never>());

/**
 * The domain that a zone is being merged and expanded for. It notes each question whose answer
 * depends on the domain, so that the result can serve the zone's other domains when none does.
 */
export class Scope {
  /** Held back, to be reported for every domain that the result serves. */
  readonly problems: Problem[] = [];
  /** The variables that each key or value names. `withInner` adds those that they use. */
  readonly variablesAt = new Map<Place, readonly FilledVariable[]>();
  private readonly namesAsked: Name[] = [];
  private readonly variablesAsked: string[] = [];
  private readonly tablesAsked: ReadonlyMap<Name, unknown>[] = [];
  /** How often the work so far has met something that another zone may not have. */
  private particulars = 0;
  private enclosingNames: Set<Name> | undefined;
  private variables: Variables;
  private usedDomain = false;
  private readonly subdomains: { readonly owner: Name; readonly scope: Scope }[] = [];

  /** `damaged` says that a zone of the lineage lost a section, or a block some entries, to a mistake. */
  constructor(
    readonly domain: Name,
    public damaged: boolean,
    private readonly outer?: Scope,
  ) {
    this.variables = new Variables(NO_VARIABLES, withoutFinalDot(domain), damaged);
  }

  readonly report: Report = (problem) => {
    this.noteParticular();
    if (this.outer) this.outer.report(problem);
    else this.problems.push(problem);
  };

  /** The scope of a subdomain. Its variables fall back on this one's, and its problems are kept here. */
  below(owner: Name, damaged: boolean): Scope {
    const scope = new Scope(absolute(owner, this.domain), damaged || this.damaged, this);
    this.subdomains.push({ owner, scope });
    return scope;
  }

  define(vars: Sparse<Entry<Value<string>>>): void {
    this.noteParticular();
    this.variables = new Variables(vars, withoutFinalDot(this.domain), this.damaged, this.outer?.variables);
    this.variables.problems().forEach(this.report);
  }

  /** Whether `vars` has an entry of this name. */
  defines(name: string): boolean {
    this.variablesAsked.push(name);
    if (!this.variables.defines(name)) return false;
    this.noteParticular();
    return true;
  }

  /** Undefined for a value that is wrong, which has then been reported. */
  get<T>(value: Value<T> | undefined): T | undefined {
    if (!value?.pending) return value?.parsed;
    const { result, problems, variables } = this.fill(value.at, value.pending);
    problems.forEach(this.report);
    this.variablesAt.set(value.at, variables);
    return result;
  }

  /** Like `get`, for a value that may yet be overridden, and so is not blamed. */
  peek<T>(value: Value<T>): T | undefined {
    return value.pending ? this.fill(value.at, value.pending).result : value.parsed;
  }

  contains(name: Name): boolean {
    this.namesAsked.push(name);
    if (!isWithin(name, this.domain)) return false;
    this.noteParticular();
    return true;
  }

  /** What a table has for the domain. */
  inDomain<T>(byDomain: ReadonlyMap<Name, T>): T | undefined {
    this.noteParticular();
    this.tablesAsked.push(byDomain);
    return byDomain.get(this.domain);
  }

  /** Keeps the work that is under way from being reused for another zone. */
  noteParticular(): void {
    this.particulars++;
  }

  /** Does `work`, and hands the result to `keep` if it would be the same in another zone. */
  watch<T>(work: () => T, keep: (reusable: Reusable<T>) => void): T {
    const { particulars } = this;
    const names = this.namesAsked.length;
    const variables = this.variablesAsked.length;
    const result = work();
    // The root has every name, and so is not always asked.
    if (this.particulars === particulars && this.domain !== ROOT)
      keep({
        result,
        outside: this.namesAsked.slice(names),
        undefinedVariables: this.variablesAsked.slice(variables),
      });
    return result;
  }

  canReuse({ outside, undefinedVariables }: Reusable<unknown>): boolean {
    if (outside.length + undefinedVariables.length === 0) return true;
    return (
      !outside.some((name) => this.contains(name)) && !undefinedVariables.some((name) => this.defines(name))
    );
  }

  /** The relative form of a name in the domain. */
  readonly shorten = (name: Name): Name =>
    isAbsolute(name) && this.contains(name) ? relative(name, this.domain) : name;

  /** Whether the work done in this scope, or in one below it, serves no other domain at all. */
  usesDomain(): boolean {
    return this.usedDomain || this.subdomains.some(({ scope }) => scope.usesDomain());
  }

  /** Whether the work done in this scope would have come out the same for another domain. */
  servesAlso(domain: Name): boolean {
    if (this.usedDomain || this.tablesAsked.some((table) => table.has(this.domain) || table.has(domain)))
      return false;
    if (!this.subdomains.every(({ owner, scope }) => scope.servesAlso(absolute(owner, domain)))) return false;
    this.enclosingNames ??= new Set(this.namesAsked.flatMap(withAncestors));
    return !this.enclosingNames.has(this.domain) && !this.enclosingNames.has(domain);
  }

  private fill<T>(at: Place, pending: Pending<T>): Filled<T> {
    this.noteParticular();
    const filled = this.variables.fill(at, pending);
    this.usedDomain ||= filled.variables.some((variable) => variable.usesDomain);
    return filled;
  }
}
