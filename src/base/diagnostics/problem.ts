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
  /** What was probably meant. Put off, since it may search every name of a zone. */
  readonly guess?: () => string | undefined;
}

export type Report = (problem: Problem) => void;
