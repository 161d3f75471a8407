import type { Place } from '../file';
import type { RuleName } from './rules';

export interface Note {
  readonly at: Place;
  readonly message: string;
}

/** One mistake, as the stage that found it sees it. Its rule decides how grave it is. */
export interface Problem {
  readonly rule: RuleName;
  readonly at: Place;
  readonly message: string;
  /** How to mend it. */
  readonly hint: string;
  readonly notes?: readonly Note[];
  /** It is an error, whatever the level of its rule. */
  readonly isFatal?: boolean;
  /** The word that the hint offers in place of one that is written, for an editor to put in. */
  readonly meant?: string | undefined;
  /** What else was probably meant. Put off, since it may search every name of a zone. */
  readonly guess?: () => string | undefined;
}

export type Report = (problem: Problem) => void;

/** A stretch of one line. Lines and columns count from 1, and `endColumn` is just past the stretch. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endColumn: number;
  readonly sourceLine: string;
}

/** One mistake, at the place where it was written. */
export interface Diagnostic extends Location {
  readonly severity: 'error' | 'warning';
  /** The name of the rule, as `rules:` takes it. */
  readonly rule: string;
  readonly message: string;
  /** How to mend it. */
  readonly hint: string;
  /** Other places that have a part in it. */
  readonly notes: readonly (Location & { readonly message: string })[];
  /** The zones and the domains that it reaches. */
  readonly zones: readonly string[];
  readonly domains: readonly string[];
}
