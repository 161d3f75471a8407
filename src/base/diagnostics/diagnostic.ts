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
